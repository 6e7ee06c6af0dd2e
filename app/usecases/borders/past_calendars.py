"""The calendar that decided a day's deadlines. No later change reaches a day that is over."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.borders import Border, FormerCalendar
from app.domain.calendar import Calendar
from app.usecases.borders.days_off import calendar_of, days_off_before
from app.usecases.frame.service import Tx


class DayRules(NamedTuple):
    calendar: Calendar
    holds_daily: bool


class CalendarHistory:
    """One border's calendars, former and present."""

    def __init__(self, tx: Tx, border: str) -> None:
        self._tx, self._border = tx, border
        holds_daily = tx.session.get_one(Border, border).holds_daily
        self._present = DayRules(calendar_of(tx, border), holds_daily)

    def on(self, day: date) -> DayRules:
        # A view of an earlier moment has an earlier "today", so it must always look.
        if day >= self._tx.today and self._tx.last_entry is None:
            return self._present
        return next((rules for until, rules in self._former if day < until), self._present)

    @cached_property
    def _former(self) -> list[tuple[date, DayRules]]:
        rows = select(FormerCalendar).filter_by(border=self._border).order_by(FormerCalendar.id)
        return [(row.replaced_on, _rules_in(row)) for row in self._tx.session.scalars(rows)]


def _rules_in(row: FormerCalendar) -> DayRules:
    return DayRules(Calendar(set(map(date.fromisoformat, row.days_off))), row.holds_daily)


@contextmanager
def keeping_the_past(tx: Tx) -> Iterator[None]:
    """Wraps a change of days off or of a border, and keeps the old calendar for past days."""
    before = _past(tx)
    yield
    after = _past(tx)
    tx.session.add_all(
        FormerCalendar(
            border=border,
            replaced_on=tx.today,
            holds_daily=holds_daily,
            days_off=[day.isoformat() for day in days_off],
        )
        for border, (holds_daily, days_off) in before.items()
        if after[border] != before[border]
    )


def _past(tx: Tx) -> dict[str, tuple[bool, list[date]]]:
    return {
        border.id: (border.holds_daily, days_off_before(tx, border.id, tx.today))
        for border in tx.session.scalars(select(Border)).all()
    }
