"""The only way in which a staff page writes: a button, a form to confirm, and one call to a service."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from clearinghouse.errors import Refusal
from clearinghouse.pages.blocks import Form, Note, Page
from clearinghouse.pages.values import Link
from clearinghouse.staff.links import url_of
from clearinghouse.stamps import Stamp


@dataclass(frozen=True)
class Act:
    name: str
    label: str
    intro: str
    """What will happen, for the person who is about to confirm it."""
    perform: Callable[..., object]
    """Called with the record, `stamp` and the form's fields. If it returns a record, that is shown next."""
    form: type[forms.Form] = forms.Form
    initial: Callable[[Any], Mapping[str, Any]] = lambda record: {}
    offered: Callable[[Any], bool] = lambda record: True
    """Whether to show the button. The service decides whether the act is allowed."""

    def page(self, request: HttpRequest, record: Model) -> Page | HttpResponse:
        data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
        form = self.form(data, files, initial=dict(self.initial(record)))
        refused = []
        if form.is_valid():
            try:
                outcome = self.perform(record, stamp=Stamp.now(request.user.get_username()), **form.cleaned_data)
            except Refusal as refusal:
                refused = [Note(str(refusal), "bad")]
            else:
                if isinstance(outcome, Model):
                    return redirect(url_of(outcome))
                messages.success(request, f"{self.label}: done.")
                return redirect(url_of(record))
        return Page(f"{self.label}: {record}", [*refused, Form(form, self.label, intro=self.intro)])


_offered_elsewhere: defaultdict[type[Model], list[Act]] = defaultdict(list)


def offer(model: type[Model], *acts: Act) -> None:
    """Add acts to the page of a record that a lower app owns."""
    _offered_elsewhere[model] += acts


def offered_on(model: type[Model]) -> list[Act]:
    return _offered_elsewhere[model]


def buttons(record: Model, acts: Iterable[Act]) -> list[Link]:
    return [Link(act.label, url_of(record, "act", act.name)) for act in acts if act.offered(record)]
