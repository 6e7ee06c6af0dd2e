"""A small one of the mornings of `make faults`. How soon it is published is not tested here."""

from dataclasses import replace

import pytest

from benchmarks.market import market
from benchmarks.mornings.playing import play
from benchmarks.mornings.scene import Morning
from benchmarks.mornings.weakened import Weakness

pytestmark = pytest.mark.slow

# The machine is made so slow that the queue outlasts the five seconds of grace after the gate.
MORNING = Morning(
    about="6 auctions, 20 traders, every format",
    auctions=6,
    traders=20,
    seconds=1.5,
    margin=1,
    circumstances=[Weakness.SLOW_MACHINE],
    published_within=None,
)


def test_every_sheet_that_arrived_in_time_counts(backend, request):
    cluster = request.getfixturevalue("cluster") if backend == "postgresql" else None
    with market("PostgreSQL" if cluster else "SQLite", MORNING.traders + 1, cluster) as site:
        outcome = play(site, MORNING)

    assert outcome.broken == {}
    assert sum(each.is_taken for each in outcome.sent) == 120


def test_with_late_stamps_even_a_part_of_that_morning_turns_sheets_away():
    with market("SQLite", MORNING.traders + 1) as site:
        outcome = play(site, replace(MORNING, auctions=4), [Weakness.LATE_STAMPS])

    assert "in time and turned away" in outcome.broken
