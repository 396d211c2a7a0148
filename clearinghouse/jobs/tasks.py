from clearinghouse.jobs import outbox
from clearinghouse.jobs.models import Mail
from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@job("send_mail")
def send_mail(market: Market | None, stamp: Stamp, *, mail_id: int) -> None:
    outbox.send(Mail.objects.get(pk=mail_id), stamp)
