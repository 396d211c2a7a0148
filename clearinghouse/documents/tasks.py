from clearinghouse.documents import services
from clearinghouse.documents.models import Document
from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@job("deliver_document")
def deliver_document(market: Market, stamp: Stamp, *, document_id: int, mail_to: list[str]) -> None:
    services.deliver(Document.objects.get(pk=document_id), mail_to, stamp)
