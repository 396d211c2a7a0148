"""Blocks about fails that both staff and the member see."""

from collections.abc import Callable

import polars as pl
from django.http import HttpRequest

from clearinghouse.markets.models import Market
from clearinghouse.money import Money
from clearinghouse.pages.blocks import Columns, Table, paged
from clearinghouse.pages.values import Status
from settlement.fails import queries
from settlement.fails.models import BuyIn, Charge, Fail


def lacks(fail: Fail) -> str:
    return "Securities" if fail.side == "sell" and fail.quantity else "Cash"


def age(fail: Fail) -> int:
    return queries.age(fail.market, fail, fail.market.business_date)


def value(fail: Fail) -> Money:
    return fail.market.money(abs(fail.cash))


def cost(fail: Fail) -> Money:
    return fail.market.money(queries.cost(fail))


BOARD: Columns = {
    "Symbol": lambda fail: fail.instrument.symbol,
    "Lacks": lacks,
    "Due": lambda fail: fail.instruction.settlement_date,
    "Days late": age,
    "Quantity": lambda fail: fail.quantity,
    "Settlement value": value,
    "Cost so far": cost,
    "Next step": lambda fail: queries.next_step(fail.market, fail),
}


def buy_ins(fail: Fail, name: Callable[[BuyIn], object] = str) -> Table:
    columns: Columns = {
        "Order": lambda row: name(row[0]),
        "Date": lambda row: row[0].date,
        "Session": lambda row: row[0].get_session_display() or "Optional",
        "Quantity": lambda row: row[0].quantity,
        "Filled": lambda row: row[1].filled,
        "Price difference": lambda row: fail.market.money(row[1].price_difference),
        "Status": lambda row: Status(row[1].status),
    }
    rows = [(order, queries.progress(order)) for order in fail.buy_ins.order_by("pk")]
    return Table("Buy-ins", columns, rows, "No buy-in has been ordered.")


def charges(request: HttpRequest, market: Market, rows: pl.DataFrame) -> Table:
    columns: Columns = {
        "Date": lambda row: row["date"],
        "Charge": lambda row: Charge.Type(row["type"]).label,
        "Symbol": lambda row: row["symbol"],
        "Payer": lambda row: row["payer"] or "The house",
        "Payee": lambda row: row["payee"] or "The house",
        "Amount": lambda row: market.money(row["amount"]),
    }
    return Table("Charges", columns, paged(request, rows.reverse()), "Nothing has been charged.")
