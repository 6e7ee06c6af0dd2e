"""How much of each right is held, nominated and usable."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from operator import sub

from sqlalchemy import select

from app.db.tables.nominations import NeighbourSchedule, Nomination
from app.db.tables.rights import Right
from app.domain import nominations as rules
from app.domain import rights as ledger
from app.domain.hours import Window
from app.domain.nominations import Deadlines, NominationStatus
from app.domain.periods import Period
from app.usecases.frame.service import Tx
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.rights.rights import RightView

# Nominations are read for this many days of rights at once, which bounds the memory that they take.
_DAYS_AT_ONCE = 10_000
RightDay = tuple[Right, date]
_Nominated = dict[str, list[int]]
_NeighbourFigures = tuple[list[int], dict[str, list[int]] | None]


@dataclass(frozen=True, slots=True)
class DayUse:
    """One right on one day. `neighbour_mw` is None until the neighbour's schedule is in."""

    right: Right
    day: date
    deadlines: Deadlines
    held_mw: Sequence[int]
    by_partner: Mapping[str, Sequence[int]]
    neighbour_mw: Sequence[int] | None = None
    neighbour_by_partner: Mapping[str, Sequence[int]] | None = None

    @property
    def nominated_mw(self) -> list[int]:
        return [
            sum(hour)
            for hour in zip([0] * len(self.held_mw), *self.by_partner.values(), strict=True)
        ]

    @property
    def exceeds_held(self) -> bool:
        """A transfer or a curtailment can leave less than was nominated."""
        return any(mw > held for mw, held in zip(self.nominated_mw, self.held_mw, strict=True))

    @property
    def window(self) -> Window:
        return self.right.steps.on(self.day)

    @property
    def labels(self) -> Sequence[str]:
        return self.window.labels()

    @property
    def counted_mw(self) -> list[int]:
        return self.counted_of(self.held_mw)

    def counted_of(self, held_mw: Sequence[int]) -> list[int]:
        """What would count if the right held these MW."""
        reported, nothing = self.neighbour_by_partner, [0] * len(held_mw)
        if reported is None:
            return rules.counted(held_mw, self.nominated_mw, self.neighbour_mw)
        agreed = (
            rules.counted(held_mw, mw, reported.get(partner, nothing))
            for partner, mw in self.by_partner.items()
        )
        return [min(held, sum(mw)) for held, *mw in zip(held_mw, *agreed, strict=True)]

    @property
    def counted_by_partner(self) -> dict[str, list[int]]:
        """Where less counts than the partners' figures add up to, the first by EIC go first."""
        left, reported, shares = self.counted_mw, self.neighbour_by_partner, {}
        for partner, mw in sorted(self.by_partner.items()):
            theirs = None if reported is None else reported.get(partner, [0] * len(mw))
            shares[partner] = rules.counted(left, mw, theirs)
            left = list(map(sub, left, shares[partner]))
        return shares

    def room_for(self, partner: str) -> list[int]:
        """All that is held, less what stays nominated with other partners."""
        if self.right.auction.rulebook.rights.counterparts == "one":
            return list(self.held_mw)
        others = [mw for each, mw in self.by_partner.items() if each != partner]
        return [max(held - sum(mw), 0) for held, *mw in zip(self.held_mw, *others, strict=True)]

    def after_nominating(self, partner: str, mw: Sequence[int]) -> "DayUse":
        is_exclusive = self.right.auction.rulebook.rights.counterparts == "one"
        others = {} if is_exclusive else self.by_partner
        return replace(self, by_partner={**others, partner: mw})

    def is_open(self, now: datetime) -> bool:
        nominate_by, correct_by = self.deadlines
        return now < (correct_by if self.status is NominationStatus.MISMATCHED else nominate_by)

    @property
    def status(self) -> NominationStatus:
        if self.neighbour_mw is None:
            return NominationStatus.NOMINATED if self.by_partner else NominationStatus.NOT_NOMINATED
        agrees = list(self.neighbour_mw) == self.nominated_mw
        if self.neighbour_by_partner is not None:
            agrees = _in_use(self.neighbour_by_partner) == _in_use(self.by_partner)
        return NominationStatus.MATCHED if agrees else NominationStatus.MISMATCHED


