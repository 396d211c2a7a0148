import polars as pl
from django.db.models import Q, QuerySet

from clearinghouse import frames
from clearinghouse.audit.models import Entry

SEARCHED = ["subject", "by", "action", "detail"]


def search(entries: QuerySet[Entry], words: str) -> QuerySet[Entry]:
    """The entries that hold every word."""
    for word in words.split():
        entries = entries.filter(Q(*[(f"{field}__icontains", word) for field in SEARCHED], _connector=Q.OR))
    return entries


def as_frame(entries: QuerySet[Entry]) -> pl.DataFrame:
    """With each entry's number and hash in the chain, so that a copy kept elsewhere vouches for it."""
    rows = frames.read(
        entries.order_by("pk"),
        number=("seal__number", pl.Int64),
        at=frames.INSTANT,
        market=("market__code", pl.String),
        by=pl.String,
        action=pl.String,
        subject=pl.String,
        detail=pl.String,
        hash=("seal__hash", pl.String),
    )
    return rows.with_columns(pl.col("at").dt.to_string("%+"))
