"""Raise, update and close margin calls. Every function here needs the market's day lock and its margin lock."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from clearinghouse.audit import services as audit
from clearinghouse.documents import services as documents
from clearinghouse.documents.models import Document
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from margin.calls.documents import NOTICE
from margin.calls.models import MarginCall
from margin.runs.models import MarginRun
from margin.runs.queries import Standing
from members.queries import mail_addresses


def open_calls(market: Market) -> dict[int, MarginCall]:
    """By member id."""
    return {call.member_id: call for call in market.margin_calls.open()}


def follow_cover(
    market: Market, standings: Sequence[Standing], stamp: Stamp, *, new_run: MarginRun | None
) -> dict[int, MarginCall]:
    """Bring the calls into line with what each member has to pay, and return the open ones by member id.

    Only a kept run can be the ground for a notice.
    """
    calls = open_calls(market)
    for standing in standings:
        call, to_pay = calls.get(standing.member.pk), standing.cover.to_pay.amount
        if call and not to_pay:
            _close(market, calls.pop(standing.member.pk), stamp)
        elif call:
            _update(market, call, standing, stamp, new_run)
        elif to_pay and new_run:
            calls[standing.member.pk] = _raise(market, standing, stamp, new_run)
    return calls


def suspends(market: Market, call: MarginCall | None, standing: Standing, now: datetime) -> bool:
    """Whether a shortfall keeps its member from trading. The rulebook says at once, or when the call is overdue."""
    at_once = market.rules.margin.calls.suspend == "at_once"
    return bool(standing.cover.shortfall) and (at_once or (call is not None and call.due_at < now))


def deadline(market: Market, now: datetime) -> datetime:
    """The rulebook's time on the next morning of business, for a call made after the cut-off or before that time.

    A member always has at least the rulebook's intraday minutes.
    """
    rules = market.rules.margin.calls
    soonest = now + timedelta(minutes=rules.intraday_minutes)
    return max(market.instant(market.booking_date, rules.next_day_due), soonest) if rules.next_day_due else soonest


def _raise(market: Market, standing: Standing, stamp: Stamp, run: MarginRun) -> MarginCall:
    amount = standing.cover.to_pay.amount
    call = MarginCall(
        market=market,
        member=standing.member,
        run=run,
        called=amount,
        outstanding=amount,
        business_date=market.business_date,
        issued_at=stamp.at,
        due_at=deadline(market, stamp.at),
    )
    notice = _issue_notice(market, call, standing, stamp)
    call.number = notice.number
    call.save()
    call.notices.add(notice)
    audit.record(stamp, "call.raised", market, call, member=standing.member.code, amount=amount, due_at=call.due_at)
    return call


def _update(market: Market, call: MarginCall, standing: Standing, stamp: Stamp, new_run: MarginRun | None) -> None:
    """The deadline stays. A run that asks for more than the latest notice did brings a revised one."""
    amount = standing.cover.to_pay.amount
    if amount != call.outstanding:
        audit.record(stamp, "call.updated", market, call, was=call.outstanding, amount=amount)
    if new_run and amount > call.called:
        call.run, call.called = new_run, amount
        call.notices.add(_issue_notice(market, call, standing, stamp))
    call.outstanding = amount
    call.save(update_fields=["run", "called", "outstanding"])


def _close(market: Market, call: MarginCall, stamp: Stamp) -> None:
    call.status, call.outstanding, call.met_at = MarginCall.Status.MET, market.money(0).amount, stamp.at
    call.save()
    audit.record(stamp, "call.met", market, call)


def _issue_notice(market: Market, call: MarginCall, standing: Standing, stamp: Stamp) -> Document:
    figures, cover = standing.figures, standing.cover
    content = {
        "revises": call.number,
        "amount": call.called,
        "due_at": call.due_at,
        "at_once": call.due_at <= stamp.at,
        "overdue": call.due_at < stamp.at,
        "run": call.run_id,
        "rulebook": market.rules.title,
        "parts": list(figures.parts(market.rules.margin.model).items()),
        "deferred": figures.deferred or None,
        "total_margin": figures.total_margin,
        "cash": (cover.collateral + cover.holdings.blocked).amount if cover.collateral else cover.holdings.value.amount,
        "blocked": cover.holdings.blocked.amount,
        "collateral": figures.collateral,
        "shortfall": figures.shortfall,
        "cash_shortfall": figures.cash_shortfall if figures.shortfall < call.called == figures.cash_shortfall else None,
        "suspension": "now" if suspends(market, call, standing, stamp.at) else "when_due" if cover.shortfall else "",
        "trading_members": list(standing.member.trading_members.values_list("code", flat=True)),
    }
    return documents.issue(NOTICE, market, standing.member, content, stamp, mail_to=mail_addresses(standing.member))
