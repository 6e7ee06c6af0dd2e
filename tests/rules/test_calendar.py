"""Delivery hours and working days."""

from datetime import date

import pytest

from app.domain.hours import Window
from app.domain.periods import any_period
from tests.rules.days_off import HUNGARY


@pytest.mark.parametrize(
    ("name", "hours"),
    [("2027-03", 743), ("2027-10", 745), ("2027-03-28", 23), ("2026-10-25", 25), ("2028", 8784)],
)
def test_hours_of_a_period(name, hours):
    assert any_period(name).hours == hours


def test_the_repeated_hour_is_labelled_apart():
    assert Window.of(any_period("2026-10-25")).labels()[2:4] == [
        "02:00–03:00 CEST",
        "02:00–03:00 CET",
    ]


@pytest.mark.parametrize(
    ("due", "rolled"),
    [
        ("01-27", "01-26"),
        ("01-28", "01-29"),
        ("03-15", "03-14"),
        ("04-09", "04-10"),
        ("10-23", "10-24"),
    ],
)
def test_rolling_back_except_from_a_sunday(due, rolled):
    assert str(HUNGARY.back_unless_sunday(date.fromisoformat(f"2007-{due}"))) == f"2007-{rolled}"


def test_rolling_forward_skips_a_moved_rest_day():
    assert HUNGARY.on_or_after(date(2007, 3, 15)) == date(2007, 3, 19)
