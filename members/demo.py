"""The demo's members and accounts. All are made up."""

from datetime import time

from clearinghouse.demo.stage import CAP, EVERY_MARKET, SCAN, Stage, scene

# Code: name, type, clearer, and share of the market's trades
MEMBERS = {
    "ALPHA": ("Demo Alpha Clearing", "general", None, 0.17),
    "BRAVO": ("Demo Bravo Bank", "general", None, 0.19),
    "DELTA": ("Demo Delta Securities", "direct", None, 0.15),
    "ECHO": ("Demo Echo Brokers", "direct", None, 0.12),
    "GOLF": ("Demo Golf Capital", "direct", None, 0.09),
    "HOTEL": ("Demo Hotel Markets", "direct", None, 0.06),
    "KILO": ("Demo Kilo Trading", "trading", "ALPHA", 0.08),
    "LIMA": ("Demo Lima Trading", "trading", "ALPHA", 0.06),
    "TANGO": ("Demo Tango Trading", "trading", "BRAVO", 0.08),
}
CONTRIBUTIONS = {"general": 250_000, "direct": 100_000, "trading": 0}
RISK_LIMITS = {"ALPHA": 5_000_000, "BRAVO": 5_000_000, "ECHO": 1_000_000}
ACCOUNTS_EACH = 24
IN_TROUBLE = "ALPHA"
"""The member whose client buys too much on the last morning."""
ALSO_IN_TROUBLE = "ECHO"
"""The one that is short on that morning in the other markets."""


def account_code(member: str, number: int) -> str:
    return f"{member}-{number:03}"


@scene(time(7, 10), once=True, markets=[*EVERY_MARKET, CAP])
def admit_members(stage: Stage) -> None:
    members: list[dict[str, object]] = [
        {"member": code, "name": name, "type": kind, "clearer": clearer, "guarantee_contribution": CONTRIBUTIONS[kind]}
        for code, (name, kind, clearer, _) in MEMBERS.items()
    ]
    if stage.code == SCAN:
        members = [member | {"risk_limit": RISK_LIMITS.get(str(member["member"]))} for member in members]
    if stage.code == CAP:
        members = [member | {"guarantee_contribution": 0} for member in members]
    accounts = [
        {
            "member": code,
            "account": account_code(code, number),
            "capacity": "client" if number else "house",
            "dvp": number % 5 == 4,
            "foreign": number % 10 == 4,
        }
        for code in MEMBERS
        for number in range(ACCOUNTS_EACH)
    ]
    stage.load(members=members, accounts=accounts)
