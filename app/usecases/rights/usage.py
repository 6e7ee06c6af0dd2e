"""How much of each right is held, nominated and usable."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import select

from app.db.tables.nominations import NeighbourSchedule, Nomination
from app.db.tables.rights import Right
from app.domain import nominations as rules
from app.domain import rights as ledger
from app.domain.hours import Span, Window
from app.domain.nominations import Deadlines
from app.domain.periods import Period
from app.domain.rights import Lot
from app.usecases.frame.service import Tx
from app.usecases.rights import rights
from app.usecases.rights.deadlines import NOMINATED_WITHIN, RightDeadlines
from app.usecases.rights.rights import RightView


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
    def labels(self) -> Sequence[str]:
        return Window.of(Period(self.day, self.day)).labels()

    @property
    def counted_mw(self) -> list[int]:
        return self.counted_of(self.held_mw)

    def counted_of(self, held_mw: Sequence[int]) -> list[int]:
        """What would count if the right held these MW."""
        heard, nothing = self.neighbour_by_partner, [0] * len(held_mw)
        if heard is None:
            return rules.counted(held_mw, self.nominated_mw, self.neighbour_mw)
        agreed = (
            rules.counted(held_mw, mw, heard.get(partner, nothing))
            for partner, mw in self.by_partner.items()
        )
        return [min(held, sum(mw)) for held, *mw in zip(held_mw, *agreed, strict=True)]

    def room_for(self, partner: str) -> list[int]:
        """All that is held, less what stays nominated with other partners."""
        if self.right.auction.rulebook.rights.counterparts == "one":
            return list(self.held_mw)
        others = [mw for each, mw in self.by_partner.items() if each != partner]
        return [max(held - sum(mw), 0) for held, *mw in zip(self.held_mw, *others, strict=True)]

    def is_open(self, now: datetime) -> bool:
        nominate_by, correct_by = self.deadlines
        return now < (correct_by if self.status == "mismatched" else nominate_by)

    @property
    def status(self) -> str:
        if self.neighbour_mw is None:
            return "nominated" if self.by_partner else "not_nominated"
        agrees = list(self.neighbour_mw) == self.nominated_mw
        if self.neighbour_by_partner is not None:
            agrees = _in_use(self.neighbour_by_partner) == _in_use(self.by_partner)
        return "matched" if agrees else "mismatched"


def _in_use(by_partner: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    return {partner: list(mw) for partner, mw in by_partner.items() if any(mw)}


def day_uses(tx: Tx, found: Sequence[Right], period: Period) -> list[DayUse]:
    """For each right, every day of the period that it covers."""
    deadlines = RightDeadlines(tx, found)
    days = {
        view: {
            day: deadlines.nomination(view.right, day)
            for day in view.right.window.period.within(period).days()
        }
        for view in rights.with_entries(tx, found, Window.of(period))
    }
    return _uses(tx, days)


def closed_days(tx: Tx, views: Sequence[RightView], window: Window) -> list[DayUse]:
    """The days of these rights that it is too late to nominate."""
    near = window.period.within(Period(date.min, tx.today + NOMINATED_WITHIN))
    days = {view: view.right.window.period.within(near).days() for view in views}
    deadlines = RightDeadlines(tx, [view.right for view, own in days.items() if own])
    closed: dict[RightView, dict[date, Deadlines]] = defaultdict(dict)
    for view, own in days.items():
        for day in own:
            if (due := deadlines.nomination(view.right, day)).nominate_by > tx.now:
                break  # A right's days close in their order.
            closed[view][day] = due
    return _uses(tx, closed)


def _uses(tx: Tx, days: Mapping[RightView, Mapping[date, Deadlines]]) -> list[DayUse]:
    if not (all_days := [day for own in days.values() for day in own]):
        return []
    found, period = [view.right for view in days], Period(min(all_days), max(all_days))
    nominated, heard = _nominated(tx, found, period), _neighbours_figures(tx, found, period)
    uses = []
    for view, own in days.items():
        right, lots = view.right, view.lots
        for day, deadlines in own.items():
            key, held = (right.id, day), ledger.held(Window.of(Period(day, day)), lots)
            uses.append(DayUse(right, day, deadlines, held, nominated[key], *heard.get(key, ())))
    return uses


def _nominated(
    tx: Tx, found: Sequence[Right], period: Period
) -> dict[tuple[int, date], dict[str, list[int]]]:
    """By right and day, the latest nomination with each partner."""
    nominated: dict[tuple[int, date], dict[str, list[int]]] = defaultdict(dict)
    exclusive = {each.id for each in found if each.auction.rulebook.rights.counterparts == "one"}
    sent = select(Nomination).where(
        Nomination.right_id.in_([each.id for each in found]),
        Nomination.day.between(period.first_day, period.last_day),
        tx.knows(Nomination),
    )
    for row in tx.session.scalars(sent.order_by(Nomination.received_at, Nomination.id)):
        if row.right_id in exclusive:
            nominated[row.right_id, row.day].clear()
        nominated[row.right_id, row.day][row.partner] = row.mw
    return nominated


def _neighbours_figures(
    tx: Tx, found: Sequence[Right], period: Period
) -> dict[tuple[int, date], tuple[list[int], dict[str, list[int]] | None]]:
    heard = select(NeighbourSchedule).where(
        NeighbourSchedule.right_id.in_([each.id for each in found]),
        NeighbourSchedule.day.between(period.first_day, period.last_day),
        tx.knows(NeighbourSchedule),
    )
    rows = tx.session.scalars(heard.order_by(NeighbourSchedule.id))
    return {(row.right_id, row.day): (row.mw, row.by_partner) for row in rows}


def day_spans(day: date, series: Sequence[int]) -> list[Span]:
    return Window.of(Period(day, day)).spans(series)


@dataclass(frozen=True, slots=True)
class Holding:
    """A right over a window. `final_mw` is what counts in the hours too late to nominate."""

    right: Right
    lots: Sequence[Lot]
    usable_mw: Sequence[int]
    final_mw: Sequence[int]


def holdings(tx: Tx, found: Sequence[Right], window: Window) -> list[Holding]:
    """Until its deadline all that a right holds is usable; after it, only what was nominated."""
    views = rights.with_entries(tx, found, window)
    closed: dict[Right, list[DayUse]] = defaultdict(list)
    for use in closed_days(tx, views, window):
        closed[use.right].append(use)
    return [
        Holding(
            view.right,
            view.lots,
            window.total([*ledger.spans_of(view.lots), *lapsed_spans(closed[view.right])]),
            window.total(counted_spans(closed[view.right])),
        )
        for view in views
    ]


def counted_spans(closed: Iterable[DayUse]) -> list[Span]:
    return [span for use in closed for span in day_spans(use.day, use.counted_mw)]


def lapsed_spans(closed: Iterable[DayUse]) -> list[Span]:
    """What is held but does not count, as negative MW."""
    spans = []
    for use in closed:
        pairs = zip(use.counted_mw, use.held_mw, strict=True)
        spans += day_spans(use.day, [counted - held for counted, held in pairs])
    return spans
