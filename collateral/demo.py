"""The demo's cash collateral."""

from datetime import time
from decimal import Decimal

import polars as pl

from clearinghouse.demo.stage import EVERY_MARKET, SCAN, TIERS, Stage, scene
from collateral import queries, valuation
from collateral.services import withdrawals
from collateral.services.movements import Leg
from members.demo import ALSO_IN_TROUBLE, IN_TROUBLE

OPENING_CASH = {
    "ALPHA": 5_500_000,
    "BRAVO": 6_500_000,
    "DELTA": 3_500_000,
    "ECHO": 3_000_000,
    "GOLF": 1_400_000,
    "HOTEL": 2_000_000,
}
SCALE = {TIERS: 3, SCAN: 0.5}
ROUND_SUM = 100_000


def deposit(stage: Stage, member: str, amount: int, account: str = "margin") -> dict[str, object]:
    reference = f"{stage.day:%y%m%d}-{member}-{account[0].upper()}"
    return {"reference": reference, "member": member, "type": "cash", "account": account, "amount": amount}


@scene(time(7, 20), once=True, markets=EVERY_MARKET)
def lodge_collateral(stage: Stage) -> None:
    opening = [
        deposit(stage, member, int(amount * SCALE.get(stage.code, 1))) for member, amount in OPENING_CASH.items()
    ]
    stage.load(
        collateral=[
            *opening,
            deposit(stage, "BRAVO", 250_000, "default_fund"),
            deposit(stage, "DELTA", 400_000, "free_cash"),
        ]
    )


@scene(time(9, 10), markets=EVERY_MARKET)
def meet_calls(stage: Stage) -> None:
    """Members who are short pay a round sum before the market opens."""
    owed = {member.code: valuation.cover(member).to_pay.amount for member in stage.market.members.clearing()}
    stage.load(
        collateral=[
            deposit(stage, code, int(amount // ROUND_SUM + 2) * ROUND_SUM) for code, amount in owed.items() if amount
        ]
    )


@scene(time(9, 30))
def take_back_a_surplus(stage: Stage) -> None:
    if stage.days_left == 6:
        account = queries.account_of(stage.market.members.get(code="DELTA"), "free_cash")
        withdrawals.withdraw(
            Leg(account, stage.market.currency, Decimal(150_000)), f"{stage.day:%y%m%d}-DELTA-OUT", stage.stamp
        )
        stage.catch_up()


@scene(time(9, 35))
def prepare_a_top_up(stage: Stage) -> None:
    if not stage.days_left:
        stage.samples["sample-collateral.csv"] = pl.DataFrame(
            [deposit(stage, IN_TROUBLE, 5_000_000) | {"reference": "SAMPLE-1"}]
        )


@scene(time(9, 35), markets=[TIERS, SCAN])
def prepare_the_other_top_ups(stage: Stage) -> None:
    if not stage.days_left:
        top_up = deposit(stage, ALSO_IN_TROUBLE, 20_000_000 if stage.code == TIERS else 3_000_000)
        stage.samples[f"sample-collateral-{stage.code}.csv"] = pl.DataFrame([top_up | {"reference": "SAMPLE-1"}])
