"""The front over real connections."""

import json
import select
import socket
import time
from datetime import UTC, datetime, timedelta

import pytest

from app.domain.gaps import Cause
from app.front import limits, loop, requests
from app.front.lanes import RouteLane
from app.front.refusals import Answer, Refusal
from app.front.streams import KERNEL_STAMPS
from tests.front.rig import MAX_BODY_BYTES, Rig, request


def now():
    return datetime.now(UTC)


def causes(status):
    return {gap.cause for gap in status.gaps}


@pytest.fixture(autouse=True)
def _a_slow_test_is_no_stall(monkeypatch):
    monkeypatch.setattr(loop, "_LONGEST_UNREAD", timedelta(minutes=5))


@pytest.fixture
def rig():
    with Rig() as started:
        yield started


def test_a_sheet_is_stamped_when_it_arrives_although_no_thread_is_free(rig):
    for _ in range(5):
        rig.connect(request())
    running, gate = rig.jobs(), now()
    assert len(running) == 4
    running[0][1]()
    assert rig.job()[0].arrived_at < gate


@pytest.mark.skipif(not KERNEL_STAMPS, reason="only Linux notes when a packet arrives")
def test_a_sheet_is_stamped_when_it_arrives_although_the_front_gets_no_processor(rig):
    time.sleep(0.05)  # The kernel switches its stamps on a moment after it is asked to.
    before = now()
    rig.connect(request())
    time.sleep(0.05)
    gate = now()
    assert before <= rig.job()[0].arrived_at < gate


def test_a_sheet_whose_last_byte_is_late_is_late(rig):
    client = rig.connect(request()[:-1])
    assert rig.jobs() == []
    gate = now()
    client.sendall(b"s")
    job, _ = rig.job()
    assert (job.body, job.arrived_at > gate) == (b"bids", True)


def test_clearing_is_told_to_wait_until_the_oldest_sheet_has_its_answer(rig):
    client = rig.connect(request())
    job, answer = rig.job()
    assert rig.status().stored_until <= job.arrived_at
    answer()
    assert rig.response(client).body == b"done"
    assert rig.status().stored_until > job.arrived_at


def test_a_sheet_is_stored_even_if_its_sender_has_gone(rig):
    rig.connect(request()).close()
    job, answer = rig.job()
    answer()
    assert job.body == b"bids"
    while (status := rig.status()).connections:
        pass
    assert (status.in_hand, status.gaps) == ({}, [])


def test_half_a_sheet_is_never_run(rig):
    rig.connect(request()[:-1]).close()
    assert rig.jobs() == []


def test_a_flood_gets_429_at_once_holds_no_gate_and_delays_no_rival(rig):
    flood = [rig.connect(request()) for _ in range(65)]
    refused = rig.response(flood[-1])
    assert (refused.status, refused.headers["Retry-After"]) == (429, "1")
    assert json.loads(refused.body)["code"] == "too_many_requests"
    rig.connect(request(token="b", body=b"rival"))
    assert sorted(job.body for job, _ in rig.jobs()) == [*[b"bids"] * 4, b"rival"]
    status = rig.status()
    assert (status.refused, status.gaps) == ({(RouteLane.SHEETS, Refusal.OVER_LIMIT): 1}, [])


@pytest.mark.parametrize(("sent_at_once", "connection"), [(1, None), (100, "close")])
def test_requests_sent_ahead_of_a_429_are_not_read(rig, sent_at_once, connection):
    for _ in range(64):
        rig.connect(request())
    rig.status()
    refused = rig.response(rig.connect(request() * sent_at_once))
    assert (refused.status, refused.headers["Connection"]) == (429, connection)
    assert rig.status().refused == {(RouteLane.SHEETS, Refusal.OVER_LIMIT): 1}


@pytest.mark.parametrize(("token", "held"), [("a", {Cause.SATURATION}), ("invented", set())])
def test_a_traders_sheet_for_which_there_is_no_memory_holds_the_gate(rig, monkeypatch, token, held):
    monkeypatch.setattr(limits, "_BODIES_IN_ALL", 40_000)
    browser = ["Accept: text/html"]
    refused = rig.response(rig.connect(request(token=token, body=bytes(50_000), headers=browser)))
    assert refused.status == 503
    assert "The server is busy" in refused.body.decode()
    assert "A kiszolgáló leterhelt" in refused.body.decode()
    assert causes(rig.status()) == held


