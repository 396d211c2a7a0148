from clearinghouse.jobs.registry import job
from clearinghouse.markets.models import Market
from clearinghouse.stamps import Stamp
from members.users.models import User
from members.users.services import credentials


@job("mail_password_link")
def mail_password_link(market: Market | None, stamp: Stamp, *, user_id: int) -> None:
    credentials.mail_link(User.objects.get(pk=user_id))
