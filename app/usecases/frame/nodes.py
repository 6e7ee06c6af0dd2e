"""The servers that share the database, and what this process has still to tell them."""

import os
import secrets
import socket
import threading
import time
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.database import Database
from app.db.tables.frame import Installation, Node
from app.domain.gaps import Cause, Gap, merged

# A server reports every second.
_LOST_AFTER = timedelta(seconds=10)
_LISTEN_EVERY_SECONDS = 0.1


class OwnNode:
    """This process. Its gaps are in real time, and wait here since the database may be down."""

    def __init__(self) -> None:
        self.id = secrets.token_hex(8)
        # True in `tieline serve`, which knows every sheet that it has stamped and reports on them.
        self.reports = False
        self.gaps: Sequence[Gap] = ()
        self.counts: Counter[Cause] = Counter()
        self._lost_ids: set[str] = set()
        self._changing = threading.Lock()

    def note(self, gap: Gap) -> None:
        with self._changing:
            self.gaps = merged(self.gaps, gap)
            self.counts[gap.cause] += 1

    def forget(self, reported: Sequence[Gap], now: datetime) -> None:
        """A gap is kept while it can hold a gate that is still to be set, as by a fallback."""
        with self._changing:
            self.gaps = [gap for gap in self.gaps if gap not in reported or now <= gap.last_gate]

    def count_lost(self, lost: Sequence[Node]) -> None:
        """Count a gap for each server that has been lost since the last call."""
        ids = {node.id for node in lost}
        self.counts.update(Cause.LOST_SERVER for _ in ids - self._lost_ids)
        self._lost_ids = ids

    def row(self) -> Node:
        return Node(id=self.id, host=socket.gethostname(), process_id=os.getpid())


class Roll(NamedTuple):
    """The servers by their state. One is lost if it stopped reporting without shutting down.

    One that is only `silent` may be frozen or cut off, and so may still be taking sheets.
    """

    running: list[Node]
    silent: list[Node]
    ended: list[Node]

    @property
    def lost(self) -> list[Node]:
        return self.silent + self.ended

    @property
    def differing_rulebooks(self) -> list[str]:
        """The ids of the files that are not the same on all running nodes, or missing on some."""
        shelves = [node.rulebooks for node in self.running]
        ids = {rulebook_id for shelf in shelves for rulebook_id in shelf}
        return sorted(each for each in ids if len({shelf.get(each) for shelf in shelves}) > 1)

    @property
    def furthest_behind(self) -> Node | None:
        """The running server that has answered the least far. Clearing waits for it."""
        return min(self.running, key=lambda node: node.stored_until, default=None)


def roll_call(session: Session, own: OwnNode, now: datetime) -> Roll:
    """`now` is real time."""
    rows = session.scalars(select(Node).order_by(Node.host, Node.process_id)).all()
    heard = [node for node in rows if node.id == own.id or now <= node.seen_at + _LOST_AFTER]
    # A restarted container has the host name and the process id that it had before.
    places = {(node.host, node.process_id) for node in heard}
    roll = Roll([], [], [])
    for node in rows:
        if node.id != own.id and _has_died_here(node):
            roll.ended.append(node)
        elif node in heard:
            roll.running.append(node)
        elif (node.host, node.process_id) in places:
            roll.ended.append(node)
        else:
            roll.silent.append(node)
    return roll


def wait_for_a_report(database: Database, now: datetime) -> bool:
    """Whether a server of any release is running. Older ones have no row, but all report.

    A recent report may be a stopped server's last, so this waits until that one would be lost.
    """
    last_report = select(Installation.seen_at)
    known = database.first_row(last_report)
    if known is None or abs(now - known.seen_at) > _LOST_AFTER:
        return False
    deadline = time.monotonic() + (known.seen_at + _LOST_AFTER - now).total_seconds()
    while time.monotonic() < deadline:
        time.sleep(_LISTEN_EVERY_SECONDS)
        if database.first_row(last_report) != known:
            return True
    return False


def _has_died_here(node: Node) -> bool:
    """On its own machine, a killed server is known at once, so a restart need not wait for it."""
    if os.name != "posix" or node.host != socket.gethostname():
        return False
    try:
        os.kill(node.process_id, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
