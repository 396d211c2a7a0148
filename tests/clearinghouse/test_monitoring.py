import io
import json
import logging
from datetime import timedelta

import boto3
import moto
import pytest
import time_machine
from django.db.migrations.recorder import MigrationRecorder
from prometheus_client.parser import text_string_to_metric_families

from clearinghouse import blobs
from clearinghouse.monitoring.logs import JsonFormatter
from clearinghouse.runtime import storage
from tests.support.checks import refused
from tests.support.desk import Desk


def test_a_process_is_ready_only_with_its_own_tables_and_a_store_that_works(db, client, settings, tmp_path):
    assert client.get("/readyz").status_code == 200
    MigrationRecorder.Migration.objects.create(app="ledger", name="9999_later")
    (tmp_path / "files").touch()
    settings.STORAGES = settings.STORAGES | {"default": storage.configured("", tmp_path)}
    answer = client.get("/readyz")
    assert (answer.status_code, answer.json()) == (503, {"database": True, "tables": False, "storage": False})


def test_the_gauges_show_an_overdue_call_in_the_tokens_own_market(desk, tmp_path):
    Desk.open(tmp_path, code="OTHER")
    desk.deposit(B=1000)
    desk.trade()
    with time_machine.travel(desk.now + timedelta(days=2), tick=False):
        text = desk.api("auditor").get("/api/v1/metrics/").content.decode()
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    assert {sample.labels["market"] for sample in samples} == {"TEST"}
    read = {sample.name.removeprefix("clearinghouse_"): sample.value for sample in samples}
    assert [read[name] for name in ("calls_overdue", "days_behind", "oldest_untried_job_seconds")] == [1, 2, 172_800]


@pytest.mark.parametrize(("given", "kept"), [("abc-1", True), ('a "b"', False)])
def test_each_request_is_logged_under_its_id_and_without_its_address(db, client, caplog, given, kept):
    caplog.handler.setFormatter(JsonFormatter())
    with caplog.at_level(logging.INFO, "clearinghouse.requests"):
        answer = client.get("/account/set-password/x/a-secret/", headers={"X-Request-ID": given})
    line = json.loads(caplog.text.splitlines()[0])
    assert (line["request_id"], line["request_id"] == given) == (answer["X-Request-ID"], kept)
    assert (line["route"], line["status"]) == ("/account/set-password/<slug:uidb64>/<slug:token>/", answer.status_code)


def test_the_warning_for_a_mistyped_link_leaves_out_its_secret(db, client, monkeypatch):
    monkeypatch.setattr(logging.root.handlers[0], "stream", written := io.StringIO())
    assert client.get("/account/set-password/x/a-secret/)").status_code == 404
    assert written.getvalue().endswith("Not Found: /account/set-password/...\n")


def test_files_go_to_an_s3_store_when_one_is_named(settings, monkeypatch, tmp_path):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    with moto.mock_aws():
        bucket = boto3.resource("s3", region_name="us-east-1").create_bucket(Bucket="made-up")
        chosen = storage.configured("s3://made-up/house?region_name=us-east-1", tmp_path)
        settings.STORAGES = settings.STORAGES | {"default": chosen}
        sha256 = blobs.put(b"a notice")
        assert [stored.key for stored in bucket.objects.all()] == [f"house/{sha256[:2]}/{sha256}"]
        assert (list(blobs.every()), blobs.get(sha256)) == ([sha256], b"a notice")
    with refused("s3://bucket/folder"):
        storage.configured("s3://made-up?region=x", tmp_path)
