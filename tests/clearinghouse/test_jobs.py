from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from queue import Empty

import pytest
from django.core import mail
from django.db import transaction
from kombu import Connection

from clearinghouse import locks
from clearinghouse.errors import Conflict, Refusal
from clearinghouse.jobs import outbox, services
from clearinghouse.jobs.models import Job
from clearinghouse.jobs.registry import job
from clearinghouse.runtime import broker
from tests.support.checks import refused
from tests.support.races import race

ran = []


@job("test_job")
def a_job(market, stamp, *, error=""):
    ran.append(market.code)
    if error:
        raise Refusal("no", "Put it right.") if error == "refusal" else OSError("The disk is full")


@pytest.fixture(autouse=True)
def _nothing_has_run():
    ran.clear()


def enqueue(desk, **arguments):
    return services.enqueue("test_job", desk.market, desk.stamp, **arguments)


def test_a_job_runs_once_however_often_it_is_delivered(desk):
    queued = enqueue(desk)
    assert [services.run(queued.pk).status for _ in range(2)] == ["done", "done"]
    assert ran == ["TEST"]


def test_a_job_is_undone_with_the_act_that_made_it(desk):
    with transaction.atomic():
        queued = enqueue(desk)
        transaction.set_rollback(True)
    assert services.run(queued.pk) is None


def test_a_refused_job_fails_at_once_and_says_why(desk):
    failed = services.run(enqueue(desk, error="refusal").pk)
    assert (failed.status, failed.error) == ("failed", "Put it right.")


def test_a_crashing_job_is_tried_five_times_and_then_waits_for_staff(desk):
    queued = enqueue(desk, error="crash")
    assert [services.run(queued.pk).status for _ in range(6)] == ["waiting"] * 4 + ["failed"] * 2
    assert len(ran) == 5
    services.retry(queued, desk.stamp)
    assert services.run(queued.pk).error == "OSError: The disk is full"
    assert len(ran) == 6
    with refused("Only a failed job", kind=Conflict):
        services.retry(queued, desk.stamp)


def test_a_job_whose_worker_died_runs_again(desk):
    queued = enqueue(desk)
    Job.objects.filter(pk=queued.pk).update(status="running", attempts=1)
    assert services.run(queued.pk).status == "done"


def test_a_job_that_another_process_holds_is_left_alone(live_desk):
    queued = enqueue(live_desk)
    assert race(lambda: locks.hold(locks.Lock.JOB, queued.pk), lambda: services.run(queued.pk)).status == "waiting"
    assert ran == []


def test_beat_sends_a_lost_job_again_after_a_while(desk, settings):
    messages = settings.HOME / "broker"
    enqueue(desk)
    sent = []
    for seconds in (0, 10, 31):
        before = len(list(messages.glob("*")))
        services.send_waiting(desk.now + timedelta(seconds=seconds))
        sent.append(len(list(messages.glob("*"))) - before)
    assert sent == [1, 0, 1]


def test_mail_goes_out_once_with_a_subject_of_one_line(desk):
    for _ in range(2):
        outbox.post(
            desk.market,
            desk.stamp,
            key="k",
            to=["a@example.invalid"],
            subject="One\r\nBcc: two",
            body="",
            attachments={},
        )
    desk.work_off_jobs()
    assert [(message.subject, message.bcc) for message in mail.outbox] == [("One Bcc: two", [])]


def test_the_broker_never_shows_a_message_that_is_half_written(tmp_path):
    options = {"data_folder_in": str(tmp_path), "data_folder_out": str(tmp_path)}
    writer, reader = (Connection(transport=broker.Transport, transport_options=options).channel() for _ in range(2))
    sent, read = [{"number": number, "padding": "x" * 100_000} for number in range(200)], []
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(lambda: [writer._put("urgent", message) for message in sent])
        while not writing.done() or reader._size("urgent"):
            with suppress(Empty):
                read.append(reader._get("urgent"))
    assert sorted(read, key=lambda message: message["number"]) == sent
