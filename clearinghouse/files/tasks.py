from clearinghouse.files import uploads
from clearinghouse.files.models import Load
from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@job("take_upload", urgent=True)
def take_upload(market: Market, stamp: Stamp, *, load_id: int, approval: tuple[int, str] | None) -> None:
    load = Load.objects.get(pk=load_id)
    uploads.take(load, Stamp(load.by, stamp.at, approval))
