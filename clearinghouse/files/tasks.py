from typing import Any

from clearinghouse.files import services
from clearinghouse.files.models import Load
from clearinghouse.files.options import Options
from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp


@job("load_upload", urgent=True)
def load_upload(market: Market, stamp: Stamp, *, load_id: int, options: dict[str, Any], dry_run: bool) -> None:
    load = Load.objects.get(pk=load_id)
    services.load_upload(load, Options(**options), Stamp(load.by, stamp.at), dry_run=dry_run)
