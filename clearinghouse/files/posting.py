"""Posting rows of a file kind as JSON. They pass through the same checks as a file's."""

from collections.abc import Callable
from itertools import chain
from types import NoneType
from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearinghouse import roles
from clearinghouse.api import once
from clearinghouse.api.views import MarketView
from clearinghouse.errors import Fault, Refusal
from clearinghouse.files import columns as types
from clearinghouse.files import services
from clearinghouse.files.kinds import Kind
from clearinghouse.files.models import Load
from clearinghouse.gate import open_to

LARGEST_BATCH = 20_000


class OutcomeSerializer(serializers.ModelSerializer[Load]):
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Load
        fields = ["added", "changed", "repeated", "warnings"]
        read_only_fields = fields


def posting(kind: Kind, description: str, example: dict[str, object]) -> Callable[..., Response]:
    """The `post` method of a view: one row or a list of them, taken whole or not at all."""
    row = row_schema(kind) | {"example": example}

    @open_to(kind.feeds)
    @extend_schema(
        description=f"{description} For {roles.in_words(kind.feeds)}.",
        request={
            "application/json": {
                "oneOf": [row, {"type": "array", "items": row, "minItems": 1, "maxItems": LARGEST_BATCH}]
            }
        },
        responses={200: OutcomeSerializer, 201: OutcomeSerializer},
        parameters=[once.PARAMETER],
    )
    def post(view: MarketView, request: Request, **_: Any) -> Response:
        market, records = view.market, records_of(kind, request.data)

        def load() -> Response:
            outcome = services.load_records(market, kind.name, records, view.stamp())
            return Response(OutcomeSerializer(outcome).data, 201 if outcome.added else 200)

        return once.answer_once(request, load)

    return post


def records_of(kind: Kind, data: Any) -> list[dict[str, str | None]]:
    rows = data if isinstance(data, list) else [data]
    if not 0 < len(rows) <= LARGEST_BATCH or not all(isinstance(row, dict) for row in rows):
        raise Refusal(
            "bad_body",
            gettext("Send one JSON object, or a list of 1 to {largest_batch:,} of them.").format(
                largest_batch=LARGEST_BATCH
            ),
        )
    names = [column.name for column in kind.columns]
    known, values = set(names), chain.from_iterable(map(dict.values, rows))
    if known.issuperset(chain.from_iterable(rows)) and set(map(type, values)) <= {str, NoneType}:
        return rows  # the usual batch, which the loops below would take twice as long to pass
    faults = [
        Fault(
            number,
            name,
            "",
            gettext("Give text, a number, true or false.")
            if name in known
            else gettext("There is no such field. Use: {names}.").format(names=", ".join(names)),
        )
        for number, row in enumerate(rows, 1)
        for name, value in row.items()
        if name not in known or isinstance(value, (list, dict))
    ]
    if faults:
        raise Refusal(
            "bad_rows",
            gettext("Nothing was taken. Fields that cannot be used: {count:,}.").format(count=len(faults)),
            faults,
        )
    return [
        {name: str(value).lower() if isinstance(value, bool) else value for name, value in row.items()} for row in rows
    ]


def row_schema(kind: Kind) -> dict[str, object]:
    def shape(column: types.Column) -> dict[str, object]:
        match column.type:
            case types.Number(places=0):
                return {"type": "integer", "format": "int64"}
            case types.Number():
                return {"type": "string", "format": "decimal"}
            case types.YesNo():
                return {"type": "boolean"}
            case types.Day():
                return {"type": "string", "format": "date"}
            case types.Instant():
                return {"type": "string", "format": "date-time"}
        return {"type": "string"}

    return {
        "type": "object",
        "additionalProperties": False,
        "required": [column.name for column in kind.columns if column.required],
        "properties": {column.name: shape(column) for column in kind.columns},
    }
