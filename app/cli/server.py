"""Runs the production server, with the timed work, mail, webhooks and NAV's reports beside it."""

import ctypes
import gc
import logging
import platform
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from functools import partial

import click
from flask import Flask
from flask.sessions import SecureCookieSessionInterface

from app import gateway, monitoring, translations
from app.cli.presence import Presence
from app.domain.access import TIMER
from app.domain.errors import Invalid, Unavailable
from app.domain.text import Text
from app.front import refusals
from app.front.callers import SessionCookie
from app.front.link import FrontEnded, Link
from app.front.loop import BACKLOG
from app.front.protocol import Plan
from app.usecases import accounts, events, messages, operations, tax
from app.usecases.frame import Call, Service

# systemd kills a service 90 seconds after asking it to stop.
_LONGEST_STOP_SECONDS = 75
_EVERY_SECONDS = 1
_COLLECT_AFTER_OBJECTS = 20_000
_M_ARENA_MAX = -8  # from malloc.h
log = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=BACKLOG)
    except (OSError, TypeError) as error:
        message = Text(
            "Cannot listen on {host}:{port} ({error}). Choose another.",
            host=host,
            port=port,
            error=str(error),
        )
        raise Invalid.at("--port", "cannot_listen", message) from None


def _repeat(name: str, work: Callable[[], object], stop: threading.Event) -> threading.Thread:
    def loop() -> None:
        while not stop.wait(_EVERY_SECONDS):
            try:
                work()
            except Unavailable as outage:
                log.warning("%s waits for the database: %s", name, outage.cause)
            except FrontEnded:
                return
            except Exception:
                log.exception("%s failed, and will be tried again", name)

    thread = threading.Thread(target=loop, name=name, daemon=True)
    thread.start()
    return thread


def collect_garbage_rarely() -> None:
    """Keep the collector from running for each sheet, which makes thousands of short-lived objects.

    What has been loaded by now is never freed, so it need not be scanned.
    """
    gc.collect()
    gc.freeze()
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)


def tune_for_many_threads() -> None:
    # A sheet's thread must get to run again after each of its calls to the database.
    sys.setswitchinterval(0.001)
    collect_garbage_rarely()
    # Otherwise each thread keeps for itself the memory that its largest request has freed.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def plan_for(service: Service, app: Flask, parties: Mapping[str, str]) -> Plan:
    sessions = SecureCookieSessionInterface
    cookie = SessionCookie(
        app.config["SESSION_COOKIE_NAME"],
        str(app.secret_key),
        sessions.salt,
        sessions.key_derivation,
    )
    return Plan(
        routes=gateway.routes_of(app),
        refusals=refusals.worded([translations.language(code) for code in translations.NAMES]),
        cookie=cookie,
        parties=parties,
        proxies=service.settings.proxies,
        limit_factor=service.settings.limit_factor,
        max_body_bytes=gateway.MAX_BODY_BYTES,
    )


def _warn_of_mail_server(service: Service) -> None:
    for warning in messages.check_mail_server(Call(service, TIMER)):
        log.warning("%s", warning)


def _start_timed_work(service: Service, presence: Presence, stop: threading.Event) -> None:
    def tick(track: operations.Track) -> None:
        # After an outage, auctions must be held before any of them is cleared.
        if presence.reported:
            report = operations.tick(Call(service, TIMER), track)
            for line in report.done:
                log.info(line)
            for line in report.failed:
                log.error(line)

    for track in operations.Track:
        _repeat(f"Timed work on {track.value}", partial(tick, track), stop)
    threading.Thread(target=_warn_of_mail_server, args=(service,), daemon=True).start()
    _repeat("Mail", lambda: messages.send_due_mail(Call(service, TIMER)), stop)
    _repeat("Webhooks", lambda: events.send_due_webhooks(Call(service, TIMER)), stop)
    _repeat("NAV", lambda: tax.report_due(Call(service, TIMER)), stop)


def run(service: Service, app: Flask, listener: socket.socket) -> None:
    """Serve until SIGTERM or Ctrl-C, and then answer all that is in hand."""
    monitoring.log_as_json()
    host, port = listener.getsockname()[:2]
    credentials = accounts.list_credentials(Call(service, TIMER))
    plan = plan_for(service, app, credentials.parties)
    with closing(Link(plan, listener, service.node.note)) as front:
        monitoring.watch_front(app, front.ask)
        tune_for_many_threads()
        presence = Presence(service, front, credentials)
        try:
            _serve(service, app, front, presence, f"http://{host}:{port}")
        except FrontEnded:
            raise click.ClickException("The server's front process has died.") from None


def _serve(service: Service, app: Flask, front: Link, presence: Presence, url: str) -> None:
    stopping, stopped = threading.Event(), threading.Event()
    presence.report()
    front.serve(app)
    reporter = _repeat("Presence", presence.report, stopped)
    _repeat("Credentials", presence.pass_on_credentials, stopping)
    _repeat("Warnings", presence.warn, stopping)
    _start_timed_work(service, presence, stopping)
    with suppress(KeyboardInterrupt):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.echo(f"Serving on {url}")
        front.wait()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    stopping.set()
    has_answered_all = _finish_what_is_in_hand(front)
    stopped.set()
    reporter.join()
    if not has_answered_all:
        raise click.ClickException("The server has stopped with requests unanswered.")
    try:
        presence.report_stop()
    except Unavailable as outage:
        log.warning("The stop could not be recorded: %s", outage.cause)


def _finish_what_is_in_hand(front: Link) -> bool:
    deadline = time.monotonic() + _LONGEST_STOP_SECONDS
    while not front.ask(stop=True).has_stopped:
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
