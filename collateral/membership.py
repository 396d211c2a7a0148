from collections.abc import Iterator

from collateral import queries
from collateral.models import CollateralAccount
from members.models import Member
from members.services.membership import tie


@tie
def collateral(member: Member) -> Iterator[str]:
    if member.is_clearing:
        cover = queries.cover(member)
        for kind in CollateralAccount.Kind:
            if held := getattr(cover.holdings, kind):
                yield f"its {kind.label.lower()} account holds {held}"
        if cover.margin or queries.is_stale(member):
            yield "it has margin to cover, or to be calculated"
