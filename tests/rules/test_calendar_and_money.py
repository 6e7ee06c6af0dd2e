from datetime import date
from decimal import Decimal

import pytest

from app.domain import vat
from app.domain.money import instalments
from app.domain.periods import any_period, hour_labels
from tests.rules.days_off import HUNGARY


@pytest.mark.parametrize(
    ("name", "hours"),
    [("2027-03", 743), ("2027-10", 745), ("2027-03-28", 23), ("2026-10-25", 25), ("2028", 8784)],
)
def test_hours_of_a_period(name, hours):
    assert any_period(name).hours == hours


def test_the_repeated_hour_is_labelled_apart():
    assert hour_labels(date(2026, 10, 25))[2:4] == ["02:00–03:00 CEST", "02:00–03:00 CET"]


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


def test_instalments_round_down_and_the_last_takes_the_rest():
    assert instalments(100_001, 12) == [8333] * 11 + [8338]
    assert instalments(100_000, 12) == [8333] * 11 + [8337]


def test_vat_is_computed_on_the_total():
    assert vat.vat_on(3 * 1010, Decimal(27)) == 818


@pytest.mark.parametrize(
    ("country", "vat_id", "year", "expected"),
    [
        ("HU", "HU99999896", 2027, "standard"),
        ("AT", "ATU99999895", 2027, "reverse_charge"),
        ("AT", None, 2027, "standard"),
        ("RS", None, 2027, "outside_eu"),
        ("HR", "HR99999999994", 2007, "outside_eu"),
        ("HR", "HR99999999994", 2027, "reverse_charge"),
    ],
)
def test_vat_treatment(country, vat_id, year, expected):
    assert vat.treatment("HU", country, vat_id, date(year, 6, 1)) == expected
