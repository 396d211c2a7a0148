"""Serializer fields that the apps' routes share."""

from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers


@extend_schema_field({"type": "string", "format": "decimal", "example": "1250.50"})
class Amount(serializers.ReadOnlyField):
    """A string with the decimals of the market's currency."""

    def to_representation(self, value: Decimal) -> str:
        plain: str = self.context["view"].market.money(value).plain()
        return plain


@extend_schema_field({"type": "string", "format": "decimal", "example": "0.0425"})
class Exact(serializers.ReadOnlyField):
    """A price, rate or unrounded result: a string with every digit that matters."""

    def to_representation(self, value: Decimal) -> str:
        digits = f"{value:zf}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits


def code(source: str, **options: Any) -> serializers.CharField:
    """The code of a related record."""
    return serializers.CharField(source=source, read_only=True, **options)
