"""Calls that go through every status. The other scenes' trades raise the ordinary ones."""

from datetime import time, timedelta
from decimal import Decimal

from clearinghouse.demo.stage import SCAN, Stage, scene
from collateral import valuation
from collateral.demo import deposit
from margin import services
from margin.adjustments.models import AdditionalMargin
from margin.adjustments.services import decisions
from members.models import Member
from members.users.demo import MAKER, approve, ask

SHORT_BY = 300_000


@scene(time(10))
def pay_late(stage: Stage) -> None:
    """HOTEL acknowledges a call, pays a part in time, and the rest only after it has been escalated."""
    if stage.days_left != 4:
        return
    member = stage.market.members.get(code="HOTEL")
    added = _add_margin(stage, member, valuation.cover(member).surplus.amount + SHORT_BY, "Results are due tomorrow")
    ask(stage, MAKER, "acknowledge-call", member.calls.open().get())
    for minutes, amount, reference in ((40, 100_000, "HOTEL-PART"), (45, SHORT_BY, "HOTEL-REST")):
        stage.at += timedelta(minutes=minutes)
        services.refresh(stage.market, stage.stamp)
        stage.load(collateral=[deposit(stage, "HOTEL", amount) | {"reference": reference}])
    _release(stage, added, "The results were as expected")


@scene(time(10), markets=[SCAN])
def cancel_a_call_for_cash(stage: Stage) -> None:
    """DELTA's sukuk would cover the additional margin, but half of all margin must be cash."""
    if stage.days_left != 2:
        return
    member = stage.market.members.get(code="DELTA")
    cover = valuation.cover(member)
    added = _add_margin(stage, member, 2 * (cover.holdings.cash.amount + SHORT_BY) - cover.own_margin.amount, "Stress")
    why = "The additional margin was meant for another member."
    ask(stage, MAKER, "cancel-call", member.calls.open().get(), why=why, reason="Our mistake")
    approve(stage)
    _release(stage, added, why)


def _add_margin(stage: Stage, member: Member, amount: Decimal, reason: str) -> AdditionalMargin:
    added = decisions.add_margin(member, amount, reason, stage.stamp)
    stage.catch_up()
    return added


def _release(stage: Stage, added: AdditionalMargin, reason: str) -> None:
    decisions.release_margin(added, reason, stage.stamp)
    stage.catch_up()
