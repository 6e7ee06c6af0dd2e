"""Webhooks, sent to receivers of our own on loopback."""

import threading
import time
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from app.domain.access import TIMER
from app.domain.errors import Invalid
from app.domain.events import Endpoint
from app.usecases import events
from app.usecases.events import delivery, posting
from app.usecases.frame.service import Call


class Receiver(ThreadingHTTPServer):
    """It gives the `answers` in turn, and then 204. An answer is a status or a function."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.host, self.answers, self.requests = f"127.0.0.1:{self.server_port}", [], []
        self.url = f"http://{self.host}/hook?desk=1"

    @property
    def ids(self):
        return [int(headers["webhook-id"].split("_")[1]) for headers, _ in self.requests]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append((dict(self.headers), body))
        answer = self.server.answers.pop(0) if self.server.answers else 204
        if status := answer(self) if callable(answer) else answer:
            self.send_response(status)
            self.send_header("Location", f"http://{self.server.host}/elsewhere")
            self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def _serving():
    with Receiver() as receiver:
        threading.Thread(target=receiver.serve_forever, args=[0.01], daemon=True).start()
        yield receiver
        receiver.shutdown()


@pytest.fixture
def subscribe(world):
    def add(user, **more):
        receiver = stack.enter_context(_serving())
        receiver.allowed = world.admin.post("/webhook-hosts", {"host": receiver.host})["id"]
        receiver.made = user.post("/webhooks", {"url": receiver.url} | more)
        return receiver

    with ExitStack() as stack:
        yield add


def start(world):
    return events.send_due_webhooks(Call(world.service, TIMER))


def send(world):
    for thread in start(world):
        thread.join()


def ids_of(user):
    return [each["id"] for each in user.items("/events")]


def test_a_receiver_gets_its_users_events_once_and_can_check_their_signature(
    world, band, subscribe
):
    own, rival = subscribe(world.a), subscribe(world.b, types=["sheet.received"])
    world.a.bid(band, (10, 7430))
    world.finish(band)
    send(world)
    send(world)
    checker = Webhook(own.made["secret"])
    verified = [checker.verify(body, headers) for headers, body in own.requests]
    assert verified == world.a.items("/events")[2:]
    assert [each["type"] for each in verified][:2] == ["sheet.received", "auction.published"]
    assert rival.requests == []
    with pytest.raises(WebhookVerificationError):
        Webhook(rival.made["secret"]).verify(own.requests[0][1], own.requests[0][0])
    assert "whsec_" not in str(world.a.items("/webhooks")) + str(world.auditor.items("/audit"))


@pytest.mark.parametrize("status", [500, 307])
def test_a_failure_or_a_redirect_is_tried_again_in_order(world, band, subscribe, status):
    world.a.bid(band, (10, 7430))
    receiver = subscribe(world.a, after=0)
    receiver.answers = [200, status]
    first, second, third = ids_of(world.a)
    send(world)
    send(world)
    assert receiver.ids == [first, second]
    (webhook,) = world.a.items("/webhooks")
    assert (webhook["status"], webhook["delivered_until"]) == ("failing", first)
    assert str(status) in webhook["error"]
    world.a.post(f"/webhooks/{webhook['id']}/retry")
    send(world)
    assert receiver.ids == [first, second, second, third]
    assert world.a.items("/webhooks")[0]["status"] == "active"


def test_nothing_goes_to_a_host_that_is_not_allowed_and_nothing_is_lost(
    world, band, subscribe, monkeypatch
):
    receiver = subscribe(world.a, after=0)
    world.admin.delete(f"/webhook-hosts/{receiver.allowed}")
    world.b.post("/webhooks", {"url": receiver.url}, expect={"host_not_allowed"})
    monkeypatch.setattr(delivery, "MOST_ATTEMPTS", 1)
    send(world)
    assert receiver.requests == []
    assert world.a.items("/webhooks")[0]["status"] == "given_up"
    world.admin.post("/webhook-hosts", {"host": receiver.host})
    world.a.post(f"/webhooks/{receiver.made['id']}/retry")
    send(world)
    assert receiver.ids == ids_of(world.a)


def test_a_receiver_that_hangs_delays_no_write_and_no_other_receiver(world, band, subscribe):
    slow, quick = subscribe(world.a, after=0), subscribe(world.b, after=0)
    may_answer = threading.Event()
    slow.answers = [lambda _: may_answer.wait(30) and 200]
    hanging, other = start(world)
    other.join()
    world.b.bid(band, (10, 7430))
    send(world)
    assert quick.ids == ids_of(world.b)
    assert hanging.is_alive()
    may_answer.set()
    hanging.join()
    assert slow.ids == ids_of(world.a)


def test_an_answer_that_trickles_in_is_cut_off(world, band, subscribe, monkeypatch):
    def trickle(handler):
        for byte in b"HTTP/1.0 200 OK\r\n" + b"X" * 600:
            try:
                handler.wfile.write(bytes([byte]))
            except OSError:
                return
            time.sleep(0.05)

    monkeypatch.setattr(posting, "TIMEOUT_SECONDS", 0.3)
    subscribe(world.a, after=0).answers = [trickle]
    send(world)
    assert "did not answer" in world.a.items("/webhooks")[0]["error"]


def test_a_user_has_few_webhooks_and_loses_them_when_switched_off(world, band, subscribe):
    receiver = subscribe(world.a, after=0)
    for _ in range(4):
        world.a.post("/webhooks", {"url": receiver.url})
    world.a.post("/webhooks", {"url": receiver.url}, expect="too_many_webhooks")
    for active in (False, True):
        world.office.patch("/users/a@test.example", {"active": active})
    send(world)
    assert receiver.requests == []


@pytest.mark.parametrize(
    ("url", "host", "target"),
    [
        ("https://Desk.Example", "desk.example:443", "/"),
        ("https://desk.example:8443/a/b?c=d", "desk.example:8443", "/a/b?c=d"),
        ("http://[::1]:9000/", "[::1]:9000", "/"),
    ],
)
def test_an_address_is_read_as_its_host_and_target(url, host, target):
    endpoint = Endpoint.read(url)
    assert (str(endpoint.host), endpoint.target) == (host, target)


@pytest.mark.parametrize(
    "url",
    [
        *("desk.example", "http://desk.example/", "ftp://desk.example/", "https://[/", "https:///"),
        *("https://desk.example@other.example/", "https://desk.example\\.other.example/"),
        *("https://desk.example:0/", "https://desk.example:99999/", "https://a..example/"),
        *("https://desk.example/a b", "https://desk.example/#a", "https://\u212a.example/"),
    ],
)
def test_an_address_that_is_unencrypted_or_unclear_is_refused(url):
    with pytest.raises(Invalid):
        Endpoint.read(url)
