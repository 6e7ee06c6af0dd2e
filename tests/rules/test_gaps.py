from datetime import UTC, datetime, timedelta
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.gaps import Cause, Gap, merged


def at(seconds):
    return datetime(2027, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


@pytest.mark.parametrize(
    ("gate", "is_held"),
    [(99, False), (100, False), (100.001, True), (105, True), (115, True), (115.001, False)],
)
def test_a_gap_holds_the_gates_within_it_and_ten_seconds_after(gate, is_held):
    assert Gap(Cause.STALL, at(100), at(105)).holds(at(gate)) is is_held


def test_a_stream_of_failures_is_remembered_as_one_gap():
    failures = [Gap.at(Cause.FAILURE, at(second)) for second in range(1000)]
    assert reduce(merged, failures, []) == [Gap(Cause.FAILURE, at(0), at(999))]


_GAPS = st.builds(
    lambda cause, start, length: Gap(cause, at(start), at(start + length)),
    st.sampled_from([Cause.STALL, Cause.FAILURE]),
    st.integers(0, 80),
    st.integers(0, 15),
)


@given(st.lists(_GAPS, max_size=6))
def test_merging_changes_neither_which_gates_are_held_nor_why(gaps):
    def held(some):
        return {
            (gap.cause, gate) for gap in some for gate in range(0, 110, 2) if gap.holds(at(gate))
        }

    assert held(reduce(merged, gaps, [])) == held(gaps)
