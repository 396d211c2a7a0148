"""The demo's guarantees. They come from made-up banks, which risk adds to the rulebook's list."""

from datetime import time, timedelta
from typing import Any

from clearinghouse import roles
from clearinghouse.approvals import services as approvals
from clearinghouse.approvals.models import Request
from clearinghouse.demo.stage import CAP, Stage, scene
from clearinghouse.stamps import Stamp
from collateral.demo import made_up_scan
from collateral.guarantees.calculations import months_after
from collateral.guarantees.models import Guarantee
from collateral.guarantees.services import issuers
from members.models import Member
from members.users.demo import CHECKER, MAKER, approve, ask
from members.users.services import credentials, logins

LOGIN, MEMBER = "demo-cap", "ALPHA"
FALCON, OASIS, PEARL, BRAVO = "Demo Falcon Bank", "Demo Oasis Bank", "Demo Pearl Bank", "Demo Bravo Bank"
EMIRATES = "United Arab Emirates"


@scene(time(7, 20), once=True, markets=[CAP])
def lodge_opening_collateral(stage: Stage) -> None:
    """ECHO's guarantee is three trading days from expiry on the last morning. BRAVO has one from itself."""
    market, day = stage.market, stage.day
    issuers.add(market, stage.stamp, name=FALCON, jurisdiction=EMIRATES, exposure_limit=25_000_000)
    issuers.add(market, stage.stamp, name=OASIS, jurisdiction=EMIRATES)
    issuers.add(market, stage.stamp, name=BRAVO, jurisdiction=EMIRATES, exposure_limit=5_000_000)
    guarantees = [
        ("FB-1042", MEMBER, FALCON, "AED", 10_000_000, day + timedelta(days=50)),
        ("OB-2210", MEMBER, OASIS, "AED", 3_000_000, day + timedelta(days=90)),
        ("OB-2305", "BRAVO", OASIS, "USD", 2_000_000, day + timedelta(days=300)),
        ("BB-0007", "BRAVO", BRAVO, "AED", 4_000_000, day + timedelta(days=200)),
        ("FB-1177", "DELTA", FALCON, "AED", 5_000_000, day + timedelta(days=240)),
        ("FB-0990", "ECHO", FALCON, "AED", 3_000_000, market.calendar.add(day, stage.days_left + 3)),
        ("OB-2288", "HOTEL", OASIS, "AED", 2_500_000, day + timedelta(days=170)),
    ]
    cash = [(MEMBER, "AED", 2_000_000), ("GOLF", "AED", 1_500_000), ("GOLF", "USD", 250_000)]
    rows: list[dict[str, Any]] = [
        {"reference": reference, "member": member, "type": "guarantee", "currency": currency, "amount": amount}
        | {"issuer": issuer, "issued": months_after(expires, -13), "expires": expires}
        for reference, member, issuer, currency, amount, expires in guarantees
    ]
    rows += [
        {"reference": f"{member}-{currency}", "member": member, "type": "cash", "currency": currency, "amount": amount}
        for member, currency, amount in cash
    ]
    stage.load(collateral=rows)


@scene(time(7, 25), once=True, markets=[CAP])
def make_a_login(stage: Stage) -> None:
    password, grants = credentials.new_password(), [(role, stage.market) for role in roles.MEMBER_OPERATOR]
    email = f"{LOGIN}@demo.invalid"
    logins.create_user(LOGIN, grants, stage.stamp, email=email, member=_member(stage), password=password)
    stage.logins.append({"who": f"A member in {CAP}", "path": "/portal/", "username": LOGIN, "secret": password})


@scene(time(9, 40), once=True, markets=[CAP])
def ask_about_two_banks(stage: Stage) -> None:
    def enquire(issuer: str, currency: str, amount: int) -> None:
        asked = {"issuer": issuer, "jurisdiction": EMIRATES, "currency": currency, "amount": amount}
        ask(stage, LOGIN, "approve-issuer", _member(stage), **asked, reason="OB-2210 needs a successor.")

    enquire(FALCON, "AED", 12_000_000)
    answer = "We already hold as much from this bank as we wish to. Please try another."
    approvals.reject(Request.objects.latest("pk"), Stamp(CHECKER, stage.at), answer)
    enquire(PEARL, "USD", 1_500_000)
    approve(stage)


@scene(time(10, 15), markets=[CAP])
def replace_a_guarantee(stage: Stage) -> None:
    if stage.days_left == 1:
        terms = {"reference": "PB-0315", "issuer": PEARL, "currency": "USD", "amount": 1_500_000}
        _ask_to_lodge(stage, **terms, self_renewing=True, replaces=["OB-2210"])
        approve(stage)
        plan, reason = "PB-0315 is lodged in its place.", "We have changed banks."
        asked = {"withdrawal_date": str(stage.day), "plan": plan, "reason": reason}
        ask(stage, LOGIN, "withdraw-guarantee", _guarantee(stage, "OB-2210"), **asked)
        approve(stage)


@scene(time(11), once=True, markets=[CAP])
def allocate_in_the_morning(stage: Stage) -> None:
    shares = {"to_settlement_cap": 7_000_000, "to_derivatives": 2_000_000}
    ask(stage, LOGIN, "allocate-guarantee", _guarantee(stage, "FB-1042"), **shares, reason="We start trading futures.")
    approve(stage)


@scene(time(15, 40), markets=[CAP])
def allocate_after_the_cut_off(stage: Stage) -> None:
    if stage.days_left == 1:
        reason = "A new note is listed tomorrow."
        ask(stage, LOGIN, "allocate-cash", _member(stage), to_structured_products=500_000, reason=reason)
        approve(stage)


@scene(time(13, 20), markets=[CAP])
def act_on_risk(stage: Stage) -> None:
    if stage.days_left == 1:
        reason = "It is the member's own bank."
        ask(stage, MAKER, "set-guarantee-haircut", _guarantee(stage, "BB-0007"), haircut="0.2", reason=reason)
        approve(stage)
        demand = {"ground": "anticipated", "amount": 600_000, "reason": "HOTEL says that it cannot pay tomorrow."}
        ask(stage, MAKER, "demand-guarantee", _guarantee(stage, "OB-2288"), **demand)
        approve(stage)


@scene(time(10, 45), markets=[CAP])
def leave_a_renewal_to_approve(stage: Stage) -> None:
    """Approving it lifts ECHO's suspension."""
    if not stage.days_left:
        guarantee = _guarantee(stage, "FB-0990")
        renewal = {
            "expiry_date": str(months_after(guarantee.expiry_date, 12)),
            "reason": "The letter came today.",
        }
        ask(stage, MAKER, "renew-guarantee", guarantee, {"scan": made_up_scan("Renewal of FB-0990")}, **renewal)


def _ask_to_lodge(stage: Stage, **terms: Any) -> None:
    declared = dict.fromkeys(["irrevocable", "unconditional", "in_favour"], True)
    dates = {"issue_date": str(stage.day), "expiry_date": str(months_after(stage.day, 12))}
    scan, reason = made_up_scan(f"Guarantee {terms['reference']}"), "The original is with your treasury."
    ask(stage, LOGIN, "lodge-guarantee", _member(stage), {"scan": scan}, **terms, **declared, **dates, reason=reason)


def _member(stage: Stage) -> Member:
    return stage.market.members.get(code=MEMBER)


def _guarantee(stage: Stage, reference: str) -> Guarantee:
    return stage.market.guarantees.get(reference=reference)
