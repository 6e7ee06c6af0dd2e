"""Whole minor units, and how they are rounded."""

from decimal import Decimal
from fractions import Fraction

import pytest

from app.domain.money import Currency, instalments, round_half_up


def test_instalments_round_down_and_the_last_takes_the_rest():
    assert instalments(100_001, 12) == [8333] * 11 + [8338]
    assert instalments(100_000, 12) == [8333] * 11 + [8337]


@pytest.mark.parametrize(
    ("currency", "written", "minor"),
    [
        ("EUR", "5.27", 527),
        ("EUR", "5.270", 527),
        ("EUR", "5.275", None),
        ("HUF", "7500.0", 7500),
        ("HUF", "0.5", None),
    ],
)
def test_an_amount_is_never_rounded_when_it_is_read(currency, written, minor):
    assert Currency(currency).minor(Decimal(written)) == minor


@pytest.mark.parametrize(
    ("exact", "rounded"), [("1/2", 1), ("5/2", 3), ("249/100", 2), ("-5/2", -3), ("-249/100", -2)]
)
def test_halves_are_rounded_away_from_zero(exact, rounded):
    assert round_half_up(Fraction(exact)) == rounded
