from tests.support.guarantees import BANK, row


def add(desk):
    """The standard market has no settlement cap, so the allocation is a record made by hand."""
    member = desk.member("G")
    desk.load(collateral=f"reference,member,type,currency,amount,issuer,issued,expires\n{row('BG-1', 'G', 1)}")
    desk.carry_out("approve-issuer", member, issuer=BANK, jurisdiction="Oman", amount="1")
    member.allocations.create(
        currency="AED", amounts={}, submitted_at=desk.now, due_date=desk.market.business_date, status="refused"
    )
