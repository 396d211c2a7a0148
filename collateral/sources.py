"""Deposit receipts, savings certificates and the other papers that this app keeps itself."""

from collections.abc import Collection
from datetime import date

import polars as pl

from clearinghouse.files.batch import Batch
from clearinghouse.markets.models import Market
from collateral.appraisal import matured
from collateral.models import CollateralAccount, Movement, Paper
from collateral.registry import Source, Terms, sources
from collateral.services import deposits, movements

FIELDS = ["reference", "account_id", "type", "issuer", "currency", "amount", "issued", "expires"]


def _terms(market: Market, references: Collection[str], day: date) -> dict[str, Terms]:
    return {
        paper.reference: Terms(
            paper.type,
            paper.issuer,
            paper.issued,
            paper.expires,
            void=matured(paper.expires) if paper.expires and paper.expires < day else "",
        )
        for paper in Paper.objects.filter(market=market, reference__in=references)
    }


def _check(batch: Batch) -> None:
    for row, *terms in batch.rows.select("row", "type", "issued", "expires").rows():
        for column, fault in deposits.paper_faults(batch.market, *terms).items():
            batch.reject(pl.col("row") == row, column, fault)


def _store(batch: Batch) -> None:
    market = batch.market
    accounts = CollateralAccount.objects.select_related("member").in_bulk(batch.rows["account_id"].to_list())
    for paper in Paper.objects.bulk_create(Paper(market=market, **row) for row in batch.rows[FIELDS].to_dicts()):
        leg = movements.Leg(accounts[paper.account_id], paper.asset, paper.amount)
        movements.post(market, Movement.Kind.DEPOSIT, [leg], paper.reference, batch.stamp)


sources.add(Source(Paper.SOURCE, Paper.TYPES, _terms, _check, _store))