def _in_use(by_partner: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    return {partner: list(mw) for partner, mw in by_partner.items() if any(mw)}


def day_uses(tx: Tx, found: Sequence[Right], period: Period) -> list[DayUse]:
    """For each right, every day of the period that it covers."""
    views = rights.with_entries(tx, found, Window.of(period))
    days = {view: view.right.window.period.within(period) for view in views}
    uses = _uses(tx, days, RightDeadlines(tx, found), lambda view, _: days[view].days())
    return [use for _, own in uses for use in own]


def on_days(tx: Tx, wanted: Iterable[RightDay]) -> dict[RightDay, DayUse]:
    """Any number of rights, each on its own days. A day that a right does not cover is left out."""
    chosen: dict[Right, set[date]] = defaultdict(set)
    for right, day in wanted:
        if right.window.period.has(day):
            chosen[right].add(day)
    if not chosen:
        return {}
    whole = Period(min(map(min, chosen.values())), max(map(max, chosen.values())))
    views = rights.with_entries(tx, list(chosen), Window.of(whole))
    days = {view: Period(min(chosen[view.right]), max(chosen[view.right])) for view in views}
    uses = _uses(tx, days, RightDeadlines(tx, list(chosen)), lambda view, _: chosen[view.right])
    return {(use.right, use.day): use for _, own in uses for use in own}


def nominated_days(
    tx: Tx, days: Mapping[RightView, Period], deadlines: RightDeadlines
) -> Iterator[tuple[RightView, list[DayUse]]]:
    """Each right with those of its days that have a nomination. On the others, nothing counts."""
    return _uses(tx, days, deadlines, lambda view, sent: filter(days[view].has, sent))


def _uses(
    tx: Tx,
    days: Mapping[RightView, Period],
    deadlines: RightDeadlines,
    choose: Callable[[RightView, Iterable[date]], Iterable[date]],
) -> Iterator[tuple[RightView, list[DayUse]]]:
    """`choose` picks a right's days within its period, and is given those with a nomination."""
    for views, whole in _batches(days):
        found = [view.right for view in views]
        nominated, reported = _nominated(tx, found, whole), _neighbours_figures(tx, found, whole)
        window = Window.of(whole)
        for view in views:
            right, uses = view.right, []
            sent = nominated.get(right.id, {})
            if wanted := sorted(choose(view, sent)):
                held, steps = ledger.held(window, view.lots), right.steps
                for day in wanted:
                    due, held_mw = deadlines.nomination(right, day), held.per_step(steps.on(day))
                    figures = reported.get((right.id, day), ())
                    uses.append(DayUse(right, day, due, held_mw, sent.get(day, {}), *figures))
            yield view, uses


def _batches(days: Mapping[RightView, Period]) -> Iterator[tuple[list[RightView], Period]]:
    """The rights that have any day, a few at a time, each time with a period that covers theirs."""
    waiting = [view for view, period in days.items() if period.first_day <= period.last_day]
    batch, count = [], 0
    for view in waiting:
        batch.append(view)
        count += (days[view].last_day - days[view].first_day).days + 1
        if count >= _DAYS_AT_ONCE or view is waiting[-1]:
            own = [days[each] for each in batch]
            yield batch, Period(min(p.first_day for p in own), max(p.last_day for p in own))
            batch, count = [], 0


def _nominated(tx: Tx, found: Sequence[Right], period: Period) -> dict[int, dict[date, _Nominated]]:
    """By right and day, the latest nomination with each partner."""
    nominated: dict[int, dict[date, _Nominated]] = defaultdict(dict)
    exclusive = {each.id for each in found if each.auction.rulebook.rights.counterparts == "one"}
    sent = select(Nomination.right_id, Nomination.day, Nomination.partner, Nomination.mw).where(
        Nomination.right_id.in_([each.id for each in found]),
        Nomination.day.between(period.first_day, period.last_day),
        tx.knows(Nomination),
    )
    rows = tx.session.execute(sent.order_by(Nomination.received_at, Nomination.id))
    for right_id, day, partner, mw in rows:
        others = {} if right_id in exclusive else nominated[right_id].get(day, {})
        nominated[right_id][day] = others | {partner: mw}
    return nominated


def _neighbours_figures(
    tx: Tx, found: Sequence[Right], period: Period
) -> dict[tuple[int, date], _NeighbourFigures]:
    table = NeighbourSchedule
    reported = select(table.right_id, table.day, table.mw, table.by_partner).where(
        table.right_id.in_([each.id for each in found]),
        table.day.between(period.first_day, period.last_day),
        tx.knows(table),
    )
    rows = tx.session.execute(reported.order_by(table.id))
    return {(right_id, day): (mw, by_partner) for right_id, day, mw, by_partner in rows}
