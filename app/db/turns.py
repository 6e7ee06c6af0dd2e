"""The order in which the writers of one process get the write lock."""

import threading
from collections import deque
from typing import NamedTuple


class LockUse(NamedTuple):
    """One write. If it never got the lock, it held it for no time."""

    waited_seconds: float
    held_seconds: float


class Turns:
    """First come, first served.

    A plain lock goes to whichever thread runs next. That is mostly the one that has just released
    it, so a loop of short writes would keep a sheet waiting until the loop ends.
    """

    def __init__(self) -> None:
        self._guard = threading.Lock()
        # The first has the turn.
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
