"""A worker keeps the posted trades that it has read. Whatever it holds, margin must equal a full run's."""

import pytest
from django.db import transaction

from margin import services
from margin.runs import posted
from margin.runs.models import MarginRun, ProvisionalLoad
from tests.support.races import race


@pytest.fixture
def desk(live_desk):
    live_desk.deposit(A=10_000, B=10_000, G=10_000)
    return live_desk


def post(desk, quantity, **more):
    return desk.trade(quantity=quantity, buyer_account="X", live=True, **more)


def run(desk):
    services.run_and_check_cover(desk.market, "intraday", desk.stamp)


def held(desk):
    return sorted(posted._by_market[desk.market.pk].trades["quantity"])


def test_two_workers_each_catch_up_with_what_the_other_has_margined(desk, monkeypatch):
    memories, runs, total = [{}, {}], MarginRun.objects.count(), 0
    monkeypatch.setattr(posted, "MOST_CHUNKS", 2)
    for worker, quantity in [(0, 1), (1, 2), (1, 4), (0, 8), (0, 16), (1, 32)]:
        monkeypatch.setattr(posted, "_by_market", memories[worker])
        post(desk, quantity)
        total += quantity
        assert desk.margin("A") == sum(held(desk)) == total
    assert MarginRun.objects.count() == runs


def test_a_batch_that_commits_after_a_later_one_is_not_missed(desk):
    post(desk, 1)
    desk.trade("G", "T", 1, 20, "BBB", live=True)
    earlier = []

    def overtake():
        later = desk.trade("G", "T", 2, 20, "BBB", live=True)
        return later.pk

    later = race(lambda: earlier.append(post(desk, 4, catch_up=False).pk), overtake)
    desk.catch_up()
    assert list(ProvisionalLoad.objects.order_by("pk").values_list("load", flat=True))[-2:] == [later, *earlier]
    assert earlier[0] < later
    assert (desk.margin("A"), held(desk)) == (5, [1, 1, 2, 4])


def test_an_update_that_is_rolled_back_leaves_nothing_in_memory(desk):
    post(desk, 1)
    with transaction.atomic():
        post(desk, 2)
        assert desk.margin("A") == 3
        transaction.set_rollback(True)
    post(desk, 4)
    assert (desk.margin("A"), held(desk)) == (5, [1, 4])


def test_a_new_run_takes_the_place_of_what_was_held(desk):
    post(desk, 1)
    run(desk)
    assert not ProvisionalLoad.objects.exists()
    post(desk, 2)
    assert (desk.margin("A"), held(desk)) == (3, [2])


def test_a_trade_that_is_both_in_the_run_and_still_marked_counts_once(desk, monkeypatch):
    post(desk, 1, catch_up=False)
    with monkeypatch.context() as patch:
        patch.setattr(services.blocking, "due_marks", lambda market: [])  # it committed just after the run had looked
        run(desk)
    assert (desk.margin("A"), desk.column("margin", "stale")["A"]) == (1, "yes")
    post(desk, 2)
    assert (desk.margin("A"), held(desk)) == (3, [1, 2])
