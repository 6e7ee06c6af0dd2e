"""The order in which the writers of one process get the write lock, and how they fare."""

import math
import threading
from collections import deque
from typing import NamedTuple


class LockUse(NamedTuple):
    """One write. If it never got the lock, it held it for no time."""

    waited_seconds: float
    held_seconds: float


class Turns:
    """A lock that threads get in the order in which they asked for it.

    A plain lock goes to whichever thread runs next. That is mostly the one that has just released
    it, so a loop of short writes would keep a sheet waiting until the loop ends.
    """

    def __init__(self) -> None:
        self._guard = threading.Lock()
        # The first in the queue has the turn.
        self._queue: deque[threading.Event] = deque()

    def __len__(self) -> int:
        return len(self._queue)

    def take(self, within_seconds: float) -> bool:
        own, granted = threading.Event(), False
        with self._guard:
            self._queue.append(own)
            if len(self._queue) == 1:
                return True
        try:
            granted = own.wait(within_seconds)
        finally:
            if not granted:
                self._leave(own)
        return granted

    def pass_on(self) -> None:
        self._leave(self._queue[0])

    def _leave(self, place: threading.Event) -> None:
        with self._guard:
            self._queue.remove(place)
            if self._queue:
                self._queue[0].set()


class Progress:
    """Tracks whether this process's writes get through. Only the turn's holder updates it."""

    def __init__(self, patience_seconds: float) -> None:
        self._patience = patience_seconds
        # From when to when writes have been tried, with none getting through.
        self._failing: tuple[float, float] | None = None
        self._disk_failed_at = -math.inf

    def begin(self, now: float) -> None:
        self._failing = (now - self._seconds_failing(now), math.inf)

    def end(self, now: float, *, got_through: bool) -> None:
        self._failing = None if got_through else (now - self._seconds_failing(now), now)

    def note_bad_disk(self, now: float) -> None:
        self._disk_failed_at = now

    def has_bad_disk(self, now: float) -> bool:
        """Whether the disk has failed lately.

        A later success proves nothing: a full disk still takes a write that needs no room.
        """
        return now - self._disk_failed_at <= self._patience

    def is_stuck(self, now: float) -> bool:
        return self._seconds_failing(now) > self._patience

    def _seconds_failing(self, now: float) -> float:
        """For how long writes have failed. That is 0 once nobody has tried for a while."""
        first, last = self._failing or (now, now)
        return min(now, last) - first if now - last <= self._patience else 0
