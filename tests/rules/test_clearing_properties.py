from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.bids import Bid
from app.domain.clearing import Book, clear
from tests.rules.shipped import SHELF

ROWS = st.lists(
    st.tuples(st.sampled_from("abcde"), st.integers(1, 33), st.integers(0, 25), st.booleans()),
    max_size=16,
)
ATC = st.integers(0, 150)
every_rulebook = pytest.mark.parametrize(
    "rulebook", [*map(SHELF.get, SHELF.ids())], ids=SHELF.ids()
)


def book_of(rows, rulebook, order=None):
    order = order or range(len(rows))
    marks = rulebook.bids.indivisible_bids
    bids = [Bid(rows[n][1], rows[n][2], 1, rows[n][3] and marks) for n in order]
    return Book(bids, [rows[n][0] for n in order], list(order), groups={"d": "g", "e": "g"})


@every_rulebook
@given(rows=ROWS, atc_mw=ATC)
def test_nobody_gets_or_pays_more_than_was_bid_and_the_atc_holds(rulebook, rows, atc_mw):
    book = book_of(rows, rulebook)
    result = clear(book, rulebook, [atc_mw])
    assert sum(result.allocated_mw) == result.intervals[0].allocated_mw <= atc_mw
    for bid, won, why in zip(book.bids, result.allocated_mw, result.reasons, strict=True):
        assert 0 <= won <= bid.mw
        assert bool(won) == (why.outcome in ("accepted", "reduced"))
        assert not won or result.intervals[0].price <= bid.price
        if bid.indivisible or rulebook.clearing.margin == "whole_prices":
            assert won in (0, bid.mw)


@pytest.mark.parametrize("name", ["mavir-long-term", "hep-monthly"])
@given(rows=ROWS, atc_mw=ATC)
def test_in_congestion_nobody_wins_more_than_half(name, rows, atc_mw):
    (interval,) = clear(book_of(rows, SHELF.get(name)), SHELF.get(name), [atc_mw]).intervals
    if interval.requested_mw > atc_mw:
        assert all(2 * mw <= atc_mw for mw in interval.allocations.values())
    else:
        assert (interval.allocated_mw, interval.price) == (interval.requested_mw, 0)


@given(rows=ROWS, atc_mw=st.integers(31, 150))
def test_affiliates_share_the_austrian_cap(rows, atc_mw):
    rulebook = SHELF.get("apg-long-term")
    (interval,) = clear(book_of(rows, rulebook), rulebook, [atc_mw]).intervals
    percent = {0: 100, 1: 100, 2: 60}.get(len({row[0] for row in rows}), 40)
    by_group = Counter()
    for bidder, mw in interval.allocations.items():
        by_group["d" if bidder == "e" else bidder] += mw
    congested = interval.requested_mw > atc_mw
    assert not congested or all(100 * mw <= percent * atc_mw for mw in by_group.values())


@every_rulebook
@given(rows=ROWS, atc_mw=ATC, data=st.data())
def test_row_order_changes_nothing_where_receipt_times_differ(rulebook, rows, atc_mw, data):
    order = data.draw(st.permutations(range(len(rows))))
    plain = clear(book_of(rows, rulebook), rulebook, [atc_mw])
    shuffled = clear(book_of(rows, rulebook, order), rulebook, [atc_mw])
    assert shuffled.allocated_mw == [plain.allocated_mw[n] for n in order]
    assert shuffled.intervals[0].price == plain.intervals[0].price
