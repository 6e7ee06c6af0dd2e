"""The deadlines and warnings of nominating, and the MW that count after matching."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from app.domain import balance_groups
from app.domain.calendar import Calendar
from app.domain.periods import DAY, Period, Timeframe, at, day_of, month_start
from app.domain.rulebook import RightsRules
from app.domain.text import Text

PARTNER_NOTICE_WORKING_DAYS = 5  # M1.6
# A default nomination is made this long before the deadline, which leaves time to mend a failure.
DEFAULT_AHEAD = timedelta(minutes=60)


class NominationStatus(StrEnum):
    NOT_NOMINATED = "not_nominated"
    NOMINATED = "nominated"
    MATCHED = "matched"
    MISMATCHED = "mismatched"


class Deadlines(NamedTuple):
    """After `nominate_by`, only a mismatch can be corrected, until `correct_by`."""

    nominate_by: datetime
    correct_by: datetime


def deadlines(
    rules: RightsRules,
    calendar: Calendar,
    day: date,
    *,
    holds_daily: bool,
    starts_at: datetime | None = None,
) -> Deadlines:
    """The deadlines to nominate for a day. `starts_at` is for a right that starts within it."""
    if rules.nominate_on == "before_delivery" or rules.nominate_by is None:
        due_at = (starts_at or at(day)) - timedelta(minutes=rules.nominate_minutes_before)
        return Deadlines(due_at, due_at)
    before = day - DAY if rules.nominate_on == "day_before" else calendar.before(day)
    clock = rules.nominate_by
    if not holds_daily and rules.nominate_by_without_daily:
        clock = rules.nominate_by_without_daily
    return Deadlines(at(before, clock), at(before, max(clock, rules.correct_by or clock)))


def confirmation_time(rules: RightsRules, due: Deadlines, *, agrees: bool | None) -> datetime:
    """A matched nomination is confirmed once it can no longer be changed.

    `agrees` is None without the neighbour's schedule, which is awaited as long as the rules allow.
    """
    if agrees is None and rules.nominate_on != "before_delivery":
        return max(due.correct_by, at(day_of(due.nominate_by), rules.confirm_by))
    return due.nominate_by if agrees else due.correct_by


def partner_deadline(calendar: Calendar, day: date) -> date:
    """The last day on which a partner can be registered for this day's month."""
    return calendar.before(month_start(day), PARTNER_NOTICE_WORKING_DAYS)


def first_partner_month(calendar: Calendar, today: date) -> date:
    """The first month for which a partner can still be registered or ended."""
    month = month_start(today, 1)
    return month if today <= partner_deadline(calendar, month) else month_start(month, 1)


def _late_and_open(gaps: Sequence[Period], first_open: date) -> tuple[list[Period], list[Period]]:
    """The days for which it is too late, and the others."""
    late, open_days = Period(date.min, first_open - DAY), Period(first_open, date.max)
    return (
        [each.within(late) for each in gaps if each.overlaps(late)],
        [each.within(open_days) for each in gaps if each.overlaps(open_days)],
    )


def _listed(periods: Sequence[Period]) -> Text:
    return Text.joined((each.text for each in periods), ", ")


def partner_warnings(
    gaps: Sequence[Period], border: str, calendar: Calendar, today: date
) -> list[Text]:
    """`gaps` are the days with no partner, in their order."""
    late, in_time = _late_and_open(gaps, first_partner_month(calendar, today))
    warnings = []
    if late:
        warnings.append(
            Text(
                "Rights for {days} cannot be nominated: no partner is registered on the {border} "
                "border, and it is too late to register one.",
                days=_listed(late),
                border=border,
            )
        )
    if in_time:
        warnings.append(
            Text(
                "No partner is registered on the {border} border for {days}. Register one by "
                "{deadline}, or rights cannot be nominated.",
                days=_listed(in_time),
                border=border,
                deadline=partner_deadline(calendar, in_time[0].first_day),
            )
        )
    return warnings


def group_warnings(gaps: Sequence[Period], calendar: Calendar, now: datetime) -> list[Text]:
    """`gaps` are the days with no balance group, in their order."""
    late, in_time = _late_and_open(gaps, balance_groups.first_open_month(calendar, now))
    warnings = []
    if late:
        warnings.append(
            Text(
                "Rights for {days} cannot be nominated: the company is in no balance group, and "
                "only the office can still enter one.",
                days=_listed(late),
            )
        )
    if in_time:
        deadline = balance_groups.notice_deadline(calendar, in_time[0].first_day)
        warnings.append(
            Text(
                "The company is in no balance group for {days}. Join one by {deadline}, or rights "
                "cannot be nominated.",
                days=_listed(in_time),
                deadline=day_of(deadline) - DAY,
            )
        )
    return warnings


def counted(
    held: Sequence[int], nominated: Sequence[int], neighbour: Sequence[int] | None
) -> list[int]:
    """For each interval, the lowest of the MW held, nominated and scheduled by the neighbour.

    The neighbour's negative MW flow the other way, so 0 MW count.
    """
    hours = zip(held, nominated, nominated if neighbour is None else neighbour, strict=True)
    return [max(min(hour), 0) for hour in hours]


class DayNomination(NamedTuple):
    """A right's nomination for a day. A single value of `mw` serves every hour.

    With no `partner`, the only one that is registered is meant.
    """

    cai: str
    day: date
    mw: Sequence[int]
    partner: str | None = None
    ends: tuple[str, str] | None = None
    # Where a file states it: a table's row for each hour that has one, or a document's series.
    rows: Sequence[int | None] = ()
    series: int | None = None
    # What a Schedule document states: the timeframes of its contract type, and who is on our side.
    timeframes: frozenset[Timeframe] = frozenset()
    parties: frozenset[str] = frozenset()


class HourRow(NamedTuple):
    """One hour in a holder's or the neighbour's table. No `ends` means the right's direction."""

    row: int
    cai: str
    day: date
    position: int
    mw: int
    ends: tuple[str, str] | None = None
    partner: str | None = None
