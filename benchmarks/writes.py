"""Long writes: how long they take in all, and how long they hold the write lock."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from app.domain.access import Role
from app.formats.bank import read_statements
from app.usecases import bank
from benchmarks.market import BACKENDS, Market, market
from benchmarks.ratios import fastest, line
from tests.service.statements import camt_of, open_invoices
from tests.world import World

_ENTRIES, _ROUNDS = 2000, 3


class _Times(NamedTuple):
    in_all: float
    locked: float


def statement(site: Market, entries: int) -> bytes:
    """A camt.053 file of today, which the user "finance" can import. The clock stays as it is.

    Each entry pays an invoice of its own, and those are stored here.
    """
    if "finance" not in site.tokens:
        site.add_user("finance", Role.FINANCE)
    return camt_of(*open_invoices(site.office, entries))


def _times(site: Market, write: Callable[[World], object]) -> _Times:
    """The best of a few rounds, each in a copy of the market. `locked` is the longest hold."""
    rounds = []
    for _ in range(_ROUNDS):
        with site.copy() as own:
            uses = []
            own.service.database.lock_observers.append(uses.append)
            start = time.perf_counter()
            write(World(own.service, None, own.tokens))
            rounds.append((time.perf_counter() - start, max(each.held_seconds for each in uses)))
    return _Times(*map(min, zip(*rounds, strict=True)))


def _statement_lines(backend: str) -> Iterator[str]:
    with market(backend) as site:
        data = statement(site, _ENTRIES)

        def write(world: World) -> None:
            done = bank.import_statements(world.call_of("finance"), read_statements(data))
            if done["matched"] != _ENTRIES:
                raise AssertionError(f"Not every entry was matched: {done}")

        times = _times(site, write)
    (reading,) = fastest(lambda: read_statements(data), rounds=_ROUNDS)
    name = f"{_ENTRIES:,} bank entries, {backend}"
    yield line(f"{name}, beside reading them", times.in_all, reading, 4)
    yield line(f"{name}: the lock, beside reading", times.locked, reading, 2)


def statements() -> Iterator[str]:
    for backend in BACKENDS:
        yield from _statement_lines(backend)
