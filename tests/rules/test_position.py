"""RULES.md section 3, on a position with no database behind it."""

from datetime import timedelta

import pytest

from app.domain.auctions import Direction, Reduction
from app.domain.capacity import Split
from app.domain.hours import Span
from app.domain.money import Currency
from app.domain.periods import Timeframe, any_period
from app.domain.position import Awaited, Balance, Offer, Position, Shortage
from app.domain.product import PriceUnit, ProductKind
from app.domain.series import Series
from tests.world import local

MARCH = ProductKind(Currency.HUF, None, PriceUnit.MW).over(Timeframe.MONTHLY, any_period("2027-03"))
TENTH = ProductKind(Currency.EUR, timedelta(hours=1), PriceUnit.MWH).over(
    Timeframe.DAILY, any_period("2027-03-10")
)
START, END = TENTH.delivery.start, TENTH.delivery.end
SOLD = Balance(110, held_mw=40, usable_mw=40)
CUT_TO_10 = Balance(110, limit_mw=10, held_mw=10, cut_mw=30, usable_mw=10, restorable_mw=30)


def march(usual, on_the_tenth=None, offers=()):
    window = MARCH.delivery
    balances = Series.latest(
        window, [(window.start, window.end, usual), (START, END, on_the_tenth or usual)]
    )
    return Position(Direction("HU", "RS"), balances, offers)


@pytest.mark.parametrize(
    ("position", "atc_mw"),
    [
        (march(SOLD), [70]),
        (march(SOLD, SOLD._replace(ntc_mw=90)), [50]),
        (march(SOLD, CUT_TO_10), [70]),
        (march(CUT_TO_10), [0]),
        (march(CUT_TO_10, SOLD._replace(limit_mw=65)), [25]),
        (march(SOLD._replace(limit_mw=200)), [70]),
        (march(SOLD, offers=[Offer("daily", TENTH, [5] * 23 + [15])]), [55]),
        (march(SOLD._replace(ntc_mw=30)), [0]),
        (march(SOLD, Balance()), None),
    ],
    ids=[
        "the NTC less what is sold",
        "its tightest hour",
        "one curtailed day is left aside",
        "curtailed MW are never free",
        "no more than its best hour leaves",
        "a curtailment above the NTC adds nothing",
        "less what others offer",
        "never below 0",
        "unknown while an hour has no NTC",
    ],
)
def test_what_a_band_may_offer(position, atc_mw):
    assert position.free(MARCH).atc_mw == atc_mw


@pytest.mark.parametrize(
    ("balance", "atc_mw"),
    [
        (SOLD, 70),
        (SOLD._replace(usable_mw=15), 95),
        (SOLD._replace(netted_mw=60), 130),
        (SOLD._replace(netted_mw=60, limit_mw=50), 10),
        (CUT_TO_10, 0),
        (Balance(60, limit_mw=50, held_mw=20, cut_mw=30, usable_mw=20, restorable_mw=30), 10),
        (Balance(limit_mw=25), 25),
    ],
    ids=[
        "before the deadline all that is held counts",
        "after it only what was nominated",
        "the other direction is netted",
        "a curtailment leaves no netting",
        "nothing remains",
        "a reversal must still fit",
        "a curtailment stands in for a missing NTC",
    ],
)
def test_what_an_hour_may_offer(balance, atc_mw):
    assert march(balance).free(TENTH).atc_mw == [atc_mw] * 24


def test_an_auction_does_not_compete_with_its_own_offer():
    position = march(SOLD, offers=[Offer("own", MARCH, [70])])
    assert (position.free(MARCH).atc_mw, position.free(MARCH, but="own").atc_mw) == ([0], [70])


def test_a_reduction_period_that_fits_lifts_the_band_above_its_tightest_hour():
    position = march(SOLD, SOLD._replace(ntc_mw=60))
    assert position.free(MARCH, [Reduction(START, END, 20)]).atc_mw == [70]
    assert position.free(MARCH, [Reduction(START, END, 21)]).shortage([70]) == Shortage(START, 20)


def test_with_no_ntc_any_atc_fits_unless_all_hours_are_curtailed():
    assert march(Balance(), Balance(limit_mw=0)).free(MARCH).shortage([100]) is None
    shortage = march(Balance(limit_mw=0)).free(MARCH).shortage([100])
    assert shortage == Shortage(local("2027-03-01 00:00"), 0, is_curtailed=True)


