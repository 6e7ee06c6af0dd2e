"""Cuts rights down to what a curtailment leaves. The caller checks permission."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from operator import sub
from typing import NamedTuple

from app.db.bulk import Draft, Values
from app.db.tables.curtailment import Curtailment
from app.db.tables.rights import Right
from app.domain import curtailment as rules
from app.domain.auctions import Direction
from app.domain.curtailment import Claim, Order
from app.domain.hours import Window
from app.domain.periods import Timeframe
from app.domain.rights import EntryKind, Lot, cheapest, held_by_rank
from app.domain.series import Series, combined, summed
from app.domain.text import Text
from app.usecases.capacity import ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.cuts import compensation, letters
from app.usecases.cuts.compensation import Loss, Pricing
from app.usecases.frame import bulk
from app.usecases.frame.service import Tx
from app.usecases.rights import holdings, rights
from app.usecases.rights.holdings import Holding


class _Taken(NamedTuple):
    right: Right
    released: Sequence[Lot]
    lapsed: Sequence[Lot]
    cut: Sequence[Lot]


class Cutting(NamedTuple):
    """`usable_mw` is what all rights could use before it, and `withdrawn_mw` goes by offer.

    `unnetted_mw` are the cut MW against which the other direction could be netted: those of
    long-term rights, and those of daily ones.
    """

    usable_mw: Series[int]
    withdrawn_mw: Sequence[Series[int]]
    losses: Sequence[Loss]
    taken: Sequence[_Taken]
    warnings: Sequence[Text]
    unnetted_mw: tuple[Series[int], Series[int]]


def plan(tx: Tx, order: Order, offers: Sequence[Series[int]]) -> Cutting:
    found = rights.matching(tx, *rights.within(order.direction, order.reach), holders=True)
    return _plan(tx, order, holdings.of(tx, found, order.reach), offers, tx.now)


def _plan(
    tx: Tx,
    order: Order,
    met: Sequence[Holding],
    offers: Sequence[Series[int]],
    entered_at: datetime,
) -> Cutting:
    window, pricing = order.reach, Pricing(tx, order, entered_at)
    losses = rules.curtail([_claim(each, window) for each in met], offers, order.limits)
    cuts, taken, warnings = [], [], []
    long_term: list[Series[int]] = []
    daily: list[Series[int]] = []
    for each, cut_mw, lapsed_mw in zip(met, losses.cut_mw, losses.lapsed_mw, strict=True):
        taken.append(_take(each, lapsed_mw, cut_mw))
        if not taken[-1].cut:
            continue
        cuts.append(pricing.loss_of(each.right, cut_mw))
        if any(each.final_mw.values):
            scheduled_mw = combined(min, cut_mw, each.final_mw)
            warnings += _short_notice(tx, each.right, scheduled_mw)
            timeframe = each.right.auction.timeframe
            if timeframe.long_term:
                long_term.append(scheduled_mw)
            elif timeframe is not Timeframe.INTRADAY:
                daily.append(scheduled_mw)
    unnetted_mw = (summed(window, long_term), summed(window, daily))
    return Cutting(_usable(window, met), losses.withdrawn_mw, cuts, taken, warnings, unnetted_mw)


def _take(holding: Holding, lapsed_mw: Series[int], cut_mw: Series[int]) -> _Taken:
    """MW that are sold for their holder, and that timed work has not yet released, go first."""
    left, parts = list(holding.lots), []
    for mw in (holding.unreleased_mw, lapsed_mw, cut_mw):
        parts.append(cheapest(left, mw))
        left += map(Lot.negated, parts[-1])
    return _Taken(holding.right, *parts)


def _claim(holding: Holding, window: Window) -> Claim:
    auction, by_rank = holding.right.auction, held_by_rank(window, holding.lots)
    cut_order = auction.rulebook.rights.cut_order
    held_mw, right = holding.held_mw, holding.right
    if any(holding.unreleased_mw.values):
        held_mw = combined(sub, held_mw, holding.unreleased_mw)
    figures = (by_rank, held_mw, holding.usable_mw)
    return Claim(auction.timeframe, cut_order, *figures, right.steps.step, right.participant_id)


def _usable(window: Window, met: Iterable[Holding]) -> Series[int]:
    return summed(window, (each.usable_mw for each in met))


def _short_notice(tx: Tx, right: Right, scheduled_mw: Series[int]) -> list[Text]:
    """Warns if a confirmed schedule loses `scheduled_mw` at less notice than its rules ask."""
    rulebook, spans = right.auction.rulebook, scheduled_mw.spans()
    minutes = rulebook.rights.cut_notice_minutes
    if not (minutes and spans and tx.has_passed(spans[0].start - timedelta(minutes=minutes))):
        return []
    return [
        Text(
            "{cai} has a confirmed schedule, and cutting it needs {minutes} minutes' "
            "notice ({article}).",
            cai=right.cai,
            minutes=minutes,
            article=rulebook.article("cut_notice_minutes"),
        )
    ]


class Writes(NamedTuple):
    """All that a cutting stores, but for its curtailment's id and the time."""

    taken: Sequence[_Taken]
    owed: Sequence[Values]
    letters: Draft


