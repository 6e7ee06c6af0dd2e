"""The days of a membership, the deadline for a change, and what is said where one is missing."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain import nominations
from app.domain.balance_groups import (
    Affiliation,
    Agreement,
    ResponsibleParty,
    first_open_month,
    notice_deadline,
)
from app.domain.calendar import Calendar
from app.domain.periods import Period
from tests.world import local

CALENDAR = Calendar({date(2027, 8, 20)})


def days(first, last=None):
    return Period(date.fromisoformat(first), date.fromisoformat(last) if last else date.max)


def affiliation(*agreed):
    return Affiliation.of(
        Agreement(key, ResponsibleParty(eic), days(*span))
        for key, (eic, *span) in enumerate(agreed)
    )


@pytest.mark.parametrize(
    ("first_day", "ends_before"),
    [
        ("2027-02-01", "2027-01-21"),
        ("2027-04-01", "2027-03-23"),  # The 20th is a Saturday.
        ("2027-09-01", "2027-08-24"),  # The 20th is a holiday, and a Friday.
        ("2028-01-01", "2027-12-21"),
    ],
)
def test_a_change_is_notified_by_the_twentieth_rolled_forward(first_day, ends_before):
    assert notice_deadline(CALENDAR, date.fromisoformat(first_day)) == local(ends_before)


@pytest.mark.parametrize(("now", "month"), [("2027-03-22 23:59", 4), ("2027-03-23 00:00", 5)])
def test_after_that_deadline_the_month_after_next_is_the_first_open_one(now, month):
    assert first_open_month(CALENDAR, local(now)) == date(2027, month, 1)


@pytest.mark.parametrize(
    ("agreed", "parties"),
    [
        ([("A", "2027-01-01")], "AAA"),
        ([("A", "2027-01-01"), ("B", "2027-03-01")], "AAB"),
        ([("B", "2027-03-01"), ("A", "2027-02-01")], "-AB"),
        ([("A", "2027-01-01"), ("B", "2027-02-01", "2027-02-28")], "AB-"),
        ([("A", "2027-01-01", "2027-01-31"), ("B", "2027-03-01")], "A-B"),
        ([("A", "2027-02-01"), ("B", "2027-02-01")], "-BB"),
    ],
)
def test_a_membership_lasts_until_it_is_ended_or_the_next_begins(agreed, parties):
    found = [affiliation(*agreed).party_on(date(2027, month, 28)) for month in (1, 2, 3)]
    assert "".join(party.eic if party else "-" for party in found) == parties


PERIODS = st.builds(Period, *[st.dates(date(2027, 1, 1), date(2027, 1, 20))] * 2)


@given(PERIODS, st.lists(PERIODS, max_size=4))
def test_the_days_left_over_are_those_that_no_other_period_has(whole, others):
    left = [day for run in whole.without(others) for day in run.days()]
    assert left == [day for day in whole.days() if not any(each.has(day) for each in others)]


def test_a_missing_partner_is_too_late_for_some_days_and_in_time_for_others():
    year = [days("2027-01-01", "2027-12-31")]
    late, in_time = map(str, nominations.partner_warnings(year, "RS", CALENDAR, date(2026, 12, 28)))
    assert "2027-01-01 – 2027-01-31 cannot be nominated" in late
    assert "2027-02-01 – 2027-12-31. Register one by 2027-01-25" in in_time
    (only,) = nominations.partner_warnings(year, "RS", CALENDAR, date(2026, 12, 25))
    assert "Register one by 2026-12-25" in str(only)


def test_a_missing_group_names_the_last_day_for_joining_one():
    april = [days("2027-04-01", "2027-04-30")]
    (in_time,) = nominations.group_warnings(april, CALENDAR, local("2027-03-22 12:00"))
    (late,) = nominations.group_warnings(april, CALENDAR, local("2027-03-23 12:00"))
    assert ("by 2027-03-22" in str(in_time), "only the office" in str(late)) == (True, True)
