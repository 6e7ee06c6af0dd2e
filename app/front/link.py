"""The application's side: it starts the front, and runs the requests that the front hands over."""

import io
import logging
import multiprocessing
import socket
import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any
from wsgiref.types import WSGIApplication

from app.domain.gaps import Gap
from app.front import loop, protocol
from app.front.lanes import THREADS
from app.front.protocol import ARRIVED_AT, Job, Order, Plan, Status
from app.front.refusals import Answer

log = logging.getLogger(__name__)
_WSGI = {
    "wsgi.version": (1, 0),
    "wsgi.url_scheme": "http",
    "wsgi.multithread": True,
    "wsgi.multiprocess": False,
    "wsgi.run_once": False,
}


class FrontEnded(Exception):
    """The front's process is gone, and with it the requests that it had in hand."""


class Link:
    """Starts the front, which takes the listener over. No request runs until `serve`.

    `note` is called with each gap that the front reports.
    """

    def __init__(self, plan: Plan, listener: socket.socket, note: Callable[[Gap], None]) -> None:
        self._note = note
        ours, theirs = zip(*(socket.socketpair() for _ in range(1 + THREADS)), strict=True)
        # A fork would carry the whole application along, with its connections to the database.
        self._process = multiprocessing.get_context("spawn").Process(
            target=loop.run, args=(plan, listener, theirs[0], theirs[1:]), name="front"
        )
        self._process.start()
        for each in (listener, *theirs):
            each.close()
        self._orders, self._threads = ours[0], ours[1:]
        self._replies, self._asking = self._orders.makefile("rb"), threading.Lock()

    def serve(self, app: WSGIApplication) -> None:
        for channel in self._threads:
            threading.Thread(target=work, args=(app, channel), name="Requests", daemon=True).start()

    def ask(self, parties: Mapping[str, str] | None = None, *, stop: bool = False) -> Status:
        """Get the front's status. With `stop`, it accepts no more, and finishes what it has."""
        with self._asking:
            try:
                self._orders.sendall(protocol.packed(Order(parties, stop)))
            except OSError:
                raise FrontEnded from None
            status: Status | None = protocol.read_from(self._replies)
            if status is None:
                raise FrontEnded
            # Gaps are noted under the lock, so no thread sees a later `stored_until` before them.
            for gap in status.gaps:
                self._note(gap)
        return status

    def wait(self) -> None:
        """Block until the front has died."""
        self._process.join()

    def close(self) -> None:
        self._process.kill()
        self._process.join()


def work(app: WSGIApplication, channel: socket.socket) -> None:
    """Run one thread: read a job and send its answer, until the front has gone."""
    with channel, channel.makefile("rb") as jobs:
        while job := protocol.read_from(jobs):
            try:
                channel.sendall(protocol.packed(_answer(app, job)))
            except OSError:
                return
            del job  # or an idle thread would keep its last body


def _answer(app: WSGIApplication, job: Job) -> Answer | None:
    streams = {"wsgi.input": io.BytesIO(job.body), "wsgi.errors": sys.stderr}
    environ = {**job.environ, **_WSGI, **streams, ARRIVED_AT: job.arrived_at}
    heads: list[tuple[str, list[tuple[str, str]]]] = []
    chunks: list[bytes] = []

    def start(
        status: str, headers: list[tuple[str, str]], _: Any = None
    ) -> Callable[[bytes], None]:
        heads.append((status, headers))
        return chunks.append

    try:
        body = app(environ, start)
        try:
            chunks.extend(body)
        finally:
            if hasattr(body, "close"):
                body.close()
        status, headers = heads[-1]
        return Answer(int(status[:3]), headers, b"".join(chunks))
    except Exception:
        log.exception("A request failed")
        return None
