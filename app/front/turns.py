"""Whose request runs next. Parties take turns, and so do the callers of one party."""

from collections import Counter, deque
from collections.abc import Callable
from typing import Generic, TypeVar

from app.front.callers import Caller
from app.front.lanes import Width

T = TypeVar("T")


class FairQueue(Generic[T]):
    """One lane's requests. However many a caller has queued, another waits for one of them."""

    def __init__(self) -> None:
        # A dictionary keeps its order, and whoever has had a turn goes to its end.
        self._waiting: dict[str, dict[str, deque[T]]] = {}
        self._running: Counter[str] = Counter()

    def __bool__(self) -> bool:
        return bool(self._waiting or self._running)

    def put(self, caller: Caller, item: T) -> None:
        self._waiting.setdefault(caller.party, {}).setdefault(caller.name, deque()).append(item)

    def start(self, width: Width, may_start: Callable[[str], bool] | None = None) -> T | None:
        """The next item for which there is room. It counts as running until `finish`."""
        if not self._waiting or self._running.total() >= width.threads:
            return None
        with_room = (party for party in self._waiting if self._running[party] < width.per_party)
        if (party := next(filter(may_start, with_room), None)) is None:
            return None
        callers = self._waiting.pop(party)
        name = next(iter(callers))
        items = callers.pop(name)
        item = items.popleft()
        if items:
            callers[name] = items
        if callers:
            self._waiting[party] = callers
        self._running[party] += 1
        return item

    def finish(self, caller: Caller) -> None:
        self._running -= Counter([caller.party])
