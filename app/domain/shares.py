"""How a direction's capacity is spread among its holders."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from app.domain.hours import Energy, total_energy
from app.domain.money import round_to_decimals


class Share(NamedTuple):
    """`holder` is None for all the smaller ones together."""

    holder: str | None
    mwh: Energy
    percent: Decimal


def largest(held_mwh: Mapping[str, Energy], count: int) -> list[Share]:
    """Whoever holds as much as the last of them is named too."""
    ranked = sorted(((-mwh, holder) for holder, mwh in held_mwh.items() if mwh > 0))
    least = -ranked[:count][-1][0] if ranked else 0
    named: list[tuple[str | None, Energy]] = [(h, -mwh) for mwh, h in ranked if -mwh >= least]
    if others := total_energy(-mwh for mwh, _ in ranked[len(named) :]):
        named.append((None, others))
    total = Fraction(sum(mwh for _, mwh in named))
    return [
        Share(holder, mwh, round_to_decimals(Fraction(mwh) / total * 100, 2))
        for holder, mwh in named
    ]
