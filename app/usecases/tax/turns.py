"""One process at a time talks to NAV, so that all together send at most one request a second."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import sleep
from typing import TypeVar

from sqlalchemy import select

from app.db.tables.tax import NavConnection
from app.domain.retries import pause_after
from app.domain.text import Text
from app.formats import xml
from app.formats.nav import api
from app.usecases.frame.service import Call, Tx, real_time, writing
from app.usecases.frame.settings import NavServer
from app.usecases.tax import client

T = TypeVar("T")
_PACE = timedelta(seconds=1)
# Longer than a request can take. After it, a process that is silent counts as dead.
_TURN = timedelta(minutes=4)


class TurnLost(Exception):
    """This process stalled for so long that another has taken over."""


def connection(tx: Tx) -> NavConnection | None:
    return tx.session.scalar(select(NavConnection))


def server_for(tx: Tx) -> NavServer | None:
    """Where this process may report to."""
    server = tx.service.settings.nav
    return server if server and not server.obstacle(sandbox=tx.installation.sandbox) else None


def is_switched_on(tx: Tx) -> bool:
    """Reporting stays on once any process had the settings, so that no other skips a document."""
    return bool(server_for(tx) or connection(tx))


def switch_on(tx: Tx) -> NavConnection:
    if (found := connection(tx)) is None:
        found = NavConnection(id=1, switched_on_at=real_time(), free_at=real_time(), failures=0)
        tx.session.add(found)
        tx.audit("nav.switched_on", "NAV")
    return found


class Turn:
    """The right to talk to NAV. Only its holder changes a report that is under way."""

    def __init__(self, call: Call, server: NavServer) -> None:
        self.call, self.server = call, server
        self._holder = secrets.token_hex(8)
        self._ready_at = real_time()

    def take(self) -> bool:
        with writing(self.call) as tx:
            row = switch_on(tx)
            if row.free_at > real_time():
                return False
            row.holder, row.free_at = self._holder, real_time() + _TURN
            return True

    @contextmanager
    def writing(self) -> Iterator[Tx]:
        """A transaction that prolongs the turn, or raises `TurnLost`."""
        with writing(self.call) as tx:
            row = switch_on(tx)
            if row.holder != self._holder:
                raise TurnLost
            row.free_at = real_time() + _TURN
            yield tx

    def ask(self, request: api.Request, read: Callable[[xml.Element], T]) -> T:
        sleep(max(self._ready_at - real_time(), timedelta()).total_seconds())
        with self.writing():
            pass  # This prolongs the turn, or finds that it is lost.
        try:
            return client.ask(self.server, request, read, real_time())
        finally:
            self._ready_at = real_time() + _PACE

    def end(self, error: Text | None) -> None:
        """After a failure, nobody has a turn for a while."""
        with self.writing() as tx:
            row = switch_on(tx)
            row.holder, row.error = None, error
            row.failures = row.failures + 1 if error else 0
            row.free_at = real_time() + (pause_after(row.failures) if error else _PACE)


def end_pause(tx: Tx) -> None:
    row = connection(tx)
    if row and row.holder is None:
        row.free_at = min(row.free_at, real_time() + _PACE)
