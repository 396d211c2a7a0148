from members.models.accounts import Capacity, InvestorAccount, PositionAccount, TradingAccount
from members.models.members import Member, Suspension
from members.models.users import User

__all__ = ["Capacity", "InvestorAccount", "Member", "PositionAccount", "Suspension", "TradingAccount", "User"]
