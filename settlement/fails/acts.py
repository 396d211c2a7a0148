from decimal import Decimal

from django import forms

from clearinghouse import fields, roles
from clearinghouse.approvals.forms import ActForm, decimal_field
from clearinghouse.approvals.registry import AT_ONCE, Act, Change, acts
from clearinghouse.approvals.subjects import Subject
from clearinghouse.money import PRICE_PLACES
from settlement.fails import buy_ins, charging, queries
from settlement.fails.models import BuyIn, Fail

FAIL = Subject(Fail, owner=lambda fail: fail.member_id)


class FillForm(ActForm):
    trade_id = forms.CharField(label="The exchange's trade id", max_length=fields.CODE_LENGTH)
    seller = forms.CharField(label="The selling member's code", max_length=fields.CODE_LENGTH)
    quantity = forms.IntegerField(min_value=1)
    price = decimal_field("Price", PRICE_PLACES, 10)


def _fill(buy_in: BuyIn, trade_id: str, seller: str, quantity: int, price: Decimal) -> list[Change]:
    return [Change(f"Trade {trade_id}", None, f"{buy_in.fail.member} buys {quantity:,} from {seller} at {price}")]


def _substitution(fail: Fail) -> list[Change]:
    return [
        Change(f"{fail.instrument} to deliver", fail.quantity, 0),
        Change(f"Cash substitution, paid by {fail.clearer}", None, charging.substitution_now(fail)),
    ]


REQUEST_BUY_IN = acts.add(
    Act(
        name="request-buy-in",
        label="Buy in now",
        intro="An optional buy-in for the whole fail goes on today's board. The failing member pays for its fills.",
        on=FAIL,
        makers=roles.OPERATIONS | roles.MEMBER_OPERATOR,
        checkers=AT_ONCE,
        perform=buy_ins.request,
        offered=lambda fail: (
            fail.owes_the_house_securities and bool(queries.buy_in_board(fail.market, fail, fail.market.booking_date))
        ),
    )
)
acts.add(
    Act(
        name="substitute-cash",
        label="Substitute cash",
        intro="For a security that cannot be bought in. The delivery is cancelled, and the buyers are paid in cash.",
        on=FAIL,
        makers=roles.OPERATIONS,
        checkers=roles.OPERATIONS | roles.RISK,
        perform=charging.substitute_now,
        changes=_substitution,
        offered=lambda fail: fail.owes_the_house_securities,
    )
)
acts.add(
    Act(
        name="record-buy-in-fill",
        label="Record a fill",
        intro="It is booked as a T+0 trade on the buy-in board. Once it has settled, it is delivered against the fail.",
        on=Subject(BuyIn, market_path="fail__market"),
        makers=roles.OPERATIONS,
        checkers=roles.OPERATIONS,
        perform=buy_ins.record_fill,
        changes=_fill,
        form=FillForm,
        offered=lambda buy_in: queries.progress(buy_in).wanted > 0,
    )
)
