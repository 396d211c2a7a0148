from margin.limits.models.controls import Cap, Deposit, KillSwitch, MinimumCap, RollOver, TradingLimit
from margin.limits.models.orders import Amendment, Order, Rejection
from margin.limits.models.reference import AccountRestriction, Listing, TradingAccountStatus
from margin.limits.models.totals import RiskWeight, Total

__all__ = [
    "AccountRestriction",
    "Amendment",
    "Cap",
    "Deposit",
    "KillSwitch",
    "Listing",
    "MinimumCap",
    "Order",
    "Rejection",
    "RiskWeight",
    "RollOver",
    "Total",
    "TradingAccountStatus",
    "TradingLimit",
]
