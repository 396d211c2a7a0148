from clearinghouse.documents.models import Document
from clearinghouse.pages.blocks import Page, Table, paged
from margin.calls import tables
from members.portal.frame import Visit, page, url


def notice_url(notice: Document) -> str:
    return url("download", notice.number, "pdf")


@page("calls/", menu=(40, "Calls"), clearing_only=True)
def calls(visit: Visit) -> Page:
    columns = {
        "Call": str,
        "Business date": lambda call: call.business_date,
        **tables.columns(visit.market, notice_url),
    }
    rows = paged(visit.request, visit.member.calls.prefetch_related("notices").order_by("-pk"))
    return Page("Margin calls", [Table("", columns, rows, "You have had no margin call.")])
