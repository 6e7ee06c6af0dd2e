"""Values that are costly to build, kept within a budget of bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Generic, Protocol, TypeVar


class Weighed(Protocol):
    @property
    def size_bytes(self) -> int: ...


V = TypeVar("V", bound=Weighed)


class Store(Generic[V]):
    """A cache. Nothing expires, so a key must name all that its value depends on.

    Over the budget, the values that were used longest ago are dropped.
    """

    def __init__(self, budget_bytes: int) -> None:
        self._budget_bytes = budget_bytes
        self._used_bytes = 0
        self._lock = threading.Lock()
        self._kept: OrderedDict[Hashable, V] = OrderedDict()
        self._under_way: dict[Hashable, Future[V]] = {}

    def get(self, key: Hashable, build: Callable[[], V]) -> V:
        """The kept value, or a new one. Callers during a build share its value or its error.

        An error is not kept.
        """
        own: Future[V] = Future()
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            first = self._under_way.setdefault(key, own)
        if first is not own:
            return first.result()
        try:
            value = build()
            self._keep(key, value)
        except BaseException as error:
            own.set_exception(error)
            raise
        else:
            own.set_result(value)
            return value
        finally:
            with self._lock:
                del self._under_way[key]

    def _keep(self, key: Hashable, value: V) -> None:
        if value.size_bytes > self._budget_bytes:
            return
        with self._lock:
            self._kept[key] = value
            self._used_bytes += value.size_bytes
            while self._used_bytes > self._budget_bytes:
                _, oldest = self._kept.popitem(last=False)
                self._used_bytes -= oldest.size_bytes
