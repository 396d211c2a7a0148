from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from django.db import IntegrityError, connection, transaction

from clearinghouse.ledger import queries, services
from clearinghouse.ledger.models import Entry, Transaction
from clearinghouse.verification import verify
from tests.support.checks import tamper
from tests.support.desk import Desk


def post(desk, *legs, key="k"):
    ids = services.open_accounts(desk.market, [name for name, _, _ in legs])
    rows = pl.DataFrame([(ids[n], asset, Decimal(amount)) for n, asset, amount in legs], services.LEGS, orient="row")
    return services.post(desk.market, rows, desk.stamp, key=key, description="A test"), ids


def test_a_balance_keeps_every_digit(desk):
    _, ids = post(desk, ("x", "AED", "99999999999999.99"), ("y", "AED", "-99999999999999.99"))
    assert queries.balances(ids.values(), "AED")[ids["x"]] == Decimal("99999999999999.99")
    assert queries.balances(ids.values(), "AED", until=date(2025, 6, 15))[ids["x"]] == 0


@pytest.mark.parametrize("other", [("y", "AED", "-9.99"), ("y", "USD", "-10")])
def test_the_database_refuses_entries_that_do_not_balance_in_each_asset(desk, other):
    with pytest.raises(IntegrityError, match="must balance"), transaction.atomic():
        post(desk, ("x", "AED", "10"), other)


def test_a_posted_transaction_takes_no_more_entries(desk):
    posted, ids = post(desk, ("x", "AED", 1), ("y", "AED", -1))
    more = [Entry(transaction=posted, account_id=ids[name], asset="AED", amount=n) for name, n in (("x", 5), ("y", -5))]
    with pytest.raises(IntegrityError, match="no more entries"), transaction.atomic():
        Entry.objects.bulk_create(more)


def test_a_transaction_cannot_use_another_markets_account(desk, tmp_path):
    ours, theirs = (services.open_accounts(d.market, ["x"])["x"] for d in (desk, Desk.open(tmp_path, code="OTHER")))
    legs = services.transfer(desk.market.money(1), source=ours, target=theirs)
    with pytest.raises(IntegrityError, match="one market"), transaction.atomic():
        services.post(desk.market, legs, desk.stamp, key="k", description="A test")


def test_an_act_is_posted_once(desk):
    post(desk, ("x", "AED", 1), ("y", "AED", -1))
    with pytest.raises(IntegrityError, match="ledger_transaction_key"), transaction.atomic():
        post(desk, ("x", "AED", 1), ("y", "AED", -1))


def test_a_transaction_without_entries_cannot_commit(live_desk):
    with pytest.raises(IntegrityError, match="needs entries"):
        Transaction.objects.create(
            market=live_desk.market, key="k", business_date=date(2025, 6, 16), posted_at=live_desk.now
        )


@pytest.mark.parametrize(
    "table",
    [
        "ledger_entry",
        "ledger_transaction",
        "audit_entry",
        "audit_seal",
        "documents_document",
        "documents_documentfile",
        "trades_trade",
        "collateral_movement",
        "runs_marginrun",
        "runs_membermargin",
    ],
)
def test_the_database_refuses_to_rewrite_history(db, table):
    with connection.cursor() as cursor:
        column = connection.introspection.get_table_description(cursor, table)[1].name
        for sql in (f'UPDATE {table} SET "{column}" = "{column}"', f"DELETE FROM {table}", f"TRUNCATE {table} CASCADE"):
            with pytest.raises(IntegrityError, match="is not allowed"), transaction.atomic():
                cursor.execute(sql)


def test_verify_finds_a_changed_entry(desk):
    desk.deposit(A=100)
    assert not any(verify().values())
    tamper("UPDATE ledger_entry SET amount = 101 WHERE amount = 100")
    found = verify()
    assert "is out by 1.0000 AED" in found["ledger"][0]
    assert "A margin holds 101" in found["collateral against the ledger"][0]
