"""Make and replace instructions, and close the positions whose instructions are done."""

from decimal import Decimal

import polars as pl
from django.db import transaction
from django.db.models import F, QuerySet

from clearinghouse import frames
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict
from clearinghouse.stamps import Stamp
from settlement.fails.models import Fail
from settlement.instructions import book, depositories
from settlement.instructions.book import AMOUNT, Move, Sitting
from settlement.instructions.models import Instruction
from settlement.positions.models import Position
from settlement.trades.models import SIDES, Trade

TERMS: frames.Schema = {"instrument_id": pl.Int64, "trade_date": pl.Date, "settlement_date": pl.Date}
PARTIES = {"_id": "member_id", "_clearer_id": "clearer_id", "_position_account_id": "position_account_id"}
WHOSE = ["position_id", "member_id", "clearer_id", "instrument_id", "settlement_date"]
KEPT = [*WHOSE, "trade_id", "order", "counterparty_id", "pair"]
"""What a replacement has in common with the instruction that it replaces."""
SAME_DAY = {"settlement_date": F("trade_date")}
SOMETHING = (pl.col("quantity") != 0) | (pl.col("cash") != 0)


def instruct_positions(sitting: Sitting) -> int:
    """Instruct the day's positions net: against the house, or against each other member if they are not cleared."""
    booked = {"market": sitting.market, "booked_date": sitting.day}
    positions = Position.objects.filter(**booked).exclude(**SAME_DAY)
    rows = frames.read(
        positions.filter(cleared=True).annotate(
            quantity=F("bought") - F("sold"), cash=F("sold_amount") - F("bought_amount")
        ),
        position_id=("id", pl.Int64),
        **dict.fromkeys(["member_id", "clearer_id", "instrument_id", "quantity"], pl.Int64),
        settlement_date=pl.Date,
        cash=AMOUNT,
    )
    made = _send(sitting, rows.filter(SOMETHING).sort("position_id"), "Netted at the end of the day").len()
    if positions.filter(cleared=False).exists():
        sides = _sides(sitting, Trade.objects.filter(**booked, cleared=False).exclude(**SAME_DAY))
        ends = ["position_id", "other_position_id"]
        pair = pl.format("P{}-{}", pl.min_horizontal(ends), pl.max_horizontal(ends))
        netted = sides.group_by(*WHOSE, "counterparty_id", pair.alias("pair")).agg(pl.sum("quantity", "cash"))
        made += _send(sitting, netted.filter(SOMETHING).sort("pair", "position_id"), "Netted member to member").len()
    return made


def instruct_same_day_trades(sitting: Sitting, trades: pl.DataFrame) -> None:
    """Each side of a T+0 trade is instructed gross, as it is booked. Nothing stored changes, so it needs no lock."""
    ids = trades.filter(pl.col("settlement_date") == pl.col("trade_date"))["trade_id"]
    if ids.len():
        sides = _sides(sitting, Trade.objects.filter(market=sitting.market, trade_id__among=ids))
        rows = sides.with_columns(
            counterparty_id=pl.when(~pl.col("cleared")).then("counterparty_id"),
            pair=pl.when("cleared").then(pl.lit("")).otherwise(pl.format("T{}", "trade_id")),
        )
        _send(sitting, rows.select(*KEPT, "quantity", "cash").sort("trade_id", "quantity"), "Gross, at T+0")


def instruct_payments(sitting: Sitting, instrument_id: int, amounts: dict[int, Decimal], note: str) -> None:
    """Have clearing members, by id, collect or pay these amounts on the next business day."""
    due = sitting.market.calendar.add(sitting.day, 1)
    rows = pl.DataFrame(list(amounts.items()), {"member_id": pl.Int64(), "cash": AMOUNT}, orient="row")
    rows = rows.with_columns(clearer_id="member_id", instrument_id=instrument_id, settlement_date=due, quantity=0)
    _send(sitting, rows.filter(SOMETHING), note)