@pytest.mark.parametrize(
    ("balance", "excess_mw"),
    [
        (Balance(60, usable_mw=60), 0),
        (Balance(60, held_mw=90, usable_mw=90), 30),
        (Balance(60, held_mw=90, usable_mw=60), 0),
        (Balance(60, usable_mw=90, netted_mw=25), 5),
        (Balance(60, limit_mw=50, usable_mw=55, netted_mw=25), 5),
        (Balance(usable_mw=90), 0),
    ],
)
def test_the_excess_is_what_is_usable_beyond_what_is_carried(balance, excess_mw):
    expected = [Span(START, END, excess_mw)] if excess_mw else []
    assert march(SOLD, balance).excess() == expected


def test_only_an_excess_that_grew_is_an_actions_doing():
    low, lower = (march(SOLD, SOLD._replace(ntc_mw=mw)) for mw in (30, 25))
    assert (lower.excess_beyond(low), low.excess_beyond(lower)) == ([Span(START, END, 5)], [])


@pytest.mark.parametrize(
    ("limit_mw", "fits"), [(None, False), (11, False), (10, True), (0, True)], ids=str
)
def test_a_band_can_be_published_where_it_is_curtailed_to_the_ntc(limit_mw, fits):
    position = march(Balance(100), Balance(10, limit_mw))
    shortage = position.shortage_if_published(Offer("monthly", MARCH, [100]))
    assert shortage == (None if fits else Shortage(START, 10))


def test_unused_mw_that_a_day_offers_again_do_not_stop_a_late_band():
    lapsed = SOLD._replace(usable_mw=0)
    position = march(SOLD, lapsed, offers=[Offer("daily", TENTH, [40] * 24)])
    assert position.shortage_if_published(Offer("monthly", MARCH, [70])) is None
    assert position.shortage_if_published(Offer("monthly", MARCH, [71])).free_mw == 70


YEAR = ProductKind(Currency.HUF, None, PriceUnit.MW).over(Timeframe.YEARLY, any_period("2027"))
IN_TURN = [
    Awaited("day", TENTH, local("2027-03-09 09:00")),
    Awaited("month", MARCH, local("2027-02-09 18:00")),
    Awaited("year", YEAR, local("2026-11-09 18:00")),
]


def year(balance, offers=()):
    return Position(Direction("HU", "RS"), Series.constant(YEAR.delivery, balance), offers)


@pytest.mark.parametrize(
    ("ntc_mw", "percent", "year_month_day"),
    [
        (400, {}, (400, 0, 0)),
        (400, {"monthly": 30}, (280, 120, 0)),
        (400, {"daily": 25}, (300, 0, 100)),
        (400, {"monthly": 30, "daily": 20}, (200, 120, 80)),
        (400, {"monthly": 100}, (0, 400, 0)),
        (101, {"monthly": 33, "daily": 33}, (34, 33, 34)),
    ],
    ids=str,
)
def test_each_timeframe_is_expected_to_get_its_share(ntc_mw, percent, year_month_day):
    expected = year(Balance(ntc_mw)).expected(IN_TURN, Split().changed(percent))
    assert tuple(expected[code][0] for code in ("year", "month", "day")) == year_month_day


SPLIT = Split().changed({"monthly": 30, "daily": 20})


def test_a_month_takes_what_the_year_left_unsold_and_may_be_given_the_reserve_too():
    proposal = march(Balance(400, held_mw=50, usable_mw=50)).free(MARCH, split=SPLIT)
    assert (proposal.atc_mw, proposal.shortage([350])) == ([270], None)
    assert proposal.shortage([351]).free_mw == 350


def test_a_share_that_its_timeframe_offers_already_is_not_reserved_twice():
    position = year(Balance(400), [Offer("month", MARCH, [120])])
    assert position.free(YEAR, split=SPLIT).atc_mw == [200]


def test_a_reduction_period_that_fits_the_line_does_not_lower_a_share():
    position = march(Balance(400), Balance(100))
    assert position.free(MARCH, [Reduction(START, END, 100)], split=SPLIT).atc_mw == [320]


def test_nothing_is_expected_without_an_ntc():
    assert set(year(Balance()).expected(IN_TURN, SPLIT).values()) == {None}
