from clearinghouse.feed import webhooks
from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@job("call_webhook")
def call_webhook(market: Market, stamp: Stamp, *, webhook_id: int) -> None:
    webhooks.serve(webhook_id, stamp)
