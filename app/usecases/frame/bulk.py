"""Writing thousands of rows in one transaction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from app.db.bulk import Bulk, Draft
from app.usecases.frame.planning import Prepared, noting_reads
from app.usecases.frame.service import Tx

R = TypeVar("R")


@contextmanager
def in_bulk(tx: Tx) -> Iterator[Bulk]:
    """Gathers rows, and stores them when the block ends. It may call `tx.audit` meanwhile."""
    bulk = Bulk(tx.session, tx.installation, tx.now, tx.actor.name)
    yield bulk
    bulk.store()


def store(tx: Tx, draft: Draft) -> None:
    """Store a draft's rows under the lock, which empties the draft."""
    with in_bulk(tx) as bulk:
        bulk.take(draft)


class _LockNeeded(Exception):
    """The work cannot go on as a plan."""


class Drafting:
    """A transaction in which `drafted` work reads, and the draft that takes its writes."""

    def __init__(self, tx: Tx, *, has_lock: bool) -> None:
        self.tx, self.draft, self._has_lock = tx, Draft(tx.session), has_lock

    def store_so_far(self) -> None:
        """Store the draft now, for a step that must query its rows or write through the session.

        In a plan this does not return: the work begins again, under the lock.
        """
        if not self._has_lock:
            raise _LockNeeded
        store(self.tx, self.draft)


def drafted(tx: Tx, work: Callable[[Drafting], R]) -> Prepared[R]:
    """Plan work that only reads and fills a draft. The lock is held just to store the draft."""
    planning = Drafting(tx, has_lock=False)

    def store_plan(locked: Tx) -> R:
        store(locked, planning.draft)
        return answer

    def work_under_lock(locked: Tx) -> R:
        drafting = Drafting(locked, has_lock=True)
        answer = work(drafting)
        drafting.store_so_far()
        return answer

    try:
        with noting_reads(tx) as still_holds:
            answer = work(planning)
    except _LockNeeded:
        return Prepared(lambda _: True, work_under_lock)
    return Prepared(still_holds, store_plan)
