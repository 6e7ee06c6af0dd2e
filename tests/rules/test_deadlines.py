from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from app.domain import arrears, nominations, transfers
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


@pytest.mark.parametrize(
    ("rulebook", "holds_daily", "before"),
    [
        ("mavir-long-term", True, "2027-06-11 08:00"),
        ("mavir-long-term", False, "2027-06-11 11:00"),
        ("apg-daily", True, "2027-06-11 12:30"),
        ("seps-shadow", True, "2027-06-13 14:30"),
    ],
)
def test_nomination_deadline_for_a_monday(rulebook, holds_daily, before):
    rules = SHELF.get(rulebook).rights
    found = nominations.deadlines(rules, HUNGARY, day("2027-06-14"), holds_daily=holds_daily)
    assert found.nominate_by == local(before)


@pytest.mark.parametrize(
    ("rulebook", "due", "banned", "forfeit"),
    [
        ("mavir-long-term", "2027-02-26", "2027-02-27", "2027-02-27"),
        ("apg-long-term", "2027-02-10", "2027-02-21", "2027-02-21"),
        ("apg-long-term", "2027-02-24", "2027-02-25", "2027-02-25"),
        ("hep-monthly", "2027-03-01", "2027-03-06", "2027-03-06"),
        ("apg-daily", "2027-04-09", None, "2027-05-01"),
        ("seps-daily", "2027-04-09", None, None),
        ("seps-shadow", "2027-04-09", "2027-04-10", "2027-05-01"),
    ],
)
def test_what_follows_an_unpaid_invoice_for_march(rulebook, due, banned, forfeit):
    terms = (SHELF.get(rulebook).arrears, day(due), Period(day("2027-03-01"), day("2027-03-31")))
    assert (str(arrears.ban_from(*terms)), str(arrears.forfeit_from(*terms))) == (
        str(banned),
        str(forfeit),
    )


def test_the_worked_interest_is_60_04():
    rules, base = SHELF.get("seps-shadow").arrears, {1: Decimal("2.15"), 7: Decimal("2.40")}
    stretches = arrears.late_stretches(
        1_000_000,
        day("2027-06-21"),
        [(day("2027-07-12"), 1_000_000)],
        lambda on: base[arrears.fixing_day(rules, HUNGARY, on).month] + rules.interest_margin,
    )
    assert [(each.day_count, str(each.percent)) for each in stretches] == [
        (9, "10.15"),
        (12, "10.40"),
    ]
    assert arrears.interest(stretches, rules.interest_year_days) == 6004
