from decimal import Decimal
from functools import partial
from typing import Any

from django import forms

from clearinghouse import roles
from clearinghouse.approvals.forms import ActForm, decimal_field
from clearinghouse.approvals.registry import Act, Change, acts
from collateral import queries, services
from collateral.models import CollateralAccount
from members.models import Member
from members.subjects import MEMBER


class CashForm(ActForm):
    account = forms.ChoiceField(choices=CollateralAccount.Kind.choices, initial="margin")
    amount = decimal_field("Amount")
    reference = forms.CharField(max_length=64, help_text="The bank's. Sending the same one again moves nothing more.")


def _balance(sign: int, member: Member, account: str, amount: Decimal, reference: str) -> list[Change]:
    market, held_in = member.market, queries.account_of(member, account)
    before = getattr(queries.holdings(market, [member])[member.pk], account)
    if held_in.movements.filter(reference=reference).exists():
        return []
    return [
        Change(f"Paid {'in' if sign > 0 else 'out'}, reference {reference}", None, market.money(amount)),
        Change(f"Cash in the {held_in} account", before, before + market.money(sign * amount)),
    ]


def _deposit(member: Member, account: str, **movement: Any) -> None:
    services.deposit_cash(queries.account_of(member, account), **movement)


def _withdraw(member: Member, account: str, **movement: Any) -> None:
    services.withdraw_cash(queries.account_of(member, account), **movement)


DEPOSIT = acts.add(
    Act(
        name="deposit-cash",
        label="Record a deposit",
        intro="Record cash that has reached the house's bank.",
        on=MEMBER,
        makers=roles.TREASURY | roles.BANK,
        checkers=roles.TREASURY,
        perform=_deposit,
        changes=partial(_balance, 1),
        pinned=False,
        form=CashForm,
        offered=lambda member: member.is_clearing and not member.ended_date,
        rank=10,
    )
)
WITHDRAW = acts.add(
    Act(
        name="withdraw-cash",
        label="Withdraw cash",
        intro="Only cash that margin does not need can leave.",
        on=MEMBER,
        makers=roles.TREASURY | roles.MEMBER_OPERATOR,
        checkers=roles.TREASURY,
        perform=_withdraw,
        changes=partial(_balance, -1),
        pinned=False,
        form=CashForm,
        offered=lambda member: member.is_clearing and not member.ended_date,
        rank=11,
    )
)
