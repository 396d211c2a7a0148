from typing import Any

from drf_spectacular.openapi import AutoSchema

from clearinghouse.api.errors import ErrorSerializer

ERRORS = {
    "4XX": "Nothing changed: 400 bad input, 401 no valid token, 403 not allowed, 404 not found, 409 conflict, "
    "429 too many calls.",
    "5XX": "A fault on our side. It is safe to send the request again.",
}


class Schema(AutoSchema):
    """Adds the one error format to every operation, and describes the routes that list a frame."""

    def get_override_parameters(self) -> list[Any]:
        query = getattr(self.view, "query", None)
        return [query] if query else []

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer, "response").ref}}
            operation["responses"] |= {
                status: {"description": text, "content": content} for status, text in ERRORS.items()
            }
        return operation
