"""Long writes: how long they take in all, and how long they hold the write lock."""

import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from app.domain.access import Role
from app.domain.periods import Period
from app.formats.bank import read_statements
from app.formats.schedules import read_schedule
from app.formats.uploads import Upload
from app.main import build_app
from app.usecases import bank, nominations
from benchmarks.market import BACKENDS, Market, market
from benchmarks.ratios import fastest, line
from tests.service.statements import camt_of, open_invoices
from tests.world import World, eic_of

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


def _lines(name: str, times: _Times, reading: Callable[[], object]) -> Iterator[str]:
    (beside,) = fastest(reading, rounds=_ROUNDS)
    yield line(f"{name}, beside reading the file", times.in_all, beside, 4)
    yield line("  its lock, beside reading the file", times.locked, beside, 1.5)


def _importing(site: Market, backend: str) -> Iterator[str]:
    data = statement(site, _ENTRIES)

    def write(world: World) -> None:
        done = bank.import_statements(world.call_of("finance"), read_statements(data))
        if done["matched"] != _ENTRIES:
            raise AssertionError(f"Not every entry was matched: {done}")

    name = f"{_ENTRIES:,} bank entries, {backend}"
    yield from _lines(name, _times(site, write), partial(read_statements, data))


def _yearly_right(site: Market) -> str:
    """The first trader holds 20 MW of next year, and can nominate them."""
    world, holder = World(site.service, build_app(site.service), site.tokens), eic_of("t0")
    world.office.patch(f"/participants/{holder}", {"brp_eic": holder})
    months = {"first_month": "2028-01", "last_month": "2028-12"}
    world.t0.post("/partners", {"border": "HR", "partner": holder, **months})
    auction = world.announce("HR-HU", "yearly", "2028", 100)
    world.t0.bid(auction, (20, "5"))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{auction}/publish")
    return world.t0.items("/rights")[0]["cai"]


def _year_of_hours(cai: str, mw: int) -> bytes:
    days = Period(date(2028, 1, 1), date(2028, 12, 31)).days()
    hours = ((day, hour + 1) for day in days for hour in range(Period(day, day).hours))
    return "\n".join(["cai,day,hour,mw", *(f"{cai},{d},{h},{mw}" for d, h in hours)]).encode()


def _nominating_and_matching(site: Market, backend: str) -> Iterator[str]:
    cai = _yearly_right(site)
    ours, theirs = Upload(_year_of_hours(cai, 20), "file"), _year_of_hours(cai, 15)

    def nominate(world: World) -> None:
        nominations.submit_nominations(world.call_of("t0"), ours)

    def match(world: World) -> None:
        done = nominations.match_schedule(world.call_of("office"), "HR", read_schedule(theirs))
        if done["mismatched"] != len(done["days"]):
            raise AssertionError(f"Not every day differs: {done}")

    reading = partial(read_schedule, theirs)
    yield from _lines(f"A year's nominations, {backend}", _times(site, nominate), reading)
    nominate(World(site.service, None))
    yield from _lines(f"Matching a year, {backend}", _times(site, match), reading)


def long_writes() -> Iterator[str]:
    for backend in BACKENDS:
        with market(backend) as site:
            yield from _nominating_and_matching(site, backend)
            yield from _importing(site, backend)
