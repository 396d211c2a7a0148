from collections.abc import Iterator

from clearinghouse.approvals.models import Request
from clearinghouse.audit.models import Entry
from clearinghouse.verification import check


@check("requests against the audit log")
def requests_are_as_audited() -> Iterator[str]:
    made, decided = {}, {}
    for action, by, detail in Entry.objects.filter(action__startswith="request.").values_list("action", "by", "detail"):
        if action == "request.made":
            made[detail["request"]] = detail["sha256"]
        else:
            decided[detail["request"]] = (action.removeprefix("request."), by)
    for request in Request.objects.select_related("decided_by").order_by("pk").iterator():
        status, by = decided.get(request.pk, (Request.Status.PENDING, ""))
        if made.pop(request.pk, None) != request.content_hash():
            yield f"{request} is not what was asked for."
        elif status != request.status or (request.decided_by and request.decided_by.username != by):
            yield f"{request} was not decided as it says."
    for number in sorted(made):
        yield f"Request {number} is missing."
