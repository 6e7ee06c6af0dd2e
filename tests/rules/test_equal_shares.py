"""Ties at the margin, where neither size nor time gives priority."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.bids import Bid
from app.domain.clearing import Book, clear
from app.rulebooks.loader import with_settings
from tests.rules.shipped import SHELF

SHARING = {"ranking": "price", "margin": "equal_shares", "pricing": "marginal"}
RULEBOOK = with_settings(SHELF.text("apg-daily"), SHARING | {"mw_within_atc": "false"})
BIDS = st.lists(st.tuples(st.integers(1, 30), st.integers(0, 4)), min_size=1, max_size=12)


def cleared(bids, atc_mw, times=None):
    rows = range(len(bids))
    book = Book([Bid(*each) for each in bids], list(map(str, rows)), times or list(rows))
    return clear(book, RULEBOOK, [atc_mw])


@pytest.mark.parametrize(
    ("left_mw", "tied", "awards"),
    [(12, [30, 5], [7, 5]), (34, [3, 10, 20, 20], [3, 10, 10, 10]), (2, [5, 5, 5], [0, 0, 0])],
)
def test_what_does_not_divide_stays_unsold_and_the_tied_price_stands(left_mw, tied, awards):
    result = cleared([(10, 900), *((mw, 500) for mw in tied), (1, 100)], 10 + left_mw)
    assert result.allocated_mw == [10, *awards, 0]
    assert result.intervals[0].price == 500


def test_each_bid_is_told_why():
    codes = [why.code for why in cleared([(30, 5), (5, 5), (1, 4)], 12).reasons]
    assert codes == ["equal_share", "in_merit", "sold_out"]
    assert "2 bids at this price share the 12 MW left equally: up to 7 MW each" in str(
        cleared([(30, 5), (5, 5)], 12).reasons[0]
    )
    assert cleared([(5, 5), (5, 5)], 1).reasons[0].outcome == "rejected"
    assert cleared([(30, 5)], 12).reasons[0].code == "marginal"


@pytest.mark.parametrize(("atc_mw", "price"), [(0, 0), (10, 900), (11, 500), (15, 0)])
def test_a_price_that_nothing_was_left_for_sets_no_price(atc_mw, price):
    assert cleared([(10, 900), (5, 500)], atc_mw).intervals[0].price == price


@given(bids=BIDS, atc_mw=st.integers(0, 120), data=st.data())
def test_the_order_of_rows_and_times_changes_nothing(bids, atc_mw, data):
    order, times = (data.draw(st.permutations(range(len(bids)))) for _ in range(2))
    plain, shuffled = cleared(bids, atc_mw), cleared([bids[n] for n in order], atc_mw, times)
    assert shuffled.allocated_mw == [plain.allocated_mw[n] for n in order]
    assert shuffled.intervals[0].price == plain.intervals[0].price


@given(bids=BIDS, atc_mw=st.integers(0, 120))
def test_no_tied_bid_gets_less_than_a_smaller_one_and_one_more_mw_each_would_not_fit(bids, atc_mw):
    won = cleared(bids, atc_mw).allocated_mw
    for (mw, price), own in zip(bids, won, strict=True):
        smaller = (w for (m, p), w in zip(bids, won, strict=True) if p == price and m <= mw)
        assert own == max(smaller)
    if short := [price for (mw, price), own in zip(bids, won, strict=True) if own < mw]:
        assert sum(won) + short.count(max(short)) > atc_mw
        assert not any(own for (_, price), own in zip(bids, won, strict=True) if price < max(short))
