"""A front on loopback that goes round when the test says so, with the test as its application."""

import http.client
import select
import socket
import time
from contextlib import ExitStack
from hashlib import sha256

from app import translations
from app.front import protocol, refusals
from app.front.callers import SessionCookie
from app.front.lanes import THREADS, Route, RouteLane
from app.front.loop import Front
from app.front.protocol import Order, Plan
from app.front.refusals import Answer

MAX_BODY_BYTES = 100_000
PLAN = Plan(
    routes=[Route(f"/{lane.value}", frozenset({"GET", "PUT"}), lane) for lane in RouteLane],
    refusals=refusals.worded([translations.language(code) for code in translations.NAMES]),
    cookie=SessionCookie("session", "secret", "salt", "hmac"),
    parties={sha256(token.encode()).hexdigest(): token for token in "abcdefghijk"},
    proxies=0,
    limit_factor=1,
    max_body_bytes=MAX_BODY_BYTES,
)
DONE = Answer(200, [("Content-Type", "text/plain")], b"done")


def request(path="/sheets", token="a", body=b"bids", method="PUT", headers=()):
    lines = [f"{method} {path} HTTP/1.1", "Host: tieline.example", *headers]
    lines += [f"Authorization: Bearer {token}", f"Content-Length: {len(body)}", "", ""]
    return "\r\n".join(lines).encode() + body


class Rig(ExitStack):
    def __init__(self, room=500):
        super().__init__()
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0), backlog=1000))
        pairs = [tuple(map(self.enter_context, socket.socketpair())) for _ in range(1 + THREADS)]
        (self._orders, *self._threads), (orders, *threads) = zip(*pairs, strict=True)
        self.address = listener.getsockname()
        self.front = Front(PLAN, listener, orders, threads, room)
        self.callback(self._close_the_front)

    def _close_the_front(self):
        for connection in list(self.front._shared.connections):
            connection.close()
        self.front._selector.close()

    def connect(self, data=b""):
        client = self.enter_context(socket.create_connection(self.address, timeout=20))
        client.sendall(data)
        return client

    def until_readable(self, *sockets):
        deadline = time.monotonic() + 20
        while not (ready := select.select(sockets, [], [], 0)[0]):
            assert time.monotonic() < deadline
            self.front.run_round()
        return ready

    def _message(self, channel):
        received = bytearray()
        while not (messages := list(protocol.taken_from(received))):
            self.until_readable(channel)
            received += channel.recv(2**20)
        return messages[0]

    def job(self):
        """The next request that a thread gets, and a function that answers it."""
        thread = self.until_readable(*self._threads)[0]
        return self._message(thread), lambda answer=DONE: thread.sendall(protocol.packed(answer))

    def jobs(self):
        """All that threads get before any of them answers."""
        self.status()
        return [self.job() for _ in select.select(self._threads, [], [], 0)[0]]

    def status(self, **order):
        self._orders.sendall(protocol.packed(Order(**order)))
        return self._message(self._orders)

    def response(self, client, method="PUT"):
        self.until_readable(client)
        with http.client.HTTPResponse(client, method=method) as response:
            response.begin()
            response.body = response.read()
        return response

    def is_closed(self, client):
        self.until_readable(client)
        return client.recv(1) == b""
