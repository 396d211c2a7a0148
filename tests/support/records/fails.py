from settlement.fails.models import BuyIn, Fail
from settlement.instructions.models import Instruction


def add(desk):
    """A fail needs an end of day, which the standard desk has had. So this goes past the services."""
    day = desk.market.business_date
    desk.trade("B", "A", settlement_date=day)
    one = Instruction.objects.filter(market=desk.market, quantity__lt=0).latest("pk")
    whose = {name: getattr(one, name) for name in ("market", "member", "clearer", "instrument", "side", "cash")}
    fail = Fail.objects.create(instruction=one, quantity=100, opened_date=day, **whose)
    BuyIn.objects.create(fail=fail, mandatory=False, date=day, board="equities", quantity=100, value=fail.cash)
