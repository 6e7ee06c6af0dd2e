"""Runs the production server, with the timed work, the mail and NAV's reports beside it."""

import ctypes
import gc
import logging
import platform
import signal
import socket
import sys
import threading
from collections.abc import Callable

import click
from flask import Flask
from waitress.server import create_server

from app.domain.access import TIMER
from app.domain.errors import Invalid, Unavailable
from app.domain.text import Text
from app.gateway import MAX_BODY_BYTES
from app.monitoring import JsonLines
from app.usecases import bidding, messages, operations, tax
from app.usecases.frame import Call, Service, real_time

# A request has no stamp until a thread has it, so there are far more threads than connections
# to the database.
_THREADS = 256
_EVERY_SECONDS = 1
_COLLECT_AFTER_OBJECTS = 20_000
_M_ARENA_MAX = -8  # from malloc.h
log = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        message = Text(
            "Cannot listen on {host}:{port} ({error}). Choose another.",
            host=host,
            port=port,
            error=str(error),
        )
        raise Invalid.at("--port", "cannot_listen", message) from None


class _Presence:
    """This process counts as up since it started, or since the database last failed it."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._up_since = real_time()
        self.reported = False

    def report(self) -> None:
        if not self.reported:
            self._up_since = real_time()
        try:
            held = bidding.report_presence(
                Call(self._service, TIMER), self._up_since, bidding.SERVER_PRESENT_FOR, real_time()
            )
        except Unavailable:
            self.reported = False
            raise
        self.reported = True
        for line in held:
            log.warning(line)


def _repeat(name: str, work: Callable[[], object], stop: threading.Event) -> None:
    def loop() -> None:
        while not stop.wait(_EVERY_SECONDS):
            try:
                work()
            except Unavailable as outage:
                log.warning("%s waits for the database: %s", name, outage.cause)
            except Exception:
                log.exception("%s failed, and will be tried again", name)

    threading.Thread(target=loop, name=name, daemon=True).start()


def collect_garbage_rarely() -> None:
    """Keep the collector from running for each sheet, which makes thousands of short-lived objects.

    What has been loaded by now is never freed, so it need not be scanned.
    """
    gc.collect()
    gc.freeze()
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)


def _tune_for_many_threads() -> None:
    # A request is stamped only when its thread gets to run.
    sys.setswitchinterval(0.001)
    collect_garbage_rarely()
    # Otherwise each thread keeps for itself the memory that its largest request has freed.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def run(service: Service, app: Flask, listener: socket.socket) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    logging.getLogger("alembic").setLevel(logging.WARNING)
    presence, stop = _Presence(service), threading.Event()

    def tick() -> None:
        # After an outage, auctions must be held before any of them is cleared.
        if presence.reported:
            report = operations.tick(Call(service, TIMER))
            for line in report.done:
                log.info(line)
            for line in report.failed:
                log.error(line)

    _tune_for_many_threads()
    server = create_server(
        app,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=4 * _THREADS,
        asyncore_use_poll=True,
        # Above our own limit, so that a body somewhat too large gets our clearer refusal.
        max_request_body_size=32 * MAX_BODY_BYTES,
        ident="Tieline",
        # The application decides, by its setting, whether to trust a proxy's headers.
        clear_untrusted_proxy_headers=False,
    )
    presence.report()
    _repeat("Presence", presence.report, stop)
    _repeat("Timed work", tick, stop)
    _repeat("Mail", lambda: messages.send_due_mail(Call(service, TIMER)), stop)
    _repeat("NAV", lambda: tax.report_due(Call(service, TIMER)), stop)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    host, port = listener.getsockname()[:2]
    click.echo(f"Serving on http://{host}:{port}")
    try:
        server.run()
    finally:
        stop.set()
