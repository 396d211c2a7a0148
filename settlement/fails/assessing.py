"""Bring the fails, and what margin reads of them, into line with the overdue instructions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from clearinghouse.markets.models import Market
from clearinghouse.shares import in_order, part_of, up_to
from settlement.fails.models import Fail, OverdueLine
from settlement.instructions import depositories, queries
from settlement.instructions.book import Sitting
from settlement.instructions.depositories.by_exception import standing
from settlement.instructions.models import Instruction, Side
from settlement.instructions.queries import Line
from settlement.positions.models import Position

SIGNS: dict[str, int] = {Side.BUY: 1, Side.SELL: -1}
FIGURES = ("position_id", "account_id", "quantity", "cash", "failed")


def assess(sitting: Sitting) -> bool:
    """Returns whether margin has anything new to read."""
    market = sitting.market
    overdue = list(Instruction.objects.overdue().filter(market=market).order_by("pk"))
    fails = _follow(sitting, overdue, depositories.of(market).faults(market, overdue))
    cleared, fails = [one for one in overdue if one.cleared], [fail for fail in fails if fail.instruction.cleared]
    lines = [*_by_position(cleared, fails), *_by_account(market, cleared, fails)]
    stored = OverdueLine.objects.filter(market=market)
    if list(stored.order_by("pk").values_list(*FIGURES)) == lines:
        return False
    stored.delete()
    OverdueLine.objects.bulk_create(OverdueLine(market=market, **dict(zip(FIGURES, row, strict=True))) for row in lines)
    return True


Row = tuple[int | None, int | None, int, Decimal, bool]


def _follow(sitting: Sitting, overdue: Sequence[Instruction], faults: dict[int, int]) -> list[Fail]:
    """Open, resize and close fails. Returns the open ones."""
    market, fails = sitting.market, []
    known = {fail.instruction_id: fail for fail in Fail.objects.open().filter(market=market)}
    for one in overdue:
        if (quantity := faults.get(one.pk)) is not None:
            whose = {name: getattr(one, name) for name in ("member_id", "clearer_id", "instrument_id", "side")}
            fail = known.pop(one.pk, None) or Fail(market=market, opened_date=sitting.day, **whose)
            cash = (
                part_of(one.open_cash, quantity, abs(one.open_quantity), market.places) if quantity else one.open_cash
            )
            fail.instruction, fail.quantity, fail.cash = one, quantity, cash
            fail.save()
            fails.append(fail)
    for fail in known.values():
        # One that no longer fails may still wait for others. It is excused if nothing more of it has settled.
        moved = fail.instruction.closed_date or abs(fail.instruction.open_quantity) < fail.quantity
        fail.status, fail.closed_date = Fail.Status.SETTLED if moved else Fail.Status.EXCUSED, sitting.day
        fail.save()
    return fails


def _by_position(overdue: Sequence[Instruction], fails: Sequence[Fail]) -> Iterator[Row]:
    failing = {fail.instruction_id: fail for fail in fails}
    for one in overdue:
        quantity, cash = one.open_quantity, one.open_cash
        if fail := failing.get(one.pk):
            yield one.position_id, None, SIGNS[fail.side] * fail.quantity, fail.cash, True
            quantity, cash = quantity - SIGNS[fail.side] * fail.quantity, cash - fail.cash
        if quantity or cash:
            yield one.position_id, None, quantity, cash, False


def _by_account(market: Market, overdue: Sequence[Instruction], fails: Sequence[Fail]) -> Iterator[Row]:
    """A failed quantity goes to the account that a notice names, or else to the position's accounts on that side.

    What is left of the position is shared among its accounts on the side that is waiting.
    """
    notices = list(standing(market).filter(settlement_date__lte=market.business_date).order_by("account", "pk"))
    groups = {(one.instrument_id, one.settlement_date) for one in overdue}
    lines = queries.lines(market, groups | {(one.instrument_id, one.settlement_date) for one in notices})
    matured = Position.objects.filter(pk__in={line.position_id for line in lines}, cleared=True)
    by_position: dict[int | None, list[Line]] = {
        pk: []
        for pk in matured.exclude(settled_date=None, overdue_date=None).order_by("pk").values_list("pk", flat=True)
    }
    for line in lines:
        by_position.get(line.position_id, []).append(line)
    at_fault: defaultdict[tuple[int | None, str], int] = defaultdict(int)
    for fail in fails:
        at_fault[fail.instruction.position_id, fail.side] += fail.quantity
    failed: defaultdict[Line, int] = defaultdict(int)
    candidates = sorted(lines, key=lambda line: not at_fault.get((line.position_id, line.side)))
    for notice in notices:
        terms = (notice.member_id, notice.instrument_id, notice.settlement_date, notice.side)
        room = {
            line: line.quantity - failed[line]
            for line in candidates
            if (line.member_id, line.instrument_id, line.settlement_date, line.side) == terms
            and line.position_id in by_position
            and notice.account_id in (None, line.account_id)
        }
        for line, quantity in in_order(notice.quantity, room).items():
            failed[line] += quantity
    left: defaultdict[int | None, list[Instruction]] = defaultdict(list)
    for one in overdue:
        left[one.position_id].append(one)
    for pk, own in by_position.items():
        for side in SIGNS:
            named = sum(failed[line] for line in own if line.side == side)
            for line, quantity in _spread(at_fault[pk, side] - named, side, own, failed).items():
                failed[line] += quantity
        yield from _rows(own, failed, left[pk], market.places)


def _rows(own: list[Line], failed: defaultdict[Line, int], overdue: list[Instruction], places: int) -> Iterator[Row]:
    rest = sum(one.open_quantity for one in overdue) - sum(SIGNS[line.side] * failed[line] for line in own)
    waiting = _spread(abs(rest), Side.BUY if rest > 0 else Side.SELL, own, failed)
    for line in own:
        for quantity, is_failed in ((failed[line], True), (waiting.get(line, 0), False)):
            if signed := SIGNS[line.side] * quantity:
                cash = -part_of(line.amount, signed, line.quantity, places)
                yield line.position_id, line.account_id, signed, cash, is_failed
    if cash := sum((one.open_cash for one in overdue if not one.open_quantity), Decimal(0)):
        yield own[0].position_id, own[0].account_id, 0, cash, False


def _spread(total: int, side: str, own: list[Line], taken: defaultdict[Line, int]) -> dict[Line, int]:
    """Pro rata over the accounts' net quantities on a side, and then over what they have netted."""
    if total <= 0:
        return {}
    opposite = {line.account_id: line.quantity for line in own if line.side != side}
    gross = {line: line.quantity - taken[line] for line in own if line.side == side}
    first = up_to(total, {line: max(0, room - opposite.get(line.account_id, 0)) for line, room in gross.items()})
    second = up_to(total - sum(first.values()), {line: room - first[line] for line, room in gross.items()})
    return {line: first[line] + second[line] for line in gross}