def writes_of(tx: Tx, cutting: Cutting, reason: str) -> Writes:
    told = letters.written(tx, cutting.losses, Text("curtailed"), reason)
    return Writes(cutting.taken, compensation.rows_for(tx, cutting.losses), told)


def carry_out(tx: Tx, row: Curtailment, writes: Writes) -> None:
    reference = row.reference
    movements = [
        movement
        for right, released, lapsed, cut in writes.taken
        for movement in (
            Movement(right, EntryKind.RELEASED, released, right.auction.code),
            Movement(right, EntryKind.UNUSED, lapsed, reference),
            Movement(right, EntryKind.CURTAILED, cut, reference),
        )
        if movement.lots
    ]
    owed = compensation.owed_under(row, writes.owed)
    ledger.record(tx, "curtailment.applied", reference, movements, owed)
    bulk.store(tx, writes.letters)


def cut_rights_sold_since(tx: Tx, direction: Direction, window: Window) -> None:
    """Bring rights that were sold after a curtailment within what it leaves, in the usual order.

    A band may be sold across curtailed hours. Its winners lose there what does not fit beside the
    rights that the curtailment met, which keep what they have.
    """
    _cut_late(tx, direction, window, lambda right, row: right.sold_at > row.entered_at)


def cut_what_came_back(tx: Tx, direction: Direction, window: Window, ids: Collection[int]) -> None:
    """Apply the curtailments in force to these rights, which have got returned MW back."""
    _cut_late(tx, direction, window, lambda right, _: right.id in ids)


def _cut_late(
    tx: Tx, direction: Direction, window: Window, is_late: Callable[[Right, Curtailment], bool]
) -> None:
    for row in positions.curtailments_in(tx, direction, window):
        hours = Window(max(row.start, window.start), min(row.in_force.end, window.end))
        found = rights.matching(tx, *rights.within(direction, hours))
        if not (later := [each for each in found if is_late(each, row)]):
            continue
        met = holdings.of(tx, [each for each in found if not is_late(each, row)], hours)
        since = [_as_sold(tx, each) for each in holdings.of(tx, later, hours.widened())]
        limits, used_mw = Series.total(hours, row.limits), _usable(hours, met)
        left_mw = combined(lambda limit, mw: max(limit - mw, 0), limits, used_mw)
        steps = Window.fitting(left_mw.edges)
        order = Order(direction, steps, left_mw.per_step(steps), row.reason, row.force_majeure)
        if (cutting := _plan(tx, order, since, (), row.entered_at)).losses:
            carry_out(tx, row, writes_of(tx, cutting, row.reason))


def _as_sold(tx: Tx, holding: Holding) -> Holding:
    """A right that is being sold counts whole, since its winner pays even for hours long closed."""
    if holding.right.sold_at < tx.now:
        return holding
    nothing = holding.held_mw.map(lambda _: 0)
    return replace(holding, usable_mw=holding.held_mw, unreleased_mw=nothing)
