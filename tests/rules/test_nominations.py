"""When a right is nominated, and what counts."""

from datetime import date
from pathlib import Path

import pytest

from app.domain import nominations
from app.rulebooks.loader import Shelf
from tests.rules.days_off import HUNGARY
from tests.world import local

SHELF = Shelf(Path("no own rulebooks"))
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
