"""Who loses what when capacity shrinks, and what they are paid for it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import accumulate
from operator import mul, sub
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.errors import Invalid
from app.domain.hours import RESOLUTIONS, Energy, Span, Window, named_steps, step_of
from app.domain.money import round_half_up
from app.domain.periods import DAY, Timeframe, at, day_of, month_start
from app.domain.product import Product
from app.domain.rights import pro_rata
from app.domain.rulebook import CutOrder, RightsRules
from app.domain.series import Series, combined, paired, summed
from app.domain.text import Text

MAX_HOURS = 366 * 24
_UNLIMITED = 10**9


@dataclass(frozen=True, slots=True)
class Order:
    """What the office states. `remaining_mw` has one value for each step of the window."""

    direction: Direction
    window: Window
    remaining_mw: Sequence[int]
    reason: str
    force_majeure: bool
    emergency: bool = False

    @property
    def remaining(self) -> Series[int]:
        return Series.of(self.window, self.remaining_mw)

    @property
    def reach(self) -> Window:
        """The window in whole hours, since a right that was sold by the hour is cut by it."""
        return self.window.widened()

    @property
    def limits(self) -> Series[int]:
        """The MW that remain throughout `reach`. Outside the stated window there is no limit."""
        stated = Series.latest(self.reach, self.remaining.runs())
        return stated.map(lambda mw: _UNLIMITED if mw is None else mw)


def steps_stated(start: datetime, end: datetime, given: int) -> Window:
    """The window that has a step for each value given. One value takes the longest steps."""
    if not timedelta() < end - start <= step_of(None) * MAX_HOURS:
        raise Invalid.at("end", "bad_period", Text("Give an end up to a year after the start."))
    longest = Window.fitting([start, end])
    possible = [Window(start, end, step_of(n)) for n in RESOLUTIONS if n <= longest.minutes]
    if window := next((each for each in possible if given in (1, len(each))), None):
        return window
    message = Text(
        "There are {given} values. Give one, or one for each of {count} {steps}.",
        given=given,
        count=len(longest),
        steps=named_steps(longest.step),
    )
    raise Invalid.at("remaining_mw", "bad_value", message)


class Claim(NamedTuple):
    """A right that may be cut. `usable_mw` is below `held_mw` once it is too late to nominate."""

    timeframe: Timeframe
    order: CutOrder
    by_rank: Mapping[int, Series[int]]
    held_mw: Series[int]
    usable_mw: Series[int]
    step: timedelta = step_of(None)
    # Under `rounded_down`, the MW that are kept are rounded once for all of a holder's rights.
    holder: Hashable = None


class Losses(NamedTuple):
    """What each claim or offer loses, in their order. Lapsed MW were unused, and earn nothing."""

    cut_mw: list[Series[int]]
    lapsed_mw: list[Series[int]]
    withdrawn_mw: list[Series[int]]


def curtail(
    claims: Sequence[Claim], offers: Sequence[Series[int]], remaining_mw: Series[int]
) -> Losses:
    """Withdraw offers and then cut rights, until what is usable fits what remains.

    `claims` come oldest first, and `offers` in the order in which they are withdrawn.
    """
    window = remaining_mw.window
    held = summed(window, [*(claim.held_mw for claim in claims), *offers])
    is_short = combined(lambda mw, remaining: mw > remaining, held, remaining_mw)
    usable = summed(window, [*(claim.usable_mw for claim in claims), *offers])
    excess = combined(lambda mw, remaining: max(mw - remaining, 0), usable, remaining_mw)
    withdrawn = []
    for offer in offers:
        withdrawn.append(combined(min, offer, excess))
        excess = combined(sub, excess, withdrawn[-1])
    cuts, lapsed = _cuts(claims, excess), [_lapsed(each, is_short) for each in claims]
    return Losses(_in_own_steps(claims, cuts), _in_own_steps(claims, lapsed), withdrawn)


def _in_own_steps(claims: Sequence[Claim], lost_mw: Sequence[Series[int]]) -> list[Series[int]]:
    """Give each of a right's intervals its greatest loss, as a right cannot change within one."""
    return [
        mw.coarsened(Window(mw.start, mw.end, claim.step), max)
        for claim, mw in zip(claims, lost_mw, strict=True)
    ]


def _lapsed(claim: Claim, is_short: Series[bool]) -> Series[int]:
    unused = combined(sub, claim.held_mw, claim.usable_mw)
    return combined(mul, unused, is_short) if any(unused.values) else unused


def firm_at(rules: RightsRules, day: date) -> datetime | None:
    """From when only force majeure or an emergency can cut a right on a day (CACM art. 70)."""
    return at(day - DAY, rules.firm_from) if rules.firm_from else None


class _CutTurn(NamedTuple):
    """A place in the order of cuts: the timeframe's rank, and then the bid's, cheapest first."""

    timeframe: int
    bid: int = 0
    rounds_down: bool = False


def _pooled_rank(claims: Sequence[Claim]) -> int:
    """The rank at which all rounded-down long-term rights are cut: their shortest timeframe's."""
    pooled = (c.timeframe for c in claims if c.order == "rounded_down" and c.timeframe.long_term)
    return min((each.facts.rank for each in pooled), default=0)


