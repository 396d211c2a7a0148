import base64
import hashlib
import hmac
import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_network

import pytest

from clearinghouse.approvals.models import Request
from clearinghouse.feed import queries, services, transport
from clearinghouse.feed.models import Event, Webhook
from tests.support.checks import refused, words_of
from tests.support.races import race

LOOPBACK = [ip_network("127.0.0.1/32")]


def read(desk, who, query=""):
    return desk.api(who).get(desk.url(f"events/?{query}")).json()


def note(desk, text, *members):
    ids = [desk.member(code).pk for code in members]
    services.publish(desk.market, "margin.changed", desk.stamp, members=ids, text=text)


def test_each_system_reads_the_events_that_concern_it(desk):
    start = read(desk, "staff")["cursor"]
    desk.deposit(B=1000)
    desk.trade("T", "B", trade_id="1")

    def seen(who):
        return {(e["kind"], e["data"]["member"]) for e in read(desk, who, f"after={start}")["events"]}

    assert seen("T") == {("trades.booked", "T"), ("member.suspended", "T")}
    assert seen("G") >= seen("T") | {("member.suspended", "G")}
    assert {member for _, member in seen("B")} == {"B"}
    assert {kind for kind, _ in seen("feed")} == {"trades.booked", "member.suspended"}
    assert seen("staff") == seen("G") | seen("B")
    assert seen("bank") == set()
    [booked] = read(desk, "T", "kind=trades.booked")["events"]
    assert booked["data"] == {"member": "T", "sides": 1, "trade_ids": ["1"], "booked_date": "2025-06-16"}


def test_a_large_batch_is_one_event_for_each_member(desk):
    desk.load(
        trades="trade_id,symbol,quantity,price,buyer,seller\n" + "".join(f"{n},AAA,1,10,A,A\n" for n in range(101))
    )
    [event] = read(desk, "staff", "kind=trades.booked")["events"]
    assert (event["data"]["sides"], event["data"]["trade_ids"]) == (202, None)


def test_a_cursor_walks_each_event_once_and_moves_past_those_of_others(desk):
    cursor, texts = read(desk, "A")["cursor"], []
    for number, member in enumerate("ABAAB"):
        note(desk, number, member)
    while (page := read(desk, "A", f"after={cursor}&page_size=2"))["events"]:
        texts, cursor = texts + [event["data"]["text"] for event in page["events"]], page["cursor"]
    assert (texts, page["cursor"]) == ([0, 2, 3], queries.latest_number(desk.market.pk))
    assert read(desk, "A", "after=999")["error"]["code"] == "cursor_ahead"


def test_a_cursor_never_skips_an_event_that_commits_late(live_desk):
    desk, api = live_desk, live_desk.api("staff")
    start = read(desk, "staff")["cursor"]

    def overtake():
        note(desk, "quick")
        return api.get(desk.url(f"events/?after={start}")).json()

    meanwhile = race(lambda: note(desk, "slow"), overtake)
    afterwards = read(desk, "staff", f"after={meanwhile['cursor']}")
    assert [[event["data"]["text"] for event in page["events"]] for page in (meanwhile, afterwards)] == [
        ["quick"],
        ["slow"],
    ]
    # The control: a cursor on ids would have passed it.
    assert Event.objects.get(data__text="slow").pk < Event.objects.get(data__text="quick").pk


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.calls.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.answers.pop(0) if self.server.answers else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(settings):
    settings.WEBHOOK_NETWORKS = LOOPBACK
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.calls, server.answers, server.url = [], [], f"http://127.0.0.1:{server.server_port}/hook?a=1"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def subscribe(desk, url):
    """A's administrator asks, and the house approves. Returns the secret."""
    desk.carry_out("add-webhook", desk.user("A", system=True), maker="A", url=url)
    page = words_of(desk.act("A", "collect-webhook-secret", Webhook.objects.get()))
    return next(word for word in page.split() if word.startswith("whsec_"))


def tick(desk, seconds=0):
    desk.now += timedelta(seconds=seconds)
    services.start_deliveries(desk.now)
    desk.work_off_jobs(kind="call_webhook")


def carried(receiver):
    return [[event["data"]["text"] for event in json.loads(body)["events"]] for _, _, body in receiver.calls]


def test_a_webhook_gets_its_systems_events_signed(desk, receiver):
    note(desk, "before", "A")
    key = base64.b64decode(subscribe(desk, receiver.url).removeprefix("whsec_"))
    note(desk, "mine", "A")
    note(desk, "theirs", "B")
    tick(desk)
    tick(desk)
    [(path, headers, body)] = receiver.calls
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    assert (
        headers["webhook-signature"]
        == "v1," + base64.b64encode(hmac.new(key, signed, hashlib.sha256).digest()).decode()
    )
    assert (path, carried(receiver)) == ("/hook?a=1", [["mine"]])
    assert "Sent Status 204." in words_of(desk.browser("A").get("/portal/logins/"))


def test_a_failed_delivery_is_tried_again_in_order_and_a_redirect_is_not_followed(desk, receiver):
    subscribe(desk, receiver.url)
    receiver.answers = [500, 307]
    note(desk, 1, "A")
    tick(desk)
    note(desk, 2, "A")
    for seconds in (4, 1, 9, 1):
        tick(desk, seconds)
    assert carried(receiver) == [[1], [1, 2], [1, 2]]
    assert {path for path, _, _ in receiver.calls} == {"/hook?a=1"}
    log = desk.api("A").get(desk.url("events/deliveries/")).json()["results"]
    assert [row["outcome"] for row in log] == ["Status 500.", "Status 307. Redirects are not followed.", "Status 204."]
    assert desk.api("B").get(desk.url("events/deliveries/")).json()["results"] == []


def test_a_backlog_goes_out_in_parts_and_nothing_once_the_system_is_deactivated(desk, receiver):
    subscribe(desk, receiver.url)
    services.publish_each(desk.market, "margin.changed", desk.stamp, [([desk.member("A").pk], {"text": 0})] * 101)
    tick(desk)
    desk.act("A", "deactivate-user", desk.user("A", system=True))
    note(desk, "late", "A")
    tick(desk)
    assert list(map(len, carried(receiver))) == [100, 1]


def test_an_internal_address_is_refused_when_asked_for_and_again_at_each_delivery(desk, receiver, settings):
    subscribe(desk, receiver.url)
    settings.WEBHOOK_NETWORKS = []
    again = desk.act("A", "add-webhook", desk.user("A", system=True), url=receiver.url.replace("http:", "https:"))
    assert "is an internal one" in words_of(again)
    note(desk, 1, "A")
    tick(desk)
    assert (receiver.calls, Request.objects.count()) == ([], 1)
    assert "is an internal one" in Webhook.objects.get().deliveries.get().outcome


@pytest.mark.parametrize("host", ["::1", "::ffff:127.0.0.1", "64:ff9b::7f00:1", "2002:7f00:1::"])
def test_loopback_is_known_in_each_of_its_spellings(host):
    with refused("internal"):
        transport.check_host(host, "https")


@pytest.mark.parametrize("url", ["ftp://127.0.0.1/", "https://name:word@127.0.0.1/", "https://127.0.0.1:99999/"])
def test_an_odd_address_is_refused(url):
    with refused("Give an https:// address"):
        transport.check_url(url)


def test_a_receiver_that_speaks_no_tls_gets_nothing(receiver):
    with refused("No answer"):
        transport.post(receiver.url.replace("http:", "https:"), b"{}", {})
    assert receiver.calls == []
