"""A year with 1,600 rights in one direction: curtailing it, reversing that, and its portfolio."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from app.cli.server import collect_garbage_rarely
from app.domain.access import COMMAND_LINE
from app.main import build_app
from app.usecases import accounts
from benchmarks.market import BACKENDS, Market, market
from benchmarks.ratios import fastest, line
from tests.world import World

_TRADERS, _ROUNDS = 200, 3
_PRODUCTS = [("yearly", "2028"), *(("monthly", f"2028-{month:02}") for month in range(1, 8))]
_RIGHTS = _TRADERS * len(_PRODUCTS)
# Every right loses something. A day meets the yearly rights and one month's: a quarter of all.
_YEAR = ("HU-RS", "2028-01-01 00:00", "2029-01-01 00:00", 0)
_DAY = ("HU-RS", "2028-03-01 00:00", "2028-03-02 00:00", 0)
_PAGE = "/portfolio?from=HU&to=RS"
_PORTFOLIOS = {
    "page": _PAGE,
    "joined JSON": f"/api/v1{_PAGE}&joined=true",
    "joined XLSX": f"{_PAGE}&joined=true&format=xlsx",
    "hourly JSON": f"/api/v1{_PAGE}",
    "hourly CSV": f"{_PAGE}&format=csv",
    "hourly XLSX": f"{_PAGE}&format=xlsx",
}


@contextmanager
def _sold(backend: str) -> Iterator[tuple[Market, World]]:
    """Every trader wins two bids in each auction."""
    with market(backend, _TRADERS) as site:
        world = World(site.service, build_app(site.service), site.tokens)
        auctions = [world.announce("HU-RS", *each, 5 * _TRADERS) for each in _PRODUCTS]
        for auction in auctions:
            for n, name in enumerate(site.traders):
                getattr(world, name).bid(auction, (3, 90_000 + n), (2, 74_300 + n), (1, 100))
        world.let_time_pass(minutes=11)
        for auction in auctions:
            world.office.post(f"/auctions/{auction}/publish")
        collect_garbage_rarely()
        yield site, world


def _timed(world: World, write: Callable[[], dict], rights: int) -> list[float]:
    """The seconds in all, the API's answer included, and the longest hold of the lock."""
    uses = []
    world.service.database.lock_observers.append(uses.append)
    start = time.perf_counter()
    cuts = write()["cuts"]
    seconds = time.perf_counter() - start
    if len(cuts) != rights:
        raise AssertionError(f"{len(cuts)} rights were cut, and not {rights}")
    return [seconds, max(each.held_seconds for each in uses)]


def _curtail_and_reverse(site: Market, sold: World, order: tuple, rights: int) -> list[float]:
    """The best of a few rounds, each in a copy of the market."""
    rounds = []
    for _ in range(_ROUNDS):
        with site.copy() as own:
            world = sold.on(own.service)
            reverse = partial(world.office.post, "/curtailments/1/reverse", {"reason": "An error."})
            writes = partial(world.curtail, *order), reverse
            rounds.append([each for write in writes for each in _timed(world, write, rights)])
    return [min(times) for times in zip(*rounds, strict=True)]


def curtailment() -> Iterator[str]:
    """A year has 366 times a day's hours, but only 4 times its rights and 9.5 times its rows."""
    for backend in BACKENDS:
        with _sold(backend) as (site, world):
            day = _curtail_and_reverse(site, world, _DAY, 2 * _TRADERS)
            year = _curtail_and_reverse(site, world, _YEAR, _RIGHTS)
        for index, verb in ((0, "Curtailing"), (2, "Reversing")):
            in_all, locked = year[index : index + 2]
            yield line(f"{verb} a year, {backend}, beside a day", in_all, day[index], 8)
            yield line(f"{verb} a year, {backend}: the lock, beside all", locked, in_all, 0.6)


def _peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def portfolio() -> Iterator[str]:
    """The office's, after a curtailment. A year has 12 times a month's hours."""
    with _sold("SQLite") as (site, world):
        world.curtail(*_YEAR)
        client = world.client()
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {site.tokens['office']}"
        with client.session_transaction() as session:
            user = accounts.get_user(site.office.by(COMMAND_LINE), "office@test.example")
            session["_user_id"] = user.session_secret

        def fetch(path: str) -> int:
            response = client.get(path)
            if response.status_code != 200:
                raise AssertionError(f"{path} gave {response.status}")
            return len(response.data)

        for name, path in _PORTFOLIOS.items():
            year, month = (partial(fetch, f"{path}&period={each}") for each in ("2028", "2028-03"))
            at_most = 12 if "hourly" in name else 8
            times = fastest(year, month, rounds=_ROUNDS)
            yield line(f"A year's portfolio, {name}, beside a month's", *times, at_most)
            yield f"  {year() / 2**20:.2f} MB sent, {_peak_bytes(year) / 2**20:.0f} MB at the peak"
