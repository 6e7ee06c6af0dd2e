"""Whole minor units, and how they are rounded."""

from app.domain.money import instalments


def test_instalments_round_down_and_the_last_takes_the_rest():
    assert instalments(100_001, 12) == [8333] * 11 + [8338]
    assert instalments(100_000, 12) == [8333] * 11 + [8337]
