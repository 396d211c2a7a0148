from members.models.accounts import Capacity, InvestorAccount, PositionAccount, TradingAccount
from members.models.members import Contact, Member, Suspension

__all__ = ["Capacity", "Contact", "InvestorAccount", "Member", "PositionAccount", "Suspension", "TradingAccount"]
