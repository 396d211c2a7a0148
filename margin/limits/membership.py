from collections.abc import Iterator

from members.models import Member
from members.services.membership import tie


@tie
def orders(member: Member) -> Iterator[str]:
    if member.market.orders.open().filter(member=member).exists():
        yield "it has open orders"
