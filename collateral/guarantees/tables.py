"""Blocks about guarantees and allocation that both staff and the member see."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from clearinghouse.documents.models import Document, Scan
from clearinghouse.markets.models import Market
from clearinghouse.money import Money
from clearinghouse.pages.blocks import Block, Columns, Figures, Note, Table
from clearinghouse.pages.values import Link, Percent, Status, text
from collateral import valuation
from collateral.guarantees import caps, letters, queries
from collateral.guarantees.models import Allocation, Guarantee
from members.models import Member

LetterUrl = Callable[[Document], str]


def columns(market: Market) -> Columns:
    return {
        "Issuer": lambda guarantee: guarantee.issuer.name,
        "Status": lambda guarantee: Status(queries.status_of(market, guarantee)),
        "Amount": lambda guarantee: guarantee.face,
        "Counts for": lambda guarantee: queries.worth(market, guarantee),
        "Renewal due": lambda guarantee: queries.renewal_date(market, guarantee),
        "Expires": lambda guarantee: guarantee.expiry_date,
    }


def details(guarantee: Guarantee) -> dict[str, object]:
    market = guarantee.market
    always = {
        "Issued": guarantee.issue_date,
        "Lodged": guarantee.lodged_date,
        "Self-renewing": guarantee.self_renewing,
        "Related party": queries.is_related(guarantee),
        "Haircut": Percent(queries.haircut(market, guarantee, market.business_date)),
    }
    sometimes = {
        "Suspension without renewal": queries.suspension_date(market, guarantee),
        "Replaced by": guarantee.replaced_by,
        "Withdrawal agreed for": guarantee.withdrawal_date,
        "Demanded and unpaid": guarantee.money(guarantee.demanded),
        "Paid by the issuer": guarantee.money(guarantee.paid),
    }
    return always | {label: value for label, value in sometimes.items() if value}


def warnings(market: Market, guarantees: Sequence[Guarantee]) -> list[Note]:
    """What is due, or why a guarantee counts for nothing."""
    notes = []
    for guarantee in guarantees:
        if not guarantee.is_held or guarantee.replaced_by_id:
            continue
        deadlines = queries.deadlines(market, guarantee)
        if void := queries.void(market, guarantee, market.business_date):
            notes.append(Note(f"Guarantee {guarantee} counts for nothing. {void}.", "bad"))
        elif notice := deadlines.notice(market.business_date):
            late, stop = notice.kind != "reminded", deadlines.suspension_date
            said = (
                f"The renewal of guarantee {guarantee} {'was' if late else 'is'} due by {text(deadlines.renewal_date)}."
            )
            said += f" Without it, {guarantee.member} is suspended from {text(stop)}." if stop else ""
            notes.append(Note(said, "bad" if late else "warn"))
    return notes


def history(guarantee: Guarantee, letter_url: LetterUrl, scan_url: Callable[[Scan], str]) -> Table:
    market = guarantee.market
    shown: Columns = {
        "When": lambda event: market.local(event.at),
        "What": lambda event: event.get_kind_display(),
        "Note": lambda event: event.note,
        "Letter (PDF)": lambda event: event.letter and Link(event.letter, letter_url(event.letter)),
        "Scan": lambda event: event.scan and Link(event.scan, scan_url(event.scan)),
    }
    return Table("History", shown, list(guarantee.events.select_related("letter", "scan").order_by("-pk")))


def cap(member: Member) -> list[Block]:
    """How the opening cap is made up."""
    market = member.market
    if (split := caps.splits(market, [member]).get(member.pk)) is None:
        return []
    others = {name: split.allocated.get(name, market.money(0)) for name in caps.segments(market)[1:]}
    figures = {
        "Guarantees and cash": split.value,
        **{f"Less: {letters.label(name).lower()}": share for name, share in others.items()},
        **({"Less: blocked by margin": split.blocked} if split.blocked else {}),
        "Opening settlement cap": split.opening_cap,
    }
    return [Figures(figures)]


class Source(NamedTuple):
    name: str
    amount: Money
    shares: dict[str, Money]


def sources(member: Member, links: Sequence[Link] = ()) -> Table:
    """Each guarantee and each currency of cash, with how it is shared out."""
    market, cash = member.market, caps.cash(member, valuation.cover(member).holdings)
    shares = caps.shares(member)
    counting = [one for one in member.guarantees.held().order_by("pk") if queries.worth(market, one)]
    rows = [
        *(Source(f"Guarantee {one}", one.undrawn, shares[one]) for one in counting),
        *(Source(f"{code} cash", held, shares[code]) for code, held in cash.items()),
    ]

    def share_of(segment: str) -> Callable[[Source], Money]:
        return lambda source: source.shares.get(segment, Money.zero(source.amount.currency))

    shown: Columns = {
        "Collateral": lambda source: source.name,
        "Amount": lambda source: source.amount,
        **{letters.label(segment): share_of(segment) for segment in caps.segments(market)},
        "Unallocated": lambda source: source.amount - sum(source.shares.values(), Money.zero(source.amount.currency)),
    }
    return Table(
        "Allocation",
        shown,
        [source for source in rows if source.amount or source.shares],
        "There is nothing to allocate until a guarantee or cash is lodged.",
        links,
        "Unallocated collateral serves the settlement cap, except what margin needs beyond the other segments.",
    )


def shares_in_words(change: Allocation) -> str:
    return "; ".join(f"{letters.label(name)} {share}" for name, share in change.shares.items()) or "All unallocated"


def change_columns(market: Market, letter_url: LetterUrl) -> Columns:
    return {
        "Collateral": lambda change: change.source,
        "New allocation": shares_in_words,
        "Status": lambda change: Status(change.status),
        "Submitted": lambda change: market.local(change.submitted_at),
        "For": lambda change: change.due_date,
        "Letter (PDF)": lambda change: change.letter and Link(change.letter, letter_url(change.letter)),
    }
