from collections.abc import Iterator

from clearinghouse.ledger.queries import contents
from clearinghouse.verification import check
from collateral.guarantees.models import STATE, Event, Guarantee
from collateral.guarantees.services.lodging import asset_of
from collateral.queries import account_of


@check("guarantees against the ledger and their history")
def guarantees_match_their_records() -> Iterator[str]:
    latest = {event.guarantee_id: event for event in Event.objects.all()}
    for guarantee in Guarantee.objects.select_related("market", "member").order_by("pk"):
        name, account = f"{guarantee.market} guarantee {guarantee}", account_of(guarantee.member, "margin")
        posted = contents([account.ledger_account_id])[account.ledger_account_id].get(asset_of(guarantee), 0)
        if posted != (expected := guarantee.undrawn.amount if guarantee.is_held else 0):
            yield f"{name} stands at {expected}, but the ledger holds {posted} of it."
        for field in STATE:
            if (now := getattr(guarantee, field)) != (recorded := getattr(latest.get(guarantee.pk), field, None)):
                yield f"{name} has {field} {now}, but its history ends with {recorded}."
