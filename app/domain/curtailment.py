"""Who loses what when capacity shrinks, and what they are paid for it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.errors import Invalid
from app.domain.hours import Span, Window
from app.domain.money import round_half_up
from app.domain.periods import Timeframe, at, day_of, month_start
from app.domain.product import Product
from app.domain.rights import pro_rata
from app.domain.rulebook import CutOrder
from app.domain.text import Text

MAX_HOURS = 366 * 24


@dataclass(frozen=True, slots=True)
class Order:
    """What the office states. `remaining_mw` has one value for each hour."""

    direction: Direction
    window: Window
    remaining_mw: Sequence[int]
    reason: str
    force_majeure: bool


def remaining_per_hour(start: datetime, end: datetime, remaining_mw: Sequence[int]) -> list[int]:
    count = len(Window(start, end)) if start < end else 0
    if not 1 <= count <= MAX_HOURS:
        raise Invalid.at(
            "end", "bad_period", Text("Give an end from an hour to a year after the start.")
        )
    if len(remaining_mw) not in (1, count):
        message = Text(
            "There are {given} values. Give one, or one for each of {count} hours.",
            given=len(remaining_mw),
            count=count,
        )
        raise Invalid.at("remaining_mw", "bad_value", message)
    return list(remaining_mw) * (count // len(remaining_mw))


class Claim(NamedTuple):
    """A right, hour by hour. `usable_mw` is less than it holds once it is too late to nominate."""

    timeframe: Timeframe
    order: CutOrder
    by_rank: Mapping[int, Sequence[int]]
    usable_mw: Sequence[int]


class Losses(NamedTuple):
    """Series for each claim or offer, in their order. What lapses was unused, and earns nothing."""

    cut_mw: list[list[int]]
    lapsed_mw: list[list[int]]
    withdrawn_mw: list[list[int]]


def curtail(
    claims: Sequence[Claim], offers: Sequence[Sequence[int]], remaining_mw: Sequence[int]
) -> Losses:
    """`claims` come oldest first, and `offers` in the order in which they are withdrawn."""
    losses = Losses([[] for _ in claims], [[] for _ in claims], [[] for _ in offers])
    for hour, remaining in enumerate(remaining_mw):
        held = [sum(series[hour] for series in claim.by_rank.values()) for claim in claims]
        offered = sum(offer[hour] for offer in offers)
        is_short = sum(held) + offered > remaining
        excess = max(sum(claim.usable_mw[hour] for claim in claims) + offered - remaining, 0)
        for offer, withdrawn in zip(offers, losses.withdrawn_mw, strict=True):
            withdrawn.append(min(offer[hour], excess))
            excess -= withdrawn[-1]
        cuts = _cuts(claims, hour, excess)
        for index, claim in enumerate(claims):
            losses.cut_mw[index].append(cuts[index])
            losses.lapsed_mw[index].append(held[index] - claim.usable_mw[hour] if is_short else 0)
    return losses


def _cuts(claims: Sequence[Claim], hour: int, excess: int) -> list[int]:
    """Goes through groups of equal standing, and shares pro rata within the one that it ends in."""
    parts = [
        (claim.timeframe.facts.rank, -rank, index, mw)
        for index, claim in enumerate(claims)
        for rank, mw in _usable_parts(claim, hour)
    ]
    cuts = [0] * len(claims)
    for _, equals in groupby(sorted(parts), key=lambda part: part[:2]):
        if not excess:
            break
        group = list(equals)
        for part, share in zip(group, pro_rata([part[3] for part in group], excess), strict=True):
            cuts[part[2]] += share
            excess -= share
    return cuts


def _usable_parts(claim: Claim, hour: int) -> Iterable[tuple[int, int]]:
    """A holder uses the MW of its best bids. Under pro rata, all bids rank alike."""
    left = claim.usable_mw[hour]
    if claim.order == "pro_rata":
        return [(0, left)]
    parts = []
    for rank, series in sorted(claim.by_rank.items()):
        parts.append((rank, min(series[hour], left)))
        left -= parts[-1][1]
    return parts


class Cut(NamedTuple):
    """A run of hours, within one month, with the same MW cut and the same auction price."""

    start: datetime
    end: datetime
    mw: int
    price: int

    @property
    def mwh(self) -> int:
        return Span(self.start, self.end, self.mw).mwh

    @property
    def month(self) -> date:
        return month_start(day_of(self.start))


def cuts_of(window: Window, cut_mw: Sequence[int], prices: Sequence[int]) -> list[Cut]:
    cuts = []
    for start, end, (mw, price) in window.runs(zip(cut_mw, prices, strict=True)):
        while mw and start < end:
            stop = min(end, at(month_start(day_of(start), 1)))
            cuts.append(Cut(start, stop, mw, price))
            start = stop
    return cuts


def compensation_by_month(cuts: Sequence[Cut], product: Product) -> dict[date, int]:
    """The months add up to the whole, rounded once."""
    exact: dict[date, Fraction] = defaultdict(Fraction)
    for cut in cuts:
        exact[cut.month] += product.value(cut.mw, cut.price, cut.start, cut.end)
    amounts: dict[date, int] = {}
    so_far = Fraction(0)
    for month in sorted(exact):
        so_far += exact[month]
        amounts[month] = round_half_up(so_far) - sum(amounts.values())
    return amounts
