"""The front's one thread. Each round reads all that has arrived, and then hands work on."""

import selectors
import signal
import socket
import sys
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from app.domain.gaps import Cause, Gap
from app.front.connections import Connection, Shared
from app.front.protocol import Order, Plan, Status
from app.front.requests import Requests
from app.front.streams import KERNEL_STAMPS, Channel, ask_for_stamps

BACKLOG = 4096
_MOST_CONNECTIONS = 8192
_SPARE_FILES = 32
# The longest wait for a socket. It is short, since a stamp can be early by twice this.
_LONGEST_WAIT_SECONDS = 0.02
# Not reading for longer is a gap: a large body would fill its buffer, or a stamp would be late.
_LONGEST_UNREAD = timedelta(seconds=2 if KERNEL_STAMPS else 0.5)
# A connection that is idle for less may be about to bring a sheet.
_IDLE_SECONDS = 1
_SILENT_SECONDS, _SILENT_SECONDS_WHEN_STOPPING = 120, 5


def run(
    plan: Plan, listener: socket.socket, orders: socket.socket, threads: Sequence[socket.socket]
) -> None:
    """The front's process. It ignores signals, and ends when the application does."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    room = min(_raise_file_limit() - len(threads) - _SPARE_FILES, _MOST_CONNECTIONS)
    front = Front(plan, listener, orders, threads, room)
    while not front.orders.is_closed:
        front.run_round()


def _raise_file_limit() -> int:
    """Raise the limit on open files as far as needed and allowed, and return it."""
    if sys.platform == "win32":
        return 512  # what select() can watch there
    import resource

    usual, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * _MOST_CONNECTIONS
    allowed = wanted if most == resource.RLIM_INFINITY else min(wanted, most)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, most))
        return allowed
    return usual


class Front:
    """The loop over all sockets. `room` is the most connections that it may keep open."""

    def __init__(
        self,
        plan: Plan,
        listener: socket.socket,
        orders: socket.socket,
        threads: Sequence[socket.socket],
        room: int,
    ) -> None:
        self._selector = selectors.DefaultSelector()
        self._requests = Requests(plan, threads, self._selector)
        host, port = listener.getsockname()[:2]
        self._shared = Shared(self._selector, self._requests, host, port, datetime.now(UTC))
        self._listener, self._room = listener, room
        self._closed_at: datetime | None = None
        self._swept_at = time.monotonic()
        self._unanswered_orders = 0
        self.orders = Channel(orders, self._selector, self._take_order)
        listener.setblocking(False)
        ask_for_stamps(listener)
        self._selector.register(listener, selectors.EVENT_READ)

    def run_round(self) -> None:
        began, shared = datetime.now(UTC), self._shared
        has_new_connections = False
        for key, events in self._selector.select(_LONGEST_WAIT_SECONDS):
            if key.data:
                key.data.ready(events)
            else:
                has_new_connections = True
        has_read_all = not has_new_connections or self._accept_all()
        if (now := datetime.now(UTC)) - shared.read_until > _LONGEST_UNREAD:
            cause = Cause.STALL if has_read_all else Cause.SATURATION
            self._requests.note(Gap(cause, shared.read_until, now))
        if has_read_all:
            shared.read_until = began
        if shared.is_stopping and self._closed_at is None:
            self._stop_listening()
        self._requests.start_queued()
        self._drop_stale()
        for _ in range(self._unanswered_orders):
            self.orders.tell(self._status())
        self._unanswered_orders = 0

    def _accept_all(self) -> bool:
        """Accept and read new connections. Returns whether none is left waiting.

        They are read only after the last is accepted, or a steady stream would never let this end.
        """
        accepted: list[Connection] = []
        is_empty = False
        while len(accepted) < BACKLOG and self._make_room():
            try:
                own, peer = self._listener.accept()
            except ConnectionError:
                continue
            except OSError as error:
                is_empty = isinstance(error, BlockingIOError)
                break
            with suppress(OSError):
                own.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            accepted.append(Connection(own, peer[0], self._shared))
        if len(accepted) == BACKLOG:
            # The kernel's queue was full, so it has turned others away.
            self._requests.note(Gap(Cause.SATURATION, self._shared.read_until, datetime.now(UTC)))
        for connection in accepted:
            connection.ready(selectors.EVENT_READ)
        if not (is_empty or accepted):
            # The listener stays ready, so the selector will not wait.
            time.sleep(0.001)
        return is_empty

    def _make_room(self) -> bool:
        """When all files are in use, the connection that has been idle longest gives way."""
        if len(self._shared.connections) >= self._room:
            self._close_idle(at_most=1)
        return len(self._shared.connections) < self._room

    def _close_idle(self, at_most: int) -> None:
        idle, before = self._shared.idle, time.monotonic() - _IDLE_SECONDS
        for _ in range(at_most):
            connection = next(iter(idle), None)
            if connection is None or idle[connection] > before:
                return
            # Its request may have come since the selector looked.
            since = idle[connection]
            connection.ready(selectors.EVENT_READ)
            if idle.get(connection) == since:
                connection.close()

    def _drop_stale(self) -> None:
        shared, now = self._shared, time.monotonic()
        if shared.is_stopping:
            self._close_idle(at_most=len(shared.idle))
        if now < self._swept_at + 1:
            return
        self._swept_at = now
        self._requests.limits.drop_unused_accounts(now)
        patience = _SILENT_SECONDS_WHEN_STOPPING if shared.is_stopping else _SILENT_SECONDS
        for connection in list(shared.connections):
            if connection.active_at < now - patience and not connection.awaits_answer:
                connection.close()

    def _take_order(self, _: Channel, order: Order) -> None:
        if order.parties is not None:
            self._requests.callers.parties = order.parties
        self._shared.is_stopping |= order.stop
        self._unanswered_orders += 1

    def _stop_listening(self) -> None:
        self._closed_at = self._shared.read_until
        self._selector.unregister(self._listener)
        self._listener.close()

    def _status(self) -> Status:
        requests, shared = self._requests, self._shared
        if self._closed_at:
            requests.note(Gap(Cause.SHUTDOWN, self._closed_at, datetime.now(UTC)))
        gaps, requests.gaps = requests.gaps, []
        oldest_sheet = requests.oldest_sheet()
        return Status(
            stored_until=min(shared.read_until, oldest_sheet or shared.read_until),
            gaps=gaps,
            in_hand=Counter(request.lane for request in requests.unanswered),
            refused=requests.refused,
            connections=len(shared.connections),
            has_stopped=bool(self._closed_at and not (shared.connections or requests.unanswered)),
        )
