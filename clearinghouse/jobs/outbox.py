"""Outgoing mail: stored with the act that causes it, and sent afterwards."""

from collections.abc import Mapping, Sequence

from django.core.mail import EmailMessage
from django.db import transaction

from clearinghouse import blobs
from clearinghouse.jobs import services as jobs
from clearinghouse.jobs.models import Mail
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@transaction.atomic
def post(
    market: Market | None,
    stamp: Stamp,
    *,
    key: str,
    to: Sequence[str],
    subject: str,
    body: str,
    attachments: Mapping[str, str] | None = None,
) -> Mail:
    """Queue a message, unless one with this key is there already."""
    message = {
        "recipients": list(to),
        "subject": " ".join(subject.split()),  # a header is one line
        "body": body,
        "attachments": dict(attachments or {}),
        "created_at": stamp.at,
    }
    mail, is_new = Mail.objects.get_or_create(market=market, key=key, defaults=message)
    if is_new:
        jobs.enqueue("send_mail", market, stamp, mail_id=mail.pk)
    return mail


def send(mail: Mail, stamp: Stamp) -> None:
    if mail.sent_at:
        return
    message = EmailMessage(mail.subject, mail.body, to=mail.recipients)
    for name, sha256 in mail.attachments.items():
        message.attach(name, blobs.get(sha256))
    message.send()
    Mail.objects.filter(pk=mail.pk).update(sent_at=stamp.at)
