"""The keys under `collateral`: what is taken, what it counts for, and how it leaves."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from clearinghouse.markets.rulebook.terms import WEEKDAYS, Currency, Weekday
from clearinghouse.markets.rulebook.values import Amount, Code, Cycle, Day, Factor, LocalTime, Section, Share

SecurityType = Literal["equity", "fund", "government_bond", "corporate_bond"]
PaperType = Literal["fixed_deposit", "savings_certificate", "life_policy", "demand_draft", "pay_order"]
GuaranteeType = Literal["guarantee", "insurance_guarantee", "non_bank_guarantee"]
CollateralType = Literal[SecurityType, PaperType, GuaranteeType]


class ClosedDays(Section):
    weekend: Annotated[tuple[Weekday, ...], Field(max_length=6)] = ()
    holidays: tuple[Day, ...] = ()


class Limits(Section):
    instrument_limits: dict[CollateralType, Share] = {}
    """The share of its type that one holding may make up."""
    group_limits: dict[CollateralType, Share] = {}
    """The share of an account that one type may make up."""


class Window(Section):
    opens: LocalTime
    closes: LocalTime

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.opens >= self.closes:
            raise ValueError("`opens` must come before `closes`")
        return self


class CollateralRules(Limits):
    haircuts: dict[CollateralType, Share] = {}
    """A type with no haircut is not eligible."""
    selected: dict[SecurityType, tuple[Code, ...]] = {}
    """Narrows a type to these symbols."""
    weekly_low: dict[SecurityType, Share] = {}
    """These types are first valued at this share of their lowest price in the previous trading week."""
    rates: dict[Currency, Annotated[Factor, Field(gt=0)]] = {}
    """The currencies that are taken, each with its worth in any one unit. The market's is 1 unless it is given."""
    currency_haircuts: dict[Currency, Annotated[Share, Field(lt=1)]] = {}
    closed: dict[Currency, ClosedDays] = {}
    call_currency: Currency | None = None
    """The currency in which margin is usually called, if it is not the market's."""
    minimum_cash: Share = Decimal(0)
    issuer_limit: Share = Decimal(1)
    default_fund: Limits | None = None
    """The default fund account's own limits, if they differ."""
    house_covers_clients: StrictBool = True
    """Whether the margin account's surplus covers a segregated client. Intraday funding always does."""
    security_deposit: Amount = Decimal(0)
    corporate_action_days: Cycle = 2
    """Business days from an ex-date until the new shares arrive."""
    withdrawal_window: Window | None = None
    withdrawal_hours: Annotated[StrictInt, Field(ge=1, le=120)] | None = None
    """The time in which the house must answer a request to withdraw."""
    interest: dict[Currency, Share] = {}
    """Yearly rates on cash."""
    interest_year: Literal[360, 365] = 360

    @model_validator(mode="after")
    def _names_only_currencies_with_rates(self) -> Self:
        if unknown := {*self.currency_haircuts, *filter(None, [self.call_currency])} - set(self.rates):
            raise ValueError(f"give {', '.join(sorted(unknown))} a rate in `rates`")
        return self

    def currencies(self, own: str) -> list[str]:
        """Those in which collateral is taken, the market's own first."""
        return [own, *sorted(set(self.rates) - {own})]

    def exchange_rate(self, source: str, target: str) -> Fraction:
        """What one unit of `source` is worth in `target`. Both must be among `currencies`."""
        return Fraction(self.rates.get(source, 1)) / Fraction(self.rates.get(target, 1))

    def is_open(self, currency: str, day: date) -> bool:
        """Whether the currency can be paid on the day."""
        closed = self.closed.get(currency)
        return closed is None or not (WEEKDAYS[day.weekday()] in closed.weekend or day in closed.holidays)

    def is_selected(self, kind: str, symbol: str) -> bool:
        return all(symbol in symbols for narrowed, symbols in self.selected.items() if narrowed == kind)
