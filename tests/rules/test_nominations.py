"""When a right is nominated, and what counts."""

from datetime import date

import pytest

from app.domain import nominations
from tests.rules.days_off import HUNGARY
from tests.rules.shipped import SHELF, calendar_of
from tests.world import local

day = date.fromisoformat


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
    ("rulebook", "delivery", "nominate_by", "correct_by"),
    [
        ("mavir-long-term", "2027-03-16", "2027-03-12 08:00", "2027-03-12 08:00"),
        # 26 October is a holiday in Austria alone.
        ("hep-monthly", "2027-10-27", "2027-10-26 08:00", "2027-10-26 08:00"),
        ("apg-long-term", "2027-10-27", "2027-10-25 08:00", "2027-10-25 08:00"),
        ("seps-daily", "2027-03-30", "2027-03-25 12:30", "2027-03-25 12:30"),
        ("seps-shadow", "2027-03-30", "2027-03-29 14:30", "2027-03-29 15:30"),
    ],
)
def test_deadlines_after_a_day_off(rulebook, delivery, nominate_by, correct_by):
    rules, calendar = SHELF.get(rulebook).rights, calendar_of(rulebook)
    found = nominations.deadlines(rules, calendar, day(delivery), holds_daily=True)
    assert (found.nominate_by, found.correct_by) == (local(nominate_by), local(correct_by))


@pytest.mark.parametrize(
    ("held", "nominated", "neighbour", "counted"),
    [
        pytest.param(30, 20, None, 20, id="the neighbour is not heard yet"),
        pytest.param(30, 20, [25], 20, id="ours is lower"),
        pytest.param(30, 20, [15], 15, id="theirs is lower"),
        pytest.param(30, 20, [-20], 0, id="theirs flows the other way"),
        pytest.param(12, 20, [20], 12, id="less is held by now"),
    ],
)
def test_the_lower_figure_counts(held, nominated, neighbour, counted):
    assert nominations.counted([held], [nominated], neighbour) == [counted]