def replace(sitting: Sitting, old: Instruction, quantity: int, cash: Decimal, note: str) -> Instruction | None:
    """Recall an instruction, and send one for this quantity and cash, if there is any. A fail goes with it."""
    status = old.status if old.is_stopped else Instruction.Status.RECALLED
    book.apply(sitting, [Move(old.pk, status, closes=True, note=note)])
    row = {name: getattr(old, name) for name in KEPT} | {"replaces_id": old.pk, "quantity": quantity, "cash": cash}
    ids = _send(sitting, pl.DataFrame([row]).filter(SOMETHING), f"Replaces instruction {old.pk}")
    if new := Instruction.objects.filter(pk__in=list(ids)).first():
        Fail.objects.open().filter(instruction=old).update(instruction=new)
    return new


@transaction.atomic
def reinstruct(instruction: Instruction, stamp: Stamp, note: str) -> None:
    """Send what is left of an instruction again, once the cause of its rejection or cancellation is put right."""
    sitting = book.sit(instruction.market, stamp)
    instruction.refresh_from_db()
    if not instruction.is_stopped:
        state = "has been replaced" if instruction.closed_date else f"is {instruction.status}"
        state = "is complete" if instruction.status == Instruction.Status.COMPLETE else state
        raise Conflict("not_stopped", f"{instruction} {state}. Only a failed or cancelled one can be sent again.")
    new = replace(sitting, instruction, instruction.open_quantity, instruction.open_cash, f"Reinstructed: {note}")
    audit.record(stamp, "instruction.reinstructed", sitting.market, instruction, replacement=new and new.pk, note=note)


def close_positions(sitting: Sitting) -> int:
    """A position is settled once none of its instructions is open. Otherwise it is overdue from the end of its day."""
    market, day = sitting.market, sitting.day
    due = Position.objects.open().filter(market=market, settlement_date__lte=day)
    due = due if sitting.closing else due.exclude(overdue_date=None)
    owing = Instruction.objects.open().filter(market=market, settlement_date__lte=day).exclude(position=None)
    ids = frames.read(owing, position_id=pl.Int64)["position_id"].unique()
    due.filter(id__among=ids, overdue_date=None).update(overdue_date=day)
    return due.exclude(id__among=ids).update(settled_date=day)


def _send(sitting: Sitting, rows: pl.DataFrame, note: str) -> pl.Series:
    return book.make(sitting, rows, depositories.of(sitting.market).first_status, note)


def _sides(sitting: Sitting, chosen: QuerySet[Trade]) -> pl.DataFrame:
    """Both sides of each trade, signed, with its own position and the other side's."""
    trades = frames.read(
        chosen,
        trade_id=("id", pl.Int64),
        **TERMS,
        cleared=pl.Boolean,
        quantity=pl.Int64,
        amount=AMOUNT,
        **{side + ending: pl.Int64 for side in SIDES for ending in PARTIES},
        **{f"{side}_order": pl.String for side in SIDES},
    )
    stored = Position.objects.filter(
        market=sitting.market,
        booked_date=sitting.day,
        position_account__in=pl.concat(trades[f"{side}_position_account_id"] for side in SIDES).unique().to_list(),
        instrument__in=trades["instrument_id"].unique().to_list(),
    )
    positions = frames.read(
        stored, position=("id", pl.Int64), **TERMS, cleared=pl.Boolean, **dict.fromkeys(PARTIES.values(), pl.Int64)
    )
    for side in SIDES:
        names = {column: side + ending for ending, column in PARTIES.items()}
        trades = trades.join(
            positions.rename(names | {"position": f"{side}_position"}), on=[*TERMS, "cleared", *names.values()]
        )
    return pl.concat(
        trades.select(
            "trade_id",
            *TERMS,
            "cleared",
            position_id=f"{side}_position",
            other_position_id=f"{other}_position",
            member_id=f"{side}_id",
            clearer_id=f"{side}_clearer_id",
            counterparty_id=f"{other}_id",
            order=pl.col(f"{side}_order").fill_null(""),
            quantity=pl.col("quantity") * sign,
            cash=pl.col("amount") * -sign,
        )
        for side, other, sign in (("buyer", "seller", 1), ("seller", "buyer", -1))
    )
