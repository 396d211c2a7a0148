"""Logs as JSON, with the id of the request or job in which each line was written."""

import json
import logging
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]

HEADER = "X-Request-ID"
requests = logging.getLogger("clearinghouse.requests")
_work: ContextVar[dict[str, object] | None] = ContextVar("work", default=None)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **(_work.get() or {}),
            **getattr(record, "fields", {}),
        }
        if request_id := getattr(getattr(record, "request", None), "id", None):  # Django logs after the middleware
            line["request_id"] = request_id
        if record.exc_info:
            line["error"] = self.formatException(record.exc_info)
        return json.dumps(line)


class WithoutSecretLinks(logging.Filter):
    """Django logs the address of each request that fails."""

    def filter(self, record: logging.LogRecord) -> bool:
        if hasattr(record, "request"):
            record.msg, record.args = re.sub(r"(/set-password/)\S+", r"\1...", record.getMessage()), None
        return True


@contextmanager
def working_on(**ids: object) -> Iterator[None]:
    token = _work.set(ids)
    try:
        yield
    finally:
        _work.reset(token)


def identify_requests(get_response: View) -> View:
    """Keep the caller's id if it is plain. The route is logged and not the address, which may hold a secret link."""

    def middleware(request: HttpRequest) -> HttpResponse:
        given, started = request.headers.get(HEADER, ""), time.monotonic()
        request_id = given if re.fullmatch(r"[A-Za-z0-9_.:-]{1,64}", given) else uuid.uuid4().hex
        vars(request)["id"] = request_id
        with working_on(request_id=request_id):
            response = get_response(request)
            fields = {
                "method": request.method,
                "route": request.resolver_match and f"/{request.resolver_match.route}",
                "status": response.status_code,
                "milliseconds": round((time.monotonic() - started) * 1000),
            }
            requests.info("Answered", extra={"fields": fields})
        response[HEADER] = request_id
        return response

    return middleware
