"""Why a run came to its figures: from member to account to line. Lines are worked out again from the snapshot."""

import polars as pl

from clearinghouse import frames
from clearinghouse.access import Viewer
from clearinghouse.markets.models import Market
from margin.runs import calculations, inputs
from margin.runs.models import MarginRun
from members.models import InvestorAccount
from members.queries import member_ids

NAMES = ["clearer", "member", "account"]


def accounts(
    run: MarginRun, viewer: Viewer, *, member_id: int | None = None, account_id: int | None = None
) -> pl.DataFrame:
    """The stored result of each account that the viewer may see, largest first."""
    results = frames.recall(run.results_sha256).filter(_chosen(viewer, member_id, account_id)).collect()
    total = pl.col("initial_margin") + pl.col("variation_margin")
    return (
        _named(run.market, results)
        .select(*NAMES, "account_id", "lines", "initial_margin", "result", "variation_margin", total_margin=total)
        .sort("total_margin", *NAMES, descending=[True, False, False, False])
    )


def lines(
    run: MarginRun, viewer: Viewer, *, member_id: int | None = None, account_id: int | None = None
) -> pl.DataFrame:
    """Each line with its price, its rate and the rule that gave its quantity."""
    stored = inputs.of_run(run)
    worked_out = calculations.lines(stored, _chosen(viewer, member_id, account_id)).collect()
    sourced = worked_out.join(stored.instruments.drop("unit_value", "rate"), on="instrument_id")
    return (
        _named(run.market, sourced)
        .select(
            *NAMES,
            "account_id",
            "symbol",
            "trade_date",
            "bought",
            "sold",
            "bought_amount",
            "sold_amount",
            "gross_quantity",
            "net_quantity",
            pl.col("riskless").alias("riskless_quantity"),
            _rule().alias("rule"),
            "price",
            "accrued",
            "multiplier",
            "price_source",
            "price_date",
            "price_stale",
            "rate",
            "rate_source",
            "initial_margin",
            "result",
        )
        .sort(*NAMES, "symbol", "trade_date")
    )


def _chosen(viewer: Viewer, member_id: int | None, account_id: int | None) -> pl.Expr:
    chosen = viewer.owns("clearer_id", "member_id")
    if member_id is not None:
        chosen &= Viewer(member_id=member_id).owns("clearer_id", "member_id")
    return chosen if account_id is None else chosen & (pl.col("account_id") == account_id)


def _rule() -> pl.Expr:
    bought, sold = pl.col("net_bought"), pl.col("net_sold")
    return pl.concat_str(
        pl.when(pl.col("gross_quantity") > 0).then(pl.lit("DVP: buys + sells")),
        pl.when(bought > sold).then(pl.lit("net purchase")).when(sold > 0).then(pl.lit("sales not pre-validated")),
        separator="; ",
        ignore_nulls=True,
    )


def _named(market: Market, rows: pl.DataFrame) -> pl.DataFrame:
    members = member_ids(market).drop("clearer_id")
    used = InvestorAccount.objects.filter(id__among=rows["account_id"].unique())
    return (
        rows.join(members, on="member_id")
        .join(members.select(clearer_id="member_id", clearer="member"), on="clearer_id")
        .join(frames.read(used, account_id=("id", pl.Int64), account=("code", pl.String)), on="account_id")
    )
