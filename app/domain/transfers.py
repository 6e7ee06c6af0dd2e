"""Transfer periods and their deadlines."""

from datetime import date, datetime, time
from enum import StrEnum

from app.domain.calendar import Calendar
from app.domain.periods import DAY, Period, at, month_end, month_start
from app.domain.rulebook import RightsRules

_NOON = time(12)


class TransferStatus(StrEnum):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


def period_of(day: date) -> Period:
    """The calendar week around a day, cut at the month's ends."""
    monday = day - DAY * day.weekday()
    return Period(max(monday, month_start(day)), min(monday + 6 * DAY, month_end(day)))


def periods_in(whole: Period) -> list[Period]:
    return list(dict.fromkeys(map(period_of, whole.days())))


def deadline(rules: RightsRules, calendar: Calendar, first_day: date) -> datetime:
    """Both parties must have given notice before this instant."""
    if rules.transfer_deadline == "wednesday_before":
        wednesday = first_day - DAY * (first_day.weekday() + 5)
        return at(calendar.on_or_before(wednesday), _NOON)
    return at(calendar.before(first_day, rules.transfer_working_days) + DAY)
