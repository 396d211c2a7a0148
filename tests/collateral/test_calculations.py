from datetime import date
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearinghouse.markets.rulebook.collateral import CollateralRules
from clearinghouse.money import Money
from collateral.calculations import entitlements, interest
from collateral.calculations.cover import Cover, Holdings, Pot
from collateral.calculations.valuing import Holding, value

STANDARD = ["margin", "extra_margin", "intraday_funding", "default_fund", "security_deposit", "free_cash"]
LIMITED = CollateralRules(instrument_limits={"equity": "0.5"}, group_limits={"equity": "0.4"}, minimum_cash="0.25")


def sar(amount):
    return Money(Decimal(amount), "SAR")


def cash(amount):
    return Holding("SAR", "cash", Decimal(amount), Fraction(1))


def shares(symbol, quantity, price, haircut="0", kind="equity", **more):
    return Holding(f"security:{symbol}", kind, Decimal(quantity), Fraction(price), haircut=Decimal(haircut), **more)


def cover(rules, margin, *, extra=0, client_margins=None, contribution=0, earmarked=0, **held):
    """An account whose name is not a standard one is a segregated client's, and its name is the client's id too."""
    pots = {
        code: Pot.of(
            held.get("own" if code == "margin" else code, []), rules, "SAR", None if code in STANDARD else code
        )
        for code in [*STANDARD, *(client_margins or {})]
    }
    holdings = Holdings(pots, sar(contribution), {"Cap": sar(earmarked)})
    return Cover(holdings, rules, sar(margin), sar(extra), {k: sar(v) for k, v in (client_margins or {}).items()})


def test_limits_apply_once_to_the_values_after_haircuts():
    held = [
        cash(10_000),
        shares("GOV", 200, 100, "0.05", "government_bond"),
        shares("EQ1", 1000, 100, "0.3"),
        shares("EQ2", 200, 50, "0.3"),
        shares("OWN", 1000, 10, "0.3", void="Own issue"),
    ]
    lines = value(held, LIMITED, "SAR")
    # 38,500 and 7,000 share 42,400: 35,876.923… and 6,523.076…
    assert [str(line.counted.amount) for line in lines] == ["10000.00", "19000.00", "35876.92", "6523.08", "0"]
    assert [(why, str(amount.amount)) for why, amount in lines[2].deductions] == [
        ("Haircut of 30%", "30000.00"),
        ("Above 50% of the equities in the account", "31500.00"),
        ("The account has more than 40% in equities", "2623.08"),
    ]


def test_a_value_is_rounded_down_once():
    [line] = value([shares("A", 3, "0.335", "0.1")], CollateralRules(), "SAR")
    assert (line.market_value, line.counted) == (sar("1.00"), sar("0.90"))
    [line] = value([shares("A", 1, "1.119", "0.1")], CollateralRules(), "SAR")
    assert line.counted == sar("1.00")  # 1.0071, where 90% of the rounded 1.11 would be 0.99


amounts = st.integers(0, 10**7)


@given(amounts, st.lists(st.tuples(st.integers(1, 999), st.integers(1, 99_999)), max_size=4), amounts)
def test_the_deductions_explain_every_line_and_what_is_available_is_the_most_that_can_leave(cents, pledged, margin):
    held = [cash(Decimal(cents) / 100)]
    held += [shares(n, quantity, Fraction(price, 1000), "0.3") for n, (quantity, price) in enumerate(pledged)]
    before = cover(LIMITED, Decimal(margin // 10) / 100, own=held)
    for line in before.holdings.pots["margin"].lines:
        assert line.market_value.amount - sum(amount.amount for _, amount in line.deductions) == line.counted.amount

    def short_without(amount):
        return bool(cover(LIMITED, before.margin.amount, own=[cash(held[0].amount - amount), *held[1:]]).to_pay)

    most = before.available("margin")
    assert short_without(most) == bool(before.to_pay)
    assert most == held[0].amount or short_without(most + Decimal("0.01"))
    assert not short_without(-before.to_pay.amount)


@pytest.mark.parametrize(
    ("house_covers", "funding", "shortfall"), [(True, 0, 0), (False, 0, 30), (False, 20, 10), (False, 99, 0)]
)
def test_a_clients_deficit_is_covered_by_intraday_funding_and_perhaps_the_house(house_covers, funding, shortfall):
    rules = CollateralRules(house_covers_clients=house_covers)
    held = {"own": [cash(500)], "intraday_funding": [cash(funding)], "short": [cash(20)], "rich": [cash(900)]}
    assert cover(rules, 160, client_margins={"short": 50, "rich": 10}, **held).shortfall == sar(shortfall)


def test_a_clients_surplus_covers_nobody_else():
    short = cover(CollateralRules(), 160, client_margins={"short": 50, "rich": 10}, rich=[cash(900)])
    assert (short.collateral, short.shortfall, short.to_pay) == (sar(10), sar(150), sar(150))


def test_a_client_keeps_its_own_margin_even_if_the_house_could_cover_it():
    held = cover(CollateralRules(), 50, client_margins={"c": 50}, c=[cash(80)], intraday_funding=[cash(999)])
    assert held.available("c") == 30


def test_intraday_funding_is_not_used_twice():
    rules = CollateralRules(house_covers_clients=False)
    assert cover(rules, 150, client_margins={"c": 50}, intraday_funding=[cash(120)]).shortfall == sar(30)


def test_each_account_needs_its_own_minimum_of_cash():
    rules = CollateralRules(house_covers_clients=False, minimum_cash="0.5")
    short = cover(rules, 200, client_margins={"c": 100}, own=[cash(1000)], c=[cash(10), shares("A", 500, 1)])
    assert (short.shortfall, short.cash_shortfall, short.to_pay) == (sar(0), sar(40), sar(40))


def test_the_extra_margin_account_covers_the_risk_limit_add_on_alone_and_the_margin_account_covers_that_too():
    rules = CollateralRules()
    assert cover(rules, 100, extra=15, extra_margin=[cash(999)]).shortfall == sar(85)
    assert cover(rules, 100, extra=15, own=[cash(100)]).shortfall == sar(0)


def test_what_is_earmarked_neither_covers_margin_nor_leaves():
    held = cover(CollateralRules(), 30, earmarked=60, contribution=5, own=[cash(100)])
    assert (held.collateral, held.available("margin")) == (sar(35), 5)


def test_new_shares_are_due_on_what_was_held_before_each_ex_date():
    first, second = date(2025, 6, 10), date(2025, 6, 20)
    moved = [(date(2025, 6, 9), 105), (first, 7), (second, 1000)]
    assert entitlements.due(moved, [(second, Fraction(2)), (first, Fraction(11, 10))]) == 10 + 122
    assert entitlements.due(moved, [(first, Fraction(1, 10))]) == -95


def test_interest_is_rounded_once_and_split_at_a_months_end():
    day = SimpleNamespace(balance=Decimal(40), rate=Decimal("0.036"), days=1, year=360)
    assert (interest.earned([day], "SAR"), interest.earned([day] * 30, "SAR")) == (sar(0), sar("0.12"))
    assert list(interest.spans(date(2025, 5, 30), date(2025, 6, 3))) == [(date(2025, 5, 30), 2), (date(2025, 6, 1), 2)]
