"""What one process's threads know of each other's timed work. It only saves time and effort.

Nothing here keeps data right: the write lock does that, across processes too.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from app.usecases.frame.service import Service
from app.usecases.operations.rests import Rest

_LONGEST_WAIT_SECONDS = 30


class Pacing:
    def __init__(self) -> None:
        # Two billing runs would render every document twice.
        self.billing_run = threading.Lock()
        # Set while timed billing last found nothing to do.
        self.billing_rest: Rest | None = None
        self._urgent_jobs = 0
        self._changed = threading.Condition()

    @contextmanager
    def urgently(self) -> Iterator[None]:
        with self._changed:
            self._urgent_jobs += 1
        try:
            yield
        finally:
            with self._changed:
                self._urgent_jobs -= 1
                self._changed.notify_all()

    def wait_for_urgent_work(self) -> None:
        """Threads share one interpreter, so work beside a clearing would halve its speed."""
        with self._changed:
            self._changed.wait_for(lambda: not self._urgent_jobs, _LONGEST_WAIT_SECONDS)


_PACINGS: WeakKeyDictionary[Service, Pacing] = WeakKeyDictionary()


def pacing_of(service: Service) -> Pacing:
    return _PACINGS.setdefault(service, Pacing())
