import pytest

from settlement.trades.models import Trade
from tests.support.checks import refused
from tests.support.presets import open_desk


@pytest.fixture
def riyadh(db, tmp_path):
    return open_desk(tmp_path, "muqassa")


def test_a_trades_settlement_date_must_fit_its_board(riyadh):
    assert len(riyadh.market.rules.boards) == 7
    for board, day in [("equities", 16), ("nomu", 23), ("otc_equities", 23), ("buy_in_equities", 16)]:
        riyadh.trade(board=board, settlement_date=f"2025-06-{day}", catch_up=False)
    with refused("The equities board settles from T+0 to T+5, which is 2025-06-16 to 2025-06-23."):
        riyadh.trade(settlement_date="2025-06-24")
    with refused("The buy_in_equities board settles at T+0, which is 2025-06-16."):
        riyadh.trade(board="buy_in_equities", settlement_date="2025-06-17")
    assert Trade.objects.count() == 4
