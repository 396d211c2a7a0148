"""Addresses of staff pages."""

from django.contrib import admin
from django.db.models import Model
from django.urls import reverse

from clearinghouse.markets.models import Market
from clearinghouse.pages.values import Link


def url_of(record: Model, page: str = "change", *arguments: object) -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{page}", args=[record.pk, *arguments])


def page_of(record: object) -> str | None:
    """The address of a record's page, if it has one."""
    return url_of(record) if isinstance(record, Model) and admin.site.is_registered(type(record)) else None


def link_to(record: Model, value: object = None) -> Link:
    return Link(record if value is None else value, url_of(record))


def list_url(model: type[Model], **filters: object) -> str:
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist", query=filters)


def home_url(market: Market) -> str:
    return reverse("admin:index", query={"market": market.code})


def report_url(market: Market, name: str) -> str:
    return reverse("admin:report", args=[name], query={"market": market.code})
