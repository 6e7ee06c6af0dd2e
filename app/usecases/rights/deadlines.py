"""The deadlines for nominating and transferring a right. One that has passed stays as it was."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.rights import DeadlineKind, KeptDeadline, Right
from app.domain import nominations, transfers
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.nominations import Deadlines
from app.domain.periods import DAY, Period, at, local_text
from app.domain.text import Text
from app.usecases.borders.past_calendars import CalendarHistory
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import memberships

_TIME_TO_NOMINATE = timedelta(hours=1)
# No nomination is due this long before its day, and no transfer this long before its period.
NOMINATED_WITHIN, _TRANSFERRED_WITHIN = 21 * DAY, 120 * DAY


class RightDeadlines:
    """The deadlines of some rights: by the calendar, unless one was kept when that changed."""

    def __init__(self, tx: Tx, rights: Sequence[Right]) -> None:
        kept = select(KeptDeadline).where(KeptDeadline.right_id.in_([each.id for each in rights]))
        rows = tx.session.scalars(kept) if rights else ()
        self._kept = {(row.kind, row.right_id, row.day): row.deadlines for row in rows}
        self._with_kept = {right_id for _, right_id, _ in self._kept}
        # An auction's rights share their deadlines, so each is worked out once.
        self._usual: dict[tuple[int, date], Deadlines] = {}
        self._open_from: dict[tuple[int, int | None, datetime, datetime], datetime] = {}
        self._has_passed, self._today = tx.has_passed, tx.today
        borders = {each.direction.border for each in rights}
        self._calendars = {border: CalendarHistory(tx, border) for border in borders}

    def nomination(self, right: Right, day: date) -> Deadlines:
        if kept := self._kept.get((DeadlineKind.NOMINATION, right.id, day)):
            return kept
        if (key := (right.auction_id, day)) not in self._usual:
            self._usual[key] = self._by_the_calendar(right, day)
        return self._usual[key]

    def open_from(self, right: Right, window: Window) -> datetime:
        """Before this moment of a window, it is too late to nominate the right."""
        start, end = max(right.start, window.start), min(right.end, window.end)
        key = (right.auction_id, right.id if right.id in self._with_kept else None, start, end)
        if key not in self._open_from:
            self._open_from[key] = self._first_open(right, Window(start, end))
        return self._open_from[key]

    def _first_open(self, right: Right, window: Window) -> datetime:
        start = window.start
        for day in window.period.within(Period(date.min, self._today + NOMINATED_WITHIN)).days():
            if not self._has_passed(self.nomination(right, day).nominate_by):
                break  # A right's days close in their order.
            start = at(day + DAY)
        return start

    def _by_the_calendar(self, right: Right, day: date) -> Deadlines:
        calendar, holds_daily = self._calendars[right.direction.border].on(day)
        rules = right.auction.rulebook.rights
        start = max(at(day), right.steps.start)
        usual = nominations.deadlines(
            rules, calendar, day, holds_daily=holds_daily, starts_at=start
        )
        # A late gate or fallback must not sell rights that nobody can use.
        earliest = min(right.sold_at + _TIME_TO_NOMINATE, start)
        return Deadlines(*(max(deadline, earliest) for deadline in usual))

    def transfer(self, right: Right, first_day: date) -> datetime:
        if kept := self._kept.get((DeadlineKind.TRANSFER, right.id, first_day)):
            return kept.nominate_by
        calendar, _ = self._calendars[right.direction.border].on(first_day)
        return transfers.deadline(right.auction.rulebook.rights, calendar, first_day)


@contextmanager
def keeping_passed(tx: Tx) -> Iterator[None]:
    """Wraps a change of days off or of a border, so that it neither reopens nor ends a deadline.

    Unused MW may have been sold again since a deadline passed, and a holder must not find that one
    which was still ahead has passed without warning.
    """
    before = _near_deadlines(tx)
    yield
    tx.calendars.clear()
    kept, earlier = [], []
    for (kind, right_id, day), new in _near_deadlines(tx).items():
        old = before[kind, right_id, day]
        if old != new and min(*old, *new) <= tx.now:
            due_at, correct_by = old
            kept.append(
                KeptDeadline(
                    kind=kind, right_id=right_id, day=day, due_at=due_at, correct_by=correct_by
                )
            )
        elif new.nominate_by < old.nominate_by:
            earlier.append(_Moved(tx.session.get_one(Right, right_id), kind, day, new.nominate_by))
    if kept:
        tx.audit("deadlines.kept", "rights", kept, count=len(kept))
    _tell_of_earlier(tx, earlier)


class _Moved(NamedTuple):
    right: Right
    kind: DeadlineKind
    day: date
    due_at: datetime

    @property
    def text(self) -> Text:
        cai, day, time = self.right.cai, self.day, local_text(self.due_at)
        if self.kind is DeadlineKind.TRANSFER:
            return Text(
                "{cai}: transfer the period from {day} by {time}.", cai=cai, day=day, time=time
            )
        return Text("{cai}: nominate {day} by {time}.", cai=cai, day=day, time=time)


def _tell_of_earlier(tx: Tx, earlier: Sequence[_Moved]) -> None:
    """Unused MW lapse unpaid, so nobody who nominates may be surprised by an earlier deadline."""
    nominators = memberships.with_parties(tx, ((e.right.participant_id, e.day) for e in earlier))
    by_company: dict[int, list[Text]] = defaultdict(list)
    for each in earlier:
        holder = each.right.participant_id
        is_transfer = each.kind is DeadlineKind.TRANSFER
        for company in [holder] if is_transfer else nominators[holder, each.day]:
            by_company[company].append(each.text)
    subject = Text("Some deadlines are now earlier")
    for company, lines in by_company.items():
        body = Text.lines([Text("The office has changed the calendar."), *lines])
        messages.tell(tx, [company], Topic.NOMINATION, subject, body)


def _near_deadlines(tx: Tx) -> dict[tuple[DeadlineKind, int, date], Deadlines]:
    near = select(Right).where(Right.end > tx.now, Right.start < tx.now + _TRANSFERRED_WITHIN)
    rights = tx.session.scalars(near.order_by(Right.id)).all()
    deadlines, found = RightDeadlines(tx, rights), {}
    for right in rights:
        days = right.window.period
        for day in days.within(Period(tx.today, tx.today + NOMINATED_WITHIN)).days():
            found[DeadlineKind.NOMINATION, right.id, day] = deadlines.nomination(right, day)
        if right.auction.timeframe.long_term:
            ahead = days.within(Period(tx.today, tx.today + _TRANSFERRED_WITHIN))
            for period in transfers.periods_in(ahead):
                due_at = deadlines.transfer(right, period.first_day)
                found[DeadlineKind.TRANSFER, right.id, period.first_day] = Deadlines(due_at, due_at)
    return found
