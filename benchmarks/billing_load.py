"""What billing costs the rest of the service: during a run, while held back, and for credits."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

from app.domain.access import TIMER
from app.main import build_app
from app.usecases import operations
from app.usecases.frame import Call
from app.usecases.frame.service import reading
from app.usecases.operations import Track
from app.usecases.operations.billing_run import SOURCES
from benchmarks.billing import MONTHS, TRADERS, sell
from benchmarks.market import Market, market, sheet
from benchmarks.ratios import fastest, line
from tests.service.compensation import compensate
from tests.service.locks import statements_sent
from tests.world import World

_MONTHS = MONTHS[:3]
_INVOICES = TRADERS * len(_MONTHS)
_BIDDERS = 50


def _tick(site: Market, track: Track) -> list[str]:
    outcome = operations.tick(Call(site.service, TIMER), track)
    if outcome.failed:
        raise AssertionError(f"Timed work failed: {outcome.failed}")
    return outcome.done


def _idle_seconds(site: Market) -> float:
    """Of one look at billing, after the first."""
    if done := _tick(site, Track.BILLING):
        raise AssertionError(f"Billing was not idle: {done}")
    (seconds,) = fastest(lambda: _tick(site, Track.BILLING), rounds=20)
    return seconds


def _held_back(site: Market, idle_seconds: float) -> str:
    with site.copy() as own:
        World(own.service, None).sql("DELETE FROM issuers")
        name = f"Idle billing with {_INVOICES} held back, beside none"
        return line(name, _idle_seconds(own), idle_seconds, 1.5)


def _open_a_daily_auction(site: Market) -> str:
    world = World(site.service, build_app(site.service), site.tokens)
    code = world.announce("AT-HU", "daily", "2027-12-23", 900)
    for seed, name in enumerate(site.traders[:_BIDDERS]):
        getattr(world, name).put(f"/auctions/{code}/sheet", sheet(seed))
    return code


def _seconds_to_publish(site: Market, code: str) -> float:
    start = time.perf_counter()
    with reading(site.office) as tx:
        now = tx.now
    site.set_clock(now + timedelta(minutes=11))
    if f"{code} is published" not in (done := _tick(site, Track.AUCTIONS)):
        raise AssertionError(f"{code} was not published: {done}")
    return time.perf_counter() - start


def _gate_during_a_run(site: Market) -> Iterator[str]:
    """The run has a thread of its own, as in a server."""
    code = _open_a_daily_auction(site)
    with site.copy() as own:
        alone = _seconds_to_publish(own, code)
    with ThreadPoolExecutor(1) as billing:
        run = billing.submit(_tick, site, Track.BILLING)
        time.sleep(2)
        beside_the_run = _seconds_to_publish(site, code)
        if run.done():
            raise AssertionError(f"The run ended before the result: {run.result()}")
        holds = _longest_hold(site, run.result)
    yield line(f"Gate to published in a run of {_INVOICES}, beside none", beside_the_run, alone, 2)
    yield f"That run holds the lock for at most {holds * 1000:.0f} ms"


def _longest_hold(site: Market, work: Callable[[], object]) -> float:
    uses, observers = [], site.service.database.lock_observers
    observers.append(uses.append)
    work()
    observers.remove(uses.append)
    return max(each.held_seconds for each in uses)


def _work_out_credit_notes(site: Market) -> None:
    """All but rendering and storing them."""
    with reading(site.office) as tx:
        items = (pending.describe() for source in SOURCES for pending in source.pending(tx))
        if (count := sum(item is not None for item in items)) < TRADERS:
            raise AssertionError(f"Only {count} credit notes are due")


def _credit_notes(site: Market) -> Iterator[str]:
    """Each trader has one credit note, first of 25 rows and then of 100."""
    month, seconds_a_row, rows = date.fromisoformat(f"{_MONTHS[0]}-01"), [], 0
    for curtailments in (25, 75):
        compensate(site.service, month, curtailments)
        rows += curtailments * TRADERS
        with statements_sent(site) as sent:
            (seconds,) = fastest(lambda: _work_out_credit_notes(site), rounds=1)
        seconds_a_row.append(seconds / rows)
        yield f"{TRADERS} credit notes of {rows:,} rows: {len(sent)} queries, {seconds:.1f} s"
    small, large = seconds_a_row
    yield line("1,000 rows of the large, beside as many of the small", large * 1e3, small * 1e3, 1)
    tracemalloc.start()
    _work_out_credit_notes(site)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    yield f"Working out the large takes {peak_bytes / 2**20:.1f} MB"


def billing_load() -> Iterator[str]:
    with market("SQLite", TRADERS) as site:
        idle_seconds = _idle_seconds(site)
        sell(site, _MONTHS)
        yield _held_back(site, idle_seconds)
        yield from _gate_during_a_run(site)
        yield from _credit_notes(site)
