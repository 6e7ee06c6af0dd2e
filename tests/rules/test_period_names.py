"""Periods and their names."""

from datetime import date

import pytest

from app.domain.errors import Invalid
from app.domain.periods import LONG_TERM, Period, Timeframe, any_period, parse_period, period_name


@pytest.mark.parametrize(
    ("name", "first_day", "last_day"),
    [
        ("2027-summer", "2027-04-01", "2027-09-30"),
        ("2027-WINTER", "2027-10-01", "2028-03-31"),
        ("2027-q1", "2027-01-01", "2027-03-31"),
        ("2027-03-10T08-16", "2027-03-10", "2027-03-10"),
        ("2026-W53", "2026-12-28", "2027-01-03"),
        ("2030-W01", "2029-12-31", "2030-01-06"),
    ],
)
def test_a_name_gives_its_days(name, first_day, last_day):
    assert any_period(name) == Period(*map(date.fromisoformat, (first_day, last_day)))


@pytest.mark.parametrize(
    "name", ["2027-W53", "2027-W1", "2027-Q0", "2027-Q5", "2027-spring", "1999-Q1", "٢٠٢٧-Q1", "-"]
)
def test_no_name_is_guessed(name):
    with pytest.raises(Invalid):
        any_period(name)


@pytest.mark.parametrize("timeframe", [*LONG_TERM, Timeframe.DAILY])
def test_every_days_period_has_that_day_and_is_found_by_its_name(timeframe):
    for day in Period(date(2026, 12, 1), date(2028, 3, 1)).days():
        period = Period.of(timeframe, day)
        assert period.has(day)
        assert parse_period(timeframe, period_name(timeframe, period)) == period
