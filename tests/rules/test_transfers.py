"""Transfer periods, their deadlines, and which MW move."""

from datetime import date

import pytest

from app.domain import transfers
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import Lot, cheapest
from app.domain.series import Series
from app.domain.transfers import DayLeft
from tests.rules.shipped import SHELF, calendar_of
from tests.world import local

day = date.fromisoformat


def test_january_and_february_2007_have_ten_transfer_periods():
    periods = transfers.periods_in(Period(day("2007-01-01"), day("2007-02-28")))
    assert [(each.first_day.day, each.last_day.day) for each in periods] == [
        *((1, 7), (8, 14), (15, 21), (22, 28), (29, 31)),
        *((1, 4), (5, 11), (12, 18), (19, 25), (26, 28)),
    ]


def test_the_week_over_new_year_is_two_periods():
    assert transfers.periods_in(Period(day("2026-12-28"), day("2027-01-03"))) == [
        Period(day("2026-12-28"), day("2026-12-31")),
        Period(day("2027-01-01"), day("2027-01-03")),
    ]


@pytest.mark.parametrize(
    ("rulebook", "start", "before"),
    [
        ("mavir-long-term", "2007-02-01", "2007-01-24 12:00"),
        ("mavir-long-term", "2007-03-19", "2007-03-14 12:00"),
        ("mavir-long-term", "2007-08-20", "2007-08-15 12:00"),
        ("mavir-long-term", "2008-08-25", "2008-08-19 12:00"),
        ("hep-monthly", "2007-02-01", "2007-01-26 00:00"),
        ("hep-monthly", "2007-03-19", "2007-03-09 00:00"),
        ("hep-monthly", "2007-08-20", "2007-08-14 00:00"),
        ("apg-long-term", "2007-02-01", "2007-01-26 00:00"),
        ("apg-long-term", "2007-03-19", "2007-03-09 00:00"),
        ("apg-long-term", "2007-08-20", "2007-08-11 00:00"),
    ],
)
def test_transfer_deadline(rulebook, start, before):
    calendar = calendar_of(rulebook)
    assert transfers.deadline(SHELF.get(rulebook).rights, calendar, day(start)) == local(before)


@pytest.mark.parametrize(
    ("sold_mw", "by_rank"), [(4, {3: 4}), (10, {3: 10}), (12, {3: 10, 1: 2}), (30, {3: 10, 1: 20})]
)
def test_the_mw_that_move_are_those_of_the_sellers_cheapest_bids(sold_mw, by_rank):
    march = Period(day("2027-03-01"), day("2027-03-31"))
    week = Window.of(Period(day("2027-03-08"), day("2027-03-14")))
    won = [Lot(march.start, march.end, 20, 1), Lot(march.start, march.end, 10, 3)]
    assert cheapest(won, Series.constant(week, sold_mw)) == [
        Lot(week.start, week.end, mw, rank) for rank, mw in by_rank.items()
    ]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ({8: ([18, 0], [18, 18])}, []),
        ({8: ([0, 0], [-2, -2])}, []),
        ({8: ([30, 9], [28, 3])}, [(8, 8, 9, 3)]),
        ({8: ([5], [-2])}, [(8, 8, 5, 0)]),
        (
            {8: ([30], [18]), 9: ([30], [18]), 10: ([20], [18]), 11: ([30], [18])},
            [(8, 9, 30, 18), (10, 10, 20, 18), (11, 11, 30, 18)],
        ),
    ],
)
def test_days_with_too_much_nominated_go_by_their_worst_hour(days, expected):
    found = transfers.excesses(DayLeft(date(2027, 3, day), *mw) for day, mw in days.items())
    assert [(p.first_day.day, p.last_day.day, *mw) for p, *mw in found] == expected
