from settlement.fails.models import BuyIn, Fail
from settlement.instructions.models import Instruction


def add(desk):
    """Nothing on the standard desk is due yet, so this goes past the services."""
    day = desk.market.business_date
    one = Instruction.objects.filter(market=desk.market, quantity__lt=0).latest("pk")
    whose = {name: getattr(one, name) for name in ("market", "member", "clearer", "instrument", "side", "cash")}
    fail = Fail.objects.create(instruction=one, quantity=-one.quantity, opened_date=day, **whose)
    BuyIn.objects.create(fail=fail, mandatory=False, date=day, board="equities", quantity=fail.quantity, value=1)