@pytest.mark.parametrize(("path", "held"), [("/sheets", {Cause.FAILURE}), ("/ordinary", set())])
def test_a_sheet_on_which_the_application_fails_holds_the_gate(rig, path, held):
    client = rig.connect(request(path))
    rig.job()[1](None)
    assert (rig.response(client).status, causes(rig.status())) == (500, held)


def test_a_front_that_stood_still_holds_the_gate(rig, monkeypatch):
    monkeypatch.setattr(loop, "_LONGEST_UNREAD", timedelta(seconds=0.05))
    time.sleep(0.06)
    assert causes(rig.status()) == {Cause.STALL}


@pytest.mark.parametrize(("sheets", "pages"), [(0, 8), (1, 4)])
def test_pages_make_room_for_sheets_but_never_stop(rig, sheets, pages):
    for _ in range(sheets):
        rig.connect(request())
    for token in "abcdefghij":
        rig.connect(request("/ordinary", token))
    rig.connect(request("/probes"))
    paths = [job.environ["PATH_INFO"] for job, _ in rig.jobs()]
    assert sorted(paths) == ["/ordinary"] * pages + ["/probes"] + ["/sheets"] * sheets


def test_no_download_is_built_for_a_party_that_does_not_read_its_last(rig, monkeypatch):
    monkeypatch.setattr(requests, "_UNSENT_TO_A_PARTY", 1000)
    monkeypatch.setattr("app.front.streams.Stream.write", _but_not_to_clients)
    slow = rig.connect(request("/downloads"))
    rig.job()[1](Answer(200, [], bytes(1000)))
    for token in "ab":
        rig.status()
        rig.connect(request("/downloads", token, token.encode()))
    assert [job.body for job, _ in rig.jobs()] == [b"b"]
    monkeypatch.undo()
    assert len(rig.response(slow).body) == 1000
    assert rig.job()[0].body == b"a"


def _but_not_to_clients(stream, write=loop.Channel.write):
    if isinstance(stream, loop.Channel):
        write(stream)


def test_when_all_files_are_in_use_an_idle_connection_gives_way(monkeypatch):
    monkeypatch.setattr(loop, "_IDLE_SECONDS", 0)
    with Rig(room=4) as rig:
        sending = rig.connect(request(body=b"slow")[:-1])
        rig.status()
        idle = [rig.connect() for _ in range(2)]
        rig.status()
        idle += [rig.connect() for _ in range(10)]
        rig.connect(request(token="b"))
        assert rig.job()[0].body == b"bids"
        assert rig.is_closed(idle[0])
        sending.sendall(b"w")
        assert rig.job()[0].body == b"slow"
        assert rig.status().gaps == []


def test_when_no_connection_can_give_way_the_gate_is_held(monkeypatch):
    with Rig(room=2) as rig:
        for _ in range(3):
            rig.connect(request())
        waiting_since = now()
        assert len(rig.jobs()) == 2
        monkeypatch.setattr(loop, "_LONGEST_UNREAD", timedelta(0))
        status = rig.status()
        assert (causes(status), status.stored_until < waiting_since) == ({Cause.SATURATION}, True)


def test_a_stop_answers_all_that_is_in_hand_and_holds_the_gates_after_it(rig):
    clients = [rig.connect(request()) for _ in range(6)]
    status = rig.status(stop=True)
    assert (status.has_stopped, causes(status)) == (False, {Cause.SHUTDOWN})
    with pytest.raises(ConnectionRefusedError):
        rig.connect()
    for _ in clients:
        rig.job()[1]()
    answers = [rig.response(client) for client in clients]
    assert {(each.status, each.headers["Connection"]) for each in answers} == {(200, "close")}
    assert rig.status().has_stopped


def test_a_new_token_counts_towards_its_company_once_the_front_is_told(rig):
    rig.status(parties={})
    for token in "abcdef":
        rig.connect(request(token=token))
    assert len(rig.jobs()) == 4


def test_requests_on_one_connection_are_answered_in_order(rig):
    client = rig.connect(request(body=b"one") + request(body=b"two"))
    for body in (b"one", b"two"):
        job, answer = rig.job()
        answer(Answer(200, [], job.body))
        assert rig.response(client).body == body


