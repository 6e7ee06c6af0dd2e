"""Settling a month of quarter hours, in which no holder has nominated anything."""

import time
from collections.abc import Callable, Iterator
from random import Random

from app.domain.access import TIMER
from app.main import build_app
from app.usecases import operations
from app.usecases.frame import Call
from app.usecases.operations import Track
from benchmarks.market import BACKENDS, Market, market
from benchmarks.ratios import line
from tests.service.european import EU, price_table
from tests.world import World, eic_of, local

_FEW, _MANY, _QUARTER_HOURS = 50, 200, 30 * 96


def _hold_april(site: Market) -> World:
    """Every trader holds 1 MW of it, and each quarter hour has a spread of its own."""
    world, chance = World(site.service, build_app(site.service), site.tokens), Random(1)
    traders = site.traders
    world.add_user("finance", "finance")
    cash = {"amount": "100000", "booked_on": str(world.now().date())}
    auction = world.announce("HU-RS", "monthly", "2027-04", len(traders), **EU)
    for name in traders:
        world.finance.post(f"/participants/{eic_of(name)}/deposit", cash)
        getattr(world, name).bid(auction, (1, "2.00"))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{auction}/publish")
    abroad = [f"{chance.randint(5001, 9000) / 100:.2f}" for _ in range(_QUARTER_HOURS)]
    table = price_table("2027-04-01 00:00", 15, HU=["50.00"] * _QUARTER_HOURS, RS=abroad)
    world.office.post("/market-prices", table)
    return world


def _timed(site: Market, work: Callable[[], object]) -> tuple[float, float]:
    """The seconds in all, and those of the longest hold of the lock."""
    uses, observers = [], site.service.database.lock_observers
    observers.append(uses.append)
    start = time.perf_counter()
    work()
    observers.remove(uses.append)
    return time.perf_counter() - start, max(each.held_seconds for each in uses)


def _settle(backend: str, holders: int) -> tuple[float, float]:
    """It releases all days, works out what they earn, and issues the documents and statements."""
    with market(backend, holders) as site:
        world = _hold_april(site)
        world.let_time_pass(seconds=(local("2027-05-14 09:00") - world.now()).total_seconds())
        call = Call(site.service, TIMER)
        times = _timed(site, lambda: [operations.tick(call, each) for each in Track])
        if (count := len(world.finance.items("/monthly-statements"))) != holders:
            raise AssertionError(f"{count} statements were issued for {holders} holders")
        return times


def a_month() -> Iterator[str]:
    for backend in BACKENDS:
        (few, _), (many, held) = (_settle(backend, holders) for holders in (_FEW, _MANY))
        name = f"Settling one holder of {_MANY}, beside one of {_FEW}, {backend}"
        yield line(name, many / _MANY, few / _FEW, 1.25)
        yield f"That run takes {many:.0f} s, and holds the lock for at most {held * 1000:.0f} ms"
