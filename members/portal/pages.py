"""The portal's pages for accounts, documents, reports and the user's password."""

from collections.abc import Sequence

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from clearinghouse.documents import downloads
from clearinghouse.documents.models import Document
from clearinghouse.pages.blocks import Block, Columns, Form, Page, Table, paged
from clearinghouse.pages.values import Status
from clearinghouse.reports import pages as reports
from clearinghouse.stamps import Stamp
from members import queries, tables
from members.models import InvestorAccount, User
from members.portal.frame import Visit, page, url
from members.services import users

DOCUMENT_COLUMNS: Columns = {
    "Number": lambda document: document.number,
    "Kind": lambda document: document.definition.title,
    "Member": lambda document: document.content["member"]["code"],
    "Business date": lambda document: document.business_date,
    "Download": lambda document: downloads.links(document, lambda part: url("download", document.number, part)),
}


def documents_of(visit: Visit) -> QuerySet[Document]:
    return visit.viewer.restrict(Document.objects.order_by("-pk"))


def trading_members(visit: Visit) -> Sequence[Block]:
    reasons = queries.suspension_reasons(visit.market)
    columns = {
        "Code": lambda member: member.code,
        "Name": lambda member: member.name,
        "Status": lambda member: Status(queries.status_of(reasons[member.pk])),
    }
    served = list(visit.member.trading_members.all())
    return [Table("Trading members", columns, served)] if served else []


@page("accounts/", menu=(60, "Accounts"))
def accounts(visit: Visit) -> Page:
    investors = visit.viewer.restrict(InvestorAccount.objects.select_related("member").order_by("member_id", "code"))
    columns = {
        "Account": str,
        "Member": lambda account: account.member,
        "Capacity": lambda account: account.get_capacity_display(),
        "DVP": lambda account: account.dvp,
        "Foreign": lambda account: account.foreign,
    }
    investor_table = Table("Investor accounts", columns, paged(visit.request, investors))
    return Page("Accounts", [*trading_members(visit), tables.trading_accounts(visit.member), investor_table])


@page("documents/", menu=(70, "Documents"))
def documents(visit: Visit) -> Page:
    empty = "Your first statement comes at the end of the business day."
    return Page("Documents", [Table("", DOCUMENT_COLUMNS, paged(visit.request, documents_of(visit)), empty)])


@page("documents/<slug:number>/<slug:part>/")
def download(visit: Visit, number: str, part: str) -> Page | HttpResponseBase:
    return downloads.in_browser(visit.request, get_object_or_404(documents_of(visit), number=number), part)


@page("reports/", menu=(80, "Reports"))
def report_list(visit: Visit) -> Page:
    return Page("Reports", [reports.catalogue(lambda name: url("report", name))])


@page("reports/<str:name>/")
def report(visit: Visit, name: str) -> Page | HttpResponseBase:
    return reports.report(visit.request, visit.market, name)


@page("password/")
def password(visit: Visit) -> Page | HttpResponseBase:
    request = visit.request
    user = User.objects.get(username=request.user.get_username())
    form = PasswordChangeForm(user, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return Page("Change your password", [Form(form, "Change password")])
    users.change_password(user, form.cleaned_data["new_password1"], Stamp.now(user.username))
    update_session_auth_hash(request, user)
    messages.success(request, "Your password is changed.")
    return redirect("portal:home")
