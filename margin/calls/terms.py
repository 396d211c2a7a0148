"""What the rulebook makes of a shortfall: whether it is called, in which currency, by when, and what then."""

from datetime import datetime, timedelta
from fractions import Fraction

from clearinghouse.markets.models import Market
from clearinghouse.money import Money
from collateral.calculations.valuing import rounded_up
from margin.calls.models import MarginCall
from margin.runs.queries import Standing


def ground(standing: Standing) -> MarginCall.Ground:
    shortfall = standing.cover.shortfall.amount
    if not shortfall:
        return MarginCall.Ground.CASH_ONLY
    additional = shortfall <= standing.figures.additional_margin
    return MarginCall.Ground.ADDITIONAL if additional else MarginCall.Ground.SHORTFALL


def is_called(market: Market, standing: Standing) -> bool:
    """At the end of the day any shortfall is. Before then it must pass the threshold, suspend, or be staff's doing."""
    cover, rules = standing.cover, market.rules.margin.calls
    if not cover.to_pay:
        return False
    suspending = bool(cover.shortfall) and rules.suspend == "at_once"
    past_threshold = max(cover.shortfall, cover.cash_shortfall) > cover.margin * rules.threshold
    return market.is_closing or suspending or past_threshold or ground(standing) == MarginCall.Ground.ADDITIONAL


def suspends(market: Market, call: MarginCall | None, standing: Standing, now: datetime) -> bool:
    """An overdue call always keeps its member from trading. If the rulebook says so, any shortfall does at once."""
    if call and standing.cover.to_pay and call.due_at < now:
        return True
    return bool(standing.cover.shortfall) and market.rules.margin.calls.suspend == "at_once"


def deadline(market: Market, now: datetime) -> datetime:
    """The rulebook's time on the next morning of business, for a call made after the cut-off or before that time.

    A member always has at least the rulebook's intraday minutes.
    """
    rules = market.rules.margin.calls
    soonest = now + timedelta(minutes=rules.intraday_minutes)
    return max(market.instant(market.booking_date, rules.next_day_due), soonest) if rules.next_day_due else soonest


def currency_for(market: Market, due_at: datetime) -> str:
    """The usual one, unless it is closed on the day that the call is due and another is open."""
    rules, day = market.rules.collateral, market.local(due_at).date()
    usual = rules.call_currency or market.currency
    return next((code for code in (usual, *rules.currencies(market.currency)) if rules.is_open(code, day)), usual)


def payable(market: Market, amount: Money, currency: str) -> Money:
    """Enough of the currency to be worth the amount after any haircut. USD 100.01 at 3.67 is AED 367.04."""
    rules = market.rules.collateral
    if currency == market.currency or currency not in rules.rates:
        return amount
    worth = rules.exchange_rate(currency, market.currency) * (1 - Fraction(rules.currency_haircuts.get(currency, 0)))
    return rounded_up(Fraction(amount.amount) / worth, currency)


def escalation_times(market: Market, due_at: datetime) -> list[datetime]:
    """The deadline, and each later step. One that falls on a closed day waits for the next day of business."""
    later = (due_at + timedelta(minutes=minutes) for minutes in market.rules.margin.calls.escalate_minutes)
    return [due_at, *(_on_a_business_day(market, instant) for instant in later)]


def _on_a_business_day(market: Market, instant: datetime) -> datetime:
    calendar, day = market.calendar, market.local(instant).date()
    # The clock is beyond the calendar when a past market is replayed.
    if not (calendar.knows(day) and calendar.knows(day + timedelta(days=31))) or calendar.is_business_day(day):
        return instant
    return market.instant(calendar.add(day, 1), market.rules.schedule.start_of_day)