def test_empty_lines_before_a_request_are_skipped(rig):
    client = rig.connect()
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for before, body, after in ((b"\r\n", b"one", b"\r\n"), (b"", b"two", b"")):
        client.sendall(before + request(body=b"\r\n" + body)[:-5])
        assert (rig.jobs(), select.select([client], [], [], 0)[0]) == ([], [])
        client.sendall(b"\r\n" + body + after)
        job, answer = rig.job()
        answer()
        assert (job.body, rig.response(client).status) == (b"\r\n" + body, 200)


def test_a_body_in_chunks_that_asks_first_is_taken(rig):
    head = b"PUT /sheets HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n"
    client = rig.connect(head + b"Expect: 100-continue\r\n\r\n")
    rig.until_readable(client)
    assert client.recv(100).startswith(b"HTTP/1.1 100")
    client.sendall(b"2\r\nbi\r\n2\r\nds\r\n0\r\n\r\n")
    job, _ = rig.job()
    assert (job.body, job.environ["CONTENT_LENGTH"]) == (b"bids", "4")
    assert "HTTP_TRANSFER_ENCODING" not in job.environ


@pytest.mark.parametrize(
    ("token", "chunk_bytes", "status"),
    [("invented", 1, 429), ("invented", 400, 200), ("a", 1, 200)],
)
def test_a_stranger_may_not_send_a_body_in_many_tiny_chunks(rig, token, chunk_bytes, status):
    head = request(token=token, body=b"").replace(
        b"Content-Length: 0", b"Transfer-Encoding: chunked"
    )
    chunk = b"%x\r\n%b\r\n" % (chunk_bytes, bytes(chunk_bytes))
    client = rig.connect(head + chunk * 120 + b"0\r\n\r\n")
    if status == 200:
        rig.job()[1]()
    assert (rig.response(client).status, rig.status().gaps) == (status, [])


def test_an_outsized_body_is_read_but_not_kept(rig):
    client = rig.connect()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * MAX_BODY_BYTES)
    client.sendall(request(body=bytes(MAX_BODY_BYTES + 1)))
    job, _ = rig.job()
    assert (job.body, int(job.environ["CONTENT_LENGTH"])) == (b"", MAX_BODY_BYTES + 1)


def test_the_application_gets_the_path_decoded_and_no_header_in_disguise(rig):
    headers = ["X_Forwarded_For: 198.51.100.7", "Cookie: a=1", "Cookie: b=2"]
    rig.connect(request("//%C5%91%20x?q=%20", headers=headers))
    environ = rig.job()[0].environ
    assert environ["PATH_INFO"].encode("latin-1").decode() == "/ő x"
    assert (environ["QUERY_STRING"], environ["HTTP_COOKIE"]) == ("q=%20", "a=1; b=2")
    assert "HTTP_X_FORWARDED_FOR" not in environ


@pytest.mark.parametrize(
    "sent",
    [
        b"\x16\x03\x01 not HTTP\r\n\r\n",
        request(headers=["Content-Length: 9"]),
        request("http://[broken/sheets"),
        b"GET / HTTP/1.1\r\nCookie: " + b"x" * 70_000,
    ],
    ids=["TLS", "two lengths", "broken address", "endless header"],
)
def test_a_malformed_request_gets_400_and_holds_no_gate(rig, sent):
    answer = rig.response(rig.connect(sent))
    assert (answer.status, json.loads(answer.body)["code"]) == (400, "bad_request")
    assert (rig.status().gaps, rig.jobs()) == ([], [])


def test_a_head_request_for_a_broken_address_gets_400_and_holds_no_gate(rig):
    client = rig.connect(request("http://[broken/", method="HEAD"))
    assert (rig.response(client, "HEAD").status, rig.status().gaps) == (400, [])


def test_a_silent_connection_is_closed_but_not_one_that_waits_for_us(rig, monkeypatch):
    waiting, silent = rig.connect(request()), rig.connect(request()[:-1])
    _, answer = rig.job()
    monkeypatch.setattr(loop, "_SILENT_SECONDS", 0)
    assert rig.is_closed(silent)
    answer()
    assert rig.response(waiting).status == 200
