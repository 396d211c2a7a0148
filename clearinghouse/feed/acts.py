from functools import partial

from django import forms

from clearinghouse import roles
from clearinghouse.access import Login
from clearinghouse.approvals.forms import ActForm
from clearinghouse.approvals.registry import AT_ONCE, Act, Change, acts
from clearinghouse.approvals.subjects import USER, Subject
from clearinghouse.feed import webhooks
from clearinghouse.feed.models import Webhook
from clearinghouse.pages.blocks import Note
from clearinghouse.pages.values import Secret
from clearinghouse.stamps import Stamp

WEBHOOK = Subject(Webhook, owner=lambda webhook: webhook.user.member_id)
webhook_act = partial(
    Act, on=WEBHOOK, makers=roles.ADMINISTRATOR | roles.MEMBER_ADMINISTRATOR, checkers=AT_ONCE, people_only=True
)


class WebhookForm(ActForm):
    url = forms.URLField(label="Address", max_length=500, assume_scheme="https")


def _collect(webhook: Webhook, stamp: Stamp) -> Note:
    return Note(
        ["Copy the secret now. It is not shown again:", Secret(webhooks.collect_secret(webhook, stamp))], "good"
    )


def _not_the_requester(webhook: Webhook, login: Login) -> str:
    return "" if webhook.added_by == login.username else f"Only {webhook.added_by}, who asked for it, can collect it."


ADD = acts.add(
    webhook_act(
        name="add-webhook",
        label="Add a webhook",
        intro="The system's events are posted to it, once you have collected the secret that signs them.",
        on=USER,
        checkers=roles.ADMINISTRATOR,
        perform=webhooks.add,
        changes=lambda user, url: [Change(f"The events that {user} may see are posted to", None, url)],
        form=WebhookForm,
        offered=lambda user: user.is_system and user.is_active,
        rank=20,
    )
)
acts.add(
    webhook_act(
        name="collect-webhook-secret",
        label="Collect the secret",
        intro="It is shown once. Deliveries start now, with the events since the webhook was approved.",
        perform=_collect,
        offered=lambda webhook: webhook.status == "uncollected",
        bars=_not_the_requester,
        rank=10,
    )
)
acts.add(
    webhook_act(
        name="retry-webhook",
        label="Try again now",
        intro="The next attempt does not wait for its pause to end.",
        perform=webhooks.retry_now,
        offered=lambda webhook: webhook.status == "failing",
        rank=20,
    )
)
acts.add(
    webhook_act(
        name="remove-webhook",
        label="Remove",
        intro="Nothing more is posted to it. Its log stays.",
        perform=webhooks.remove,
        offered=lambda webhook: not webhook.removed_at,
    )
)
