"""Prices that are far from recent results, and a company's own limits."""

from datetime import date, timedelta

import pytest

from app.domain.bid_rules import Limits, OwnBidRules
from app.domain.bids import Bid
from app.domain.money import Currency
from app.domain.periods import Period, Timeframe
from app.domain.price_guide import Past, PriceGuide, Recent
from app.domain.product import PriceUnit, ProductKind

HOURLY = ProductKind(Currency.EUR, timedelta(hours=1), PriceUnit.MWH)
BAND = ProductKind(Currency.EUR, None, PriceUnit.MW)


def day(number, month=2):
    return HOURLY.over(Timeframe.DAILY, Period.of(Timeframe.DAILY, date(2027, month, number)))


def month(number):
    return BAND.over(Timeframe.MONTHLY, Period.of(Timeframe.MONTHLY, date(2027, number, 1)))


def test_hours_are_compared_by_the_clock_and_one_that_offered_nothing_is_left_out():
    latest, earlier = [100 + hour for hour in range(24)], [50] * 24
    latest[5] = None
    guide = PriceGuide.of(day(28, month=3), [Past(day(2), latest), Past(day(1), earlier)])
    # The clocks go forward, so the third hour starts at 03:00.
    assert guide.recent[3] == Recent(last=103, lowest=50, highest=103)
    assert guide.recent[5] == Recent(50, 50, 50)
    assert len(guide.recent) == 23


def test_bands_are_compared_by_their_price_per_mwh():
    """February has 672 hours, and April 720."""
    assert PriceGuide.of(month(4), [Past(month(2), [67200])]).recent[1].last == 72000


@pytest.mark.parametrize(
    ("product", "recent", "prices", "doubt"),
    [
        (day(3), 800, [8000], None),
        (day(3), 800, [400, 8001], "far above"),
        (day(3), 0, [5000], None),
        (day(3), 0, [5001], "far above"),
        (day(3), None, [100000], None),
        (day(3), None, [6500000], "65\xa0000.00 EUR/MWh for 00:00–01:00 is unusually high"),
        (day(3), 800, [1, 80], None),
        (day(3), 800, [1, 79], "far below"),
        (month(2), 38060, [3806], None),
        (month(2), 38060, [40000, 250], "over all 672 hours, not for one MWh"),
        (month(2), 38060, [380601], "whose highest price was 380.60 EUR/MW"),
        (month(2), None, [250], None),
        (month(2), 0, [237 * 672], None),
        (month(2), 0, [5001 * 672], "far above"),
    ],
)
def test_a_price_is_doubted_beyond_a_factor_of_ten(product, recent, prices, doubt):
    past = [] if recent is None else [Past(product, [recent] * len(product.intervals))]
    doubts = PriceGuide.of(product, past).doubts([Bid(1, price) for price in prices])
    assert [doubt in str(each) for each in doubts] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("product", "bids", "columns"),
    [
        (day(3), [Bid(6, 100), Bid(4, 100), Bid(10, 100, 2)], []),
        (day(3), [Bid(1, 101)], ["price"]),
        (day(3), [Bid(6, 1), Bid(5, 2)], ["mw"]),
        (month(2), [Bid(1, 67200)], []),
        (month(2), [Bid(1, 67201)], ["price"]),
        (month(2), [Bid(2, 50000)], []),
        (month(2), [Bid(2, 50000), Bid(1, 1)], ["bids"]),
    ],
)
def test_a_limit_allows_its_own_figure_and_no_more(product, bids, columns):
    rules = OwnBidRules(10, limits={Currency.EUR: Limits(max_price=100, max_cost=100000)})
    assert [
        each.column for each in OwnBidRules.restored(rules.stored()).breaches(product, bids)
    ] == columns


def test_a_cheap_sheet_needs_no_approval_but_standing_bids_always_do():
    rules = OwnBidRules(needs_approval=True, limits={Currency.EUR: Limits(approval_above=100)})
    assert not rules.require_approval_of(day(3), [Bid(1, 100)])
    assert rules.require_approval_of(day(3), [Bid(1, 101)])
    assert rules.require_approval_of(None, [Bid(1, 1)])
    assert OwnBidRules(needs_approval=True).require_approval_of(day(3), [Bid(1, 0)])
