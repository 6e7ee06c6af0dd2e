"""How the many threads of one process take turns, and share a piece of work."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_LONGEST_WAIT_SECONDS = 120
_GATHERING_SECONDS = 0.1


class Lane:
    """One thread works at a time, and the others wait asleep."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._has_turn: dict[int, bool] = {}

    @property
    def occupants(self) -> int:
        return len(self._has_turn)

    def enter(self) -> None:
        """After the longest wait a thread goes on without a turn, so that none is stuck."""
        thread = threading.get_ident()
        if thread not in self._has_turn:
            self._has_turn[thread] = False
            self._has_turn[thread] = self._turn.acquire(timeout=_LONGEST_WAIT_SECONDS)

    def leave(self) -> None:
        if self._has_turn.pop(threading.get_ident(), False):
            self._turn.release()


class BatchingLane(Lane):
    """A lane at whose end the threads hand their items to one of them."""

    def __init__(self) -> None:
        super().__init__()
        self._left = threading.Condition()
        self._waiting: list[tuple[Any, Future[Any]]] = []

    def leave(self) -> None:
        super().leave()
        with self._left:
            if not self.occupants:
                self._left.notify_all()

    def hand_in(self, item: T, work: Callable[[Sequence[T]], Sequence[R | Exception]]) -> R:
        """`work` gives each item's answer or error. An item that comes alone waits for nothing."""
        own: Future[R] = Future()
        with self._left:
            leads = not self._waiting
            self._waiting.append((item, own))
        self.leave()
        if leads:
            with self._left:
                self._left.wait_for(lambda: not self.occupants, _GATHERING_SECONDS)
                batch, self._waiting = self._waiting, []
            _work_on(batch, work)
        return own.result()


def _work_on(
    batch: Sequence[tuple[T, Future[R]]], work: Callable[[Sequence[T]], Sequence[R | Exception]]
) -> None:
    try:
        outcomes = work([item for item, _ in batch])
    except Exception as error:  # noqa: BLE001 - every waiting thread raises it
        outcomes = [error] * len(batch)
    for (_, future), outcome in zip(batch, outcomes, strict=True):
        if isinstance(outcome, Exception):
            future.set_exception(outcome)
        else:
            future.set_result(outcome)
