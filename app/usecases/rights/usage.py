"""How much of each right is held, nominated and usable. No permission is checked here."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from sqlalchemy import select

from app.db.tables.borders import Border
from app.db.tables.nominations import NeighbourSchedule, Nomination
from app.db.tables.rights import Right
from app.domain import nominations as rules
from app.domain import rights as ledger
from app.domain.hours import Span, Window
from app.domain.nominations import Deadlines
from app.domain.periods import DAY, Period, at, day_of
from app.domain.rights import Lot
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx
from app.usecases.rights import rights

# No run of days off is this long, so no later day's deadline can have passed.
_DEADLINES_WITHIN = 21 * DAY
_TIME_TO_NOMINATE = timedelta(hours=1)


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
    def counted_mw(self) -> list[int]:
        heard, nothing = self.neighbour_by_partner, [0] * len(self.held_mw)
        if heard is None:
            return rules.counted(self.held_mw, self.nominated_mw, self.neighbour_mw)
        agreed = (
            rules.counted(self.held_mw, mw, heard.get(partner, nothing))
            for partner, mw in self.by_partner.items()
        )
        return [min(held, sum(mw)) for held, *mw in zip(self.held_mw, *agreed, strict=True)]

    def room_for(self, partner: str | None) -> list[int]:
        """All that is held, less what is nominated with other partners."""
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


def deadlines_of(tx: Tx, right: Right, day: date) -> Deadlines:
    border = tx.session.get_one(Border, right.direction.border)
    calendar = calendar_of(tx, border.country)
    own = right.auction.rulebook.rights
    usual = rules.deadlines(own, calendar, day, holds_daily=border.holds_daily)
    # A late gate or fallback must not sell rights that nobody can use.
    published_at = right.auction.finished_at or right.start
    earliest = min(published_at + _TIME_TO_NOMINATE, at(day))
    return Deadlines(*(max(deadline, earliest) for deadline in usual))


def day_uses(tx: Tx, found: Sequence[Right], period: Period) -> list[DayUse]:
    """For each right, every day of the period that it covers."""
    ids, days = [right.id for right in found], (period.first_day, period.last_day)
    nominated: dict[tuple[int, date], dict[str, list[int]]] = defaultdict(dict)
    exclusive = {each.id for each in found if each.auction.rulebook.rights.counterparts == "one"}
    sent = select(Nomination).where(Nomination.right_id.in_(ids), Nomination.day.between(*days))
    for row in tx.session.scalars(sent.order_by(Nomination.received_at, Nomination.id)):
        if row.right_id in exclusive:
            nominated[row.right_id, row.day].clear()
        nominated[row.right_id, row.day][row.partner] = row.mw
    table = NeighbourSchedule
    heard = (
        select(table).where(table.right_id.in_(ids), table.day.between(*days)).order_by(table.id)
    )
    neighbour = {
        (row.right_id, row.day): (row.mw, row.by_partner) for row in tx.session.scalars(heard)
    }
    uses = []
    for view in rights.with_entries(tx, found, Window.of(period)):
        right = view.right
        first_day = max(period.first_day, day_of(right.start))
        for day in Period(first_day, min(period.last_day, right.window.period.last_day)).days():
            held = ledger.held(Window.of(Period(day, day)), view.lots)
            key, deadlines = (right.id, day), deadlines_of(tx, right, day)
            uses.append(
                DayUse(right, day, deadlines, held, nominated[key], *neighbour.get(key, ()))
            )
    return uses


def hourly_spans(day: date, series: Sequence[int]) -> list[Span]:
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
    last_day = min(window.period.last_day, tx.today + _DEADLINES_WITHIN)
    unused: dict[int, list[Span]] = defaultdict(list)
    final: dict[int, list[Span]] = defaultdict(list)
    if found and day_of(window.start) <= last_day:
        for use in day_uses(tx, found, Period(day_of(window.start), last_day)):
            if use.deadlines.nominate_by <= tx.now:
                counted = use.counted_mw
                spare = [held - mw for held, mw in zip(use.held_mw, counted, strict=True)]
                unused[use.right.id] += hourly_spans(use.day, spare)
                final[use.right.id] += hourly_spans(use.day, counted)
    return [
        Holding(
            view.right,
            view.lots,
            list(
                map(
                    int.__sub__, ledger.held(window, view.lots), window.total(unused[view.right.id])
                )
            ),
            window.total(final[view.right.id]),
        )
        for view in rights.with_entries(tx, found, window)
    ]
