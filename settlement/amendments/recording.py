"""Every amendment passes through here, so that sides, positions, instructions, margin and limits agree."""

from fractions import Fraction
from typing import Any

import polars as pl
from django.utils.translation import gettext as _

from clearinghouse import events, frames
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict
from clearinghouse.feed.services import publish_each
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from collateral import blocking
from settlement.amendments import effective, instructing
from settlement.amendments.effective import SIDE
from settlement.amendments.models import AmendedSide, Amendment
from settlement.instructions import book
from settlement.instructions.book import Sitting
from settlement.positions.calculations import KEY, OF_SIDES, SUMS
from settlement.positions.models import Position


def sit(market: Market, stamp: Stamp) -> Sitting:
    return between_closings(book.sit(market, stamp))


def between_closings(sitting: Sitting) -> Sitting:
    """While a day is being closed, only its own steps know which positions have been instructed."""
    if sitting.market.is_closing and not sitting.closing:
        raise Conflict(
            "day_closing",
            _("{business_date} is being closed. Try again when that is done.").format(
                business_date=sitting.market.business_date
            ),
        )
    return sitting


def record(
    sitting: Sitting,
    kind: str,
    ended: pl.DataFrame,
    made: pl.DataFrame,
    note: str,
    *,
    instructed_apart: pl.Series | None = None,
    **links: Any,
) -> Amendment:
    """End sides that stand, and make others. Both are in `effective.SIDE`.

    The caller sees to the instructions of the positions, by id, that are `instructed_apart`.
    """
    market, stamp = between_closings(sitting).market, sitting.stamp
    amendment = Amendment.objects.create(
        market=market, kind=kind, date=sitting.day, at=stamp.at, by=stamp.by, note=note, **links
    )
    ended, made = (rows.select(pl.col(name).cast(dtype) for name, dtype in SIDE.items()) for rows in (ended, made))
    _move_positions(market, changes(ended, made))
    ended, made = _store(amendment, effective.with_positions(market, ended), effective.with_positions(market, made))
    changed = changes(ended, made)
    apart = [] if instructed_apart is None else instructed_apart.to_list()
    instructing.follow(sitting, changed.remove(pl.col("position_id").is_in(apart)), str(amendment))
    margined = effective.MARGINED[market.rules.margin.account_field]
    blocking.mark_stale(market, changed.select("clearer_id", account_id=margined))
    told = {"sitting": sitting, "ended": ended, "made": made, "note": str(amendment)}
    ratio = amendment.action.ratio if amendment.action else Fraction(1)
    events.sides_changed.send(Amendment, market=market, stamp=stamp, ratio=ratio, **told)
    _announce(amendment, changed, stamp)
    audit.record(stamp, f"amendment.{kind}", market, amendment, ended=ended.height, made=made.height, note=note)
    return amendment


def changes(ended: pl.DataFrame, made: pl.DataFrame) -> pl.DataFrame:
    """Both in one frame, with the quantity and amount of those that ended below zero."""
    return pl.concat([ended.with_columns(-pl.col("quantity", "amount")), made])


def _move_positions(market: Market, changed: pl.DataFrame) -> None:
    """`sides` goes on counting the booked sides, by which margin tells whether a day's snapshot is whole."""
    positions = changed.group_by(KEY).agg(**OF_SIDES).with_columns(sides=0, market_id=market.pk)
    frames.upsert(Position, positions, key=["market_id", *KEY], add=SUMS)


def _store(amendment: Amendment, ended: pl.DataFrame, made: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns both, the new ones with their `side_id`."""
    made = made.with_columns(average_id=amendment.pk) if amendment.kind == Amendment.Kind.AVERAGE else made
    AmendedSide.objects.filter(id__among=ended["side_id"].drop_nulls()).update(ended_by=amendment)
    for rows, link in ((ended.filter(pl.col("side_id").is_null()), "ended_by_id"), (made, "made_by_id")):
        linked = rows.drop("side_id").with_columns(pl.lit(amendment.pk).alias(link), market_id=amendment.market_id)
        frames.insert(AmendedSide, linked)
    return ended, effective.amended(amendment.made.all(), position_id=pl.Int64).select(ended.columns)


def _announce(amendment: Amendment, changed: pl.DataFrame, stamp: Stamp) -> None:
    data = {"amendment": amendment.pk, "kind": amendment.kind}
    parties = changed.select("member_id", "clearer_id").unique().sort("member_id", "clearer_id").rows()
    codes = dict(amendment.market.members.values_list("pk", "code"))
    told = (((member, clearer), {"member": codes[member], **data}) for member, clearer in parties)
    publish_each(amendment.market, "trades.amended", stamp, told)