def _usable_parts(claim: Claim, pooled_rank: int) -> Iterator[tuple[_CutTurn, Series[int]]]:
    """A claim's usable MW by their turn to be cut.

    A holder uses the MW of its best bids first. Under pro rata, all bids rank alike.
    """
    timeframe, left = claim.timeframe.facts.rank, claim.usable_mw
    if claim.order == "rounded_down":
        rank = pooled_rank if claim.timeframe.long_term else timeframe
        yield _CutTurn(rank, rounds_down=True), left
        return
    if claim.order == "pro_rata":
        yield _CutTurn(timeframe), left
        return
    for rank in sorted(claim.by_rank):
        part = combined(min, claim.by_rank[rank], left)
        yield _CutTurn(timeframe, -rank), part
        left = combined(sub, left, part)


def rounded_down(holdings: Sequence[tuple[Hashable, int]], cut_mw: int) -> list[int]:
    """The cut of each right, given with its holder. Each holder keeps its share, rounded down."""
    total_mw = sum(mw for _, mw in holdings)
    rights_of: dict[Hashable, list[int]] = defaultdict(list)
    for place, (holder, _) in enumerate(holdings):
        rights_of[holder].append(place)
    cuts: dict[int, int] = {}
    for places in rights_of.values():
        own_mw = [holdings[place][1] for place in places]
        kept_mw = sum(own_mw) * max(total_mw - cut_mw, 0) // total_mw
        cuts.update(zip(places, pro_rata(own_mw, sum(own_mw) - kept_mw), strict=True))
    return [cuts[place] for place in range(len(holdings))]


class _Group:
    """The MW of all claims that are cut in one turn, at the current moment of a sweep over time."""

    def __init__(self, holders: Sequence[Hashable] | None) -> None:
        """`holders` are given, by claim, where what is kept is rounded down."""
        self._holders = holders
        self.usable_mw: dict[int, int] = {}
        self._cut_mw: dict[int, int] = {}

    def cut_by(self, excess_mw: int) -> Iterator[tuple[int, int]]:
        """Share an excess pro rata. Yields each claim whose cut changes, and by how much."""
        claims = sorted(self.usable_mw) if excess_mw > 0 else []
        if holders := self._holders:
            shares = rounded_down([(holders[n], self.usable_mw[n]) for n in claims], excess_mw)
        else:
            shares = pro_rata([self.usable_mw[claim] for claim in claims], excess_mw)
        before, self._cut_mw = self._cut_mw, dict(zip(claims, shares, strict=True))
        for claim in before.keys() | self._cut_mw.keys():
            if change_mw := self._cut_mw.get(claim, 0) - before.get(claim, 0):
                yield claim, change_mw


def _cuts(claims: Sequence[Claim], excess_mw: Series[int]) -> list[Series[int]]:
    """Each claim's cut. Groups are cut in turn, and the last one that is reached pro rata.

    From one moment to the next, only those groups are shared out again whose MW have changed, or
    over which the end of the excess has moved.
    """
    rank, holders = _pooled_rank(claims), [each.holder for each in claims]
    parts = [(n, *part) for n, each in enumerate(claims) for part in _usable_parts(each, rank)]
    turns = sorted({turn for _, turn, _ in parts})
    places = {turn: n for n, turn in enumerate(turns)}
    changes: dict[datetime, list[tuple[int, int, int]]] = defaultdict(list)
    for claim, turn, series in parts:
        for start, _, mw in series.runs():
            changes[start].append((places[turn], claim, mw))
    groups = [_Group(holders if each.rounds_down else None) for each in turns]
    sizes, reached = [0] * len(places), 0
    cuts: list[list[Span]] = [[] for _ in claims]
    for moment in sorted({*changes, *excess_mw.edges[:-1]}):
        for place, claim, mw in changes[moment]:
            sizes[place] += mw - groups[place].usable_mw.pop(claim, 0)
            if mw:
                groups[place].usable_mw[claim] = mw
        excess, before = excess_mw.at(moment), list(accumulate(sizes, initial=0))
        # The excess reaches into the first `reached` groups. The last of them may be cut in part.
        reached_before, reached = reached, bisect_left(before, excess)
        passed = range(max(min(reached_before, reached) - 1, 0), max(reached_before, reached))
        for place in {*passed, *(changed for changed, _, _ in changes[moment])}:
            for claim, change_mw in groups[place].cut_by(excess - before[place]):
                cuts[claim].append(Span(moment, excess_mw.end, change_mw))
    return [Series.total(excess_mw.window, own) for own in cuts]


class Cut(NamedTuple):
    """A time range within one month, with the same MW cut and the same auction price."""

    start: datetime
    end: datetime
    mw: int
    price: int

    @property
    def mwh(self) -> Energy:
        return Span(self.start, self.end, self.mw).mwh

    @property
    def month(self) -> date:
        return month_start(day_of(self.start))


def cuts_of(cut_mw: Series[int], prices: Series[int]) -> list[Cut]:
    cuts = []
    for start, end, (mw, price) in paired(cut_mw, prices).runs():
        while mw and start < end:
            stop = min(end, at(month_start(day_of(start), 1)))
            cuts.append(Cut(start, stop, mw, price))
            start = stop
    return cuts


def compensation_by_month(cuts: Sequence[Cut], product: Product) -> dict[date, int]:
    """The compensation for each month. The running total is rounded, so the months add up."""
    exact: dict[date, Fraction] = defaultdict(Fraction)
    for cut in cuts:
        exact[cut.month] += product.value(cut.mw, cut.price, cut.start, cut.end)
    amounts: dict[date, int] = {}
    so_far = Fraction(0)
    for month in sorted(exact):
        so_far += exact[month]
        amounts[month] = round_half_up(so_far) - sum(amounts.values())
    return amounts
