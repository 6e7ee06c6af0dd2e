"""Transfer periods, their deadlines, and what a seller has nominated beyond the MW it keeps."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from typing import NamedTuple

from app.domain.calendar import Calendar
from app.domain.hours import Window
from app.domain.periods import DAY, Period, Timeframe, at, day_of, local_text
from app.domain.rulebook import RightsRules
from app.domain.text import Text, Value

_NOON = time(12)


class TransferStatus(StrEnum):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class ReturnStatus(StrEnum):
    ON_OFFER = "on_offer"
    RESOLD = "resold"
    WITHDRAWN = "withdrawn"
    GIVEN_BACK = "given_back"


class BoardSide(StrEnum):
    BUY = "buy"
    SELL = "sell"


def period_of(day: date) -> Period:
    """The calendar week around a day, cut at the month's ends."""
    return Period.of(Timeframe.WEEKLY, day).within(Period.of(Timeframe.MONTHLY, day))


def periods_in(whole: Period) -> list[Period]:
    return list(dict.fromkeys(map(period_of, whole.days())))


def joined(periods: Iterable[Period]) -> list[Period]:
    """Periods in their order, with those that adjoin made one."""
    runs: list[Period] = []
    for each in periods:
        if runs and runs[-1].last_day + DAY == each.first_day:
            runs[-1] = Period(runs[-1].first_day, each.last_day)
        else:
            runs.append(each)
    return runs


def deadline(rules: RightsRules, calendar: Calendar, first_day: date) -> datetime:
    """Both parties must have given notice before this instant."""
    if rules.transfer_deadline == "two_days_before":
        return at(first_day - 2 * DAY, _NOON)
    if rules.transfer_deadline == "wednesday_before":
        wednesday = first_day - DAY * (first_day.weekday() + 5)
        return at(calendar.on_or_before(wednesday), _NOON)
    return at(calendar.before(first_day, rules.transfer_working_days) + DAY)


def confirmed_by(rules: RightsRules, noticed_at: datetime, last_moment: datetime) -> datetime:
    """When a notice lapses. `last_moment` is the deadline of its first hours."""
    hours = rules.transfer_confirm_hours
    return min(noticed_at + timedelta(hours=hours), last_moment) if hours else last_moment


def is_a_period(window: Window) -> bool:
    return window == Window.of(period_of(day_of(window.start)))


def named(window: Window) -> Text:
    """A transfer's time in words: whole days by their dates, and other hours by the clock."""
    days = window.period
    if window == Window.of(days):
        return Text.joined([days.first_day, days.last_day], " – ")
    return Text.joined([local_text(window.start), local_text(window.end)], " – ")


class DayLeft(NamedTuple):
    """The seller's hours on one day: what it has nominated, and what the transfer leaves it."""

    day: date
    nominated_mw: Sequence[int]
    kept_mw: Sequence[int]


class Excess(NamedTuple):
    """Days with too much nominated, and the figures of the hour in which that is most."""

    days: Period
    nominated_mw: int
    kept_mw: int

    def warning(self, cai: str, *, is_final: bool) -> Text:
        figures: dict[str, Value] = {
            "cai": cai,
            "days": self.days.text,
            "nominated": self.nominated_mw,
            "kept": self.kept_mw,
        }
        if is_final:
            return Text(
                "{cai} has up to {nominated} MW nominated for {days}, but now holds only {kept} MW "
                "then. The rest does not count: lower the nomination, and tell the partner.",
                **figures,
            )
        return Text(
            "{cai} has up to {nominated} MW nominated for {days}, but would keep only {kept} MW "
            "then. Once the transfer is confirmed, lower the nomination and tell the partner.",
            **figures,
        )


def excesses(days: Iterable[DayLeft]) -> list[Excess]:
    """The days with more nominated than is kept. Adjoining days with equal figures are joined."""
    alike: dict[tuple[int, int], list[Period]] = {}
    for day, nominated_mw, kept_mw in days:
        hours = zip(nominated_mw, (max(mw, 0) for mw in kept_mw), strict=True)
        nominated, kept = max(hours, key=lambda hour: hour[0] - hour[1])
        if nominated > kept:
            alike.setdefault((nominated, kept), []).append(Period(day, day))
    found = (Excess(run, *figures) for figures, own in alike.items() for run in joined(own))
    return sorted(found, key=lambda each: each.days.first_day)
