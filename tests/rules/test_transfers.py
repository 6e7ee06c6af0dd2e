"""Transfer periods, their deadlines, and which MW move."""

from datetime import date
from pathlib import Path

import pytest

from app.domain import transfers
from app.domain.periods import Period
from app.rulebooks.loader import Shelf
from tests.rules.days_off import AUSTRIA_TOO, HUNGARY
from tests.world import local

SHELF = Shelf(Path("no own rulebooks"))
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
    calendar = AUSTRIA_TOO if rulebook == "apg-long-term" else HUNGARY
    assert transfers.deadline(SHELF.get(rulebook).rights, calendar, day(start)) == local(before)
