"""A day of Europe's platform: 38 auctions with 200 sheets each, all on one gate and one node."""

from collections.abc import Iterator

from benchmarks.market import market
from benchmarks.mornings.playing import play
from benchmarks.mornings.scene import Morning

_DAY = Morning(about="Europe", auctions=38, traders=200, seconds=60, published_within=None)


def a_day() -> Iterator[str]:
    with market("PostgreSQL", _DAY.traders + 1) as site:
        day = play(site, _DAY)
    if day.broken:
        raise AssertionError(f"The day broke promises: {day.broken}")
    taken = [each.exchange for each in day.sent if each.is_taken]
    slowest = max(each.answered_at - each.sent_at for each in taken).total_seconds()
    yield f"A day of Europe: {len(taken)} sheets in the last minute, the slowest in {slowest:.0f} s"
    yield f"All were published {day.waited.seconds:.0f} s after the gate, with {day.peak_mb} MB"
    yield f"It takes {day.stored_mb:.0f} MB to store, and {day.verify_seconds:.0f} s to verify"
