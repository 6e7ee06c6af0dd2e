"""When a right is nominated, and what counts once the neighbour has been heard."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from app.domain.calendar import Calendar
from app.domain.periods import DAY, at
from app.domain.rulebook import RightsRules

PARTNER_NOTICE_WORKING_DAYS = 5  # M1.6


class Deadlines(NamedTuple):
    """After `nominate_by`, only a mismatch can be corrected, until `correct_by`."""

    nominate_by: datetime
    correct_by: datetime


def deadlines(rules: RightsRules, calendar: Calendar, day: date, *, holds_daily: bool) -> Deadlines:
    before = day - DAY if rules.nominate_on == "day_before" else calendar.before(day)
    clock = (None if holds_daily else rules.nominate_by_without_daily) or rules.nominate_by
    return Deadlines(at(before, clock), at(before, max(clock, rules.correct_by or clock)))


def counted(
    held: Sequence[int], nominated: Sequence[int], neighbour: Sequence[int] | None
) -> list[int]:
    """The lower figure counts. A neighbour's negative MW flow the other way, so nothing does."""
    hours = zip(held, nominated, nominated if neighbour is None else neighbour, strict=True)
    return [max(min(hour), 0) for hour in hours]


class DayNomination(NamedTuple):
    """One value serves every hour. With no `partner`, it is the only one registered."""

    cai: str
    day: date
    mw: Sequence[int]
    partner: str | None = None
    ends: tuple[str, str] | None = None


class HourRow(NamedTuple):
    """One hour in a holder's or the neighbour's table. Without `ends`, it is the right's way."""

    row: int
    cai: str
    day: date
    position: int
    mw: int
    ends: tuple[str, str] | None = None
    partner: str | None = None
