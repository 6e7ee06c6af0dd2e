"""How a direction's capacity is spread among its holders."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from app.domain.hours import Energy, total_energy
from app.domain.money import round_to_decimals


class Share(NamedTuple):
    """One holder's share. `holder` is None for all the smaller ones together."""

    holder: str | None
    mwh: Energy
    percent: Decimal


def largest(held_mwh: Mapping[str, Energy], count: int) -> list[Share]:
    """The shares of the `count` largest holders, of any that tie with the last, and of the rest."""
    holders = [holder for holder, mwh in held_mwh.items() if mwh > 0]
    if not holders:
        return []
    holders.sort(key=lambda holder: (-held_mwh[holder], holder))
    least_mwh = held_mwh[holders[:count][-1]]
    named: list[tuple[str | None, Energy]] = [
        (holder, held_mwh[holder]) for holder in holders if held_mwh[holder] >= least_mwh
    ]
    if others_mwh := total_energy(held_mwh[holder] for holder in holders[len(named) :]):
        named.append((None, others_mwh))
    total = Fraction(sum(mwh for _, mwh in named))
    return [
        Share(holder, mwh, round_to_decimals(Fraction(mwh) / total * 100, 2))
        for holder, mwh in named
    ]
