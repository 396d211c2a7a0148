"""Cash in and out of members' collateral accounts."""

from decimal import Decimal

from django.db import IntegrityError, transaction

from clearinghouse import events, fields
from clearinghouse.audit import services as audit
from clearinghouse.errors import Conflict, Refusal
from clearinghouse.ledger import services as ledger
from clearinghouse.markets.models import Market
from clearinghouse.markets.services import lock_day
from clearinghouse.stamps import Stamp
from collateral import queries
from collateral.models import CollateralAccount, Movement, Requirement

BANK = "house/bank"
"""The other side of every movement. Its balance, negated, is what the house's bank account should hold."""


def open_accounts(market: Market) -> None:
    """Give each new clearing member an account of every kind."""
    new = list(market.members.clearing().filter(requirement=None))
    names = {
        (member, kind): f"collateral/{kind}/{member.code}" for member in new for kind in CollateralAccount.Kind.values
    }
    ids = ledger.open_accounts(market, [BANK, *names.values()])
    CollateralAccount.objects.bulk_create(
        CollateralAccount(member=member, kind=kind, ledger_account_id=ids[name])
        for (member, kind), name in names.items()
    )
    Requirement.objects.bulk_create(Requirement(member=member) for member in new)


def post_movement(
    market: Market, account: CollateralAccount, amount: Decimal, reference: str, stamp: Stamp
) -> Movement:
    """Post a movement that has been checked. Needs the day lock."""
    bank = ledger.open_accounts(market, [BANK])[BANK]
    legs = ledger.transfer(market.money(amount), source=bank, target=account.ledger_account_id)
    description = f"{'Deposit to' if amount > 0 else 'Withdrawal from'} {account}, {reference}"
    posted = ledger.post(market, legs, stamp, key=f"collateral/{reference}", description=description)
    return Movement.objects.create(
        market=market, reference=reference, account=account, currency=market.currency, amount=amount, transaction=posted
    )


@transaction.atomic
def deposit_cash(account: CollateralAccount, amount: Decimal, reference: str, stamp: Stamp) -> Movement:
    """Record cash that has reached the bank. The reference makes it safe to ask twice."""
    market = lock_day(account.member.market)
    _check_request(market, amount, reference)
    _lock_requirement(account)
    return _repeated(market, account, amount, reference) or _move(market, account, amount, reference, stamp)


@transaction.atomic
def withdraw_cash(account: CollateralAccount, amount: Decimal, reference: str, stamp: Stamp) -> Movement:
    """Pay out cash that nothing blocks. The reference makes it safe to ask twice."""
    market = lock_day(account.member.market)
    _check_request(market, amount, reference)
    required = _lock_requirement(account)
    if earlier := _repeated(market, account, -amount, reference):
        return earlier
    member = required.member
    if queries.is_stale(member):
        raise Conflict("margin_stale", f"The margin of {member} is waiting to be recalculated. Try again shortly.")
    if required.under_call:
        raise Refusal("under_call", f"{member} has an open margin call, so nothing can be withdrawn.")
    if market.money(amount) > (available := queries.cover(member).available(account.kind)):
        raise Refusal("not_available", f"Only {available} can be withdrawn from the {account} account.")
    return _move(market, account, -amount, reference, stamp)


def _lock_requirement(account: CollateralAccount) -> Requirement:
    return Requirement.objects.select_for_update().get(member=account.member_id)


def _repeated(market: Market, account: CollateralAccount, amount: Decimal, reference: str) -> Movement | None:
    earlier = Movement.objects.filter(market=market, reference=reference).first()
    if earlier and (earlier.account, earlier.amount) != (account, amount):
        raise _reference_in_use(reference)
    return earlier


def _move(market: Market, account: CollateralAccount, amount: Decimal, reference: str, stamp: Stamp) -> Movement:
    try:
        movement = post_movement(market, account, amount, reference, stamp)
    except IntegrityError:  # another movement has just taken the reference
        raise _reference_in_use(reference) from None
    action = "collateral.deposited" if amount > 0 else "collateral.withdrawn"
    audit.record(stamp, action, market, account, reference=reference, amount=amount)
    events.collateral_changed.send(Movement, market=market, stamp=stamp)
    return movement


def _check_request(market: Market, amount: Decimal, reference: str) -> None:
    if not (amount.is_finite() and 0 < amount < 10**18 and market.money(amount).round_down().amount == amount):
        raise Refusal("bad_amount", f"The amount must be above zero, with at most {market.places} decimals.")
    if not (0 < len(reference) <= fields.CODE_LENGTH and reference.isprintable() and reference == reference.strip()):
        raise Refusal(
            "bad_reference", f"A reference has 1 to {fields.CODE_LENGTH} characters, with no space at its ends."
        )


def _reference_in_use(reference: str) -> Conflict:
    return Conflict("reference_in_use", f"The reference {reference} belongs to another movement. Use a new one.")
