"""Working days."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date

from app.domain.periods import DAY

_SATURDAY = 5
_SUNDAY = 6


@dataclass(frozen=True, slots=True)
class Calendar:
    """Monday to Friday, less the days off. Working Saturdays don't count."""

    days_off: Container[date]

    def is_working(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and day not in self.days_off

    def on_or_after(self, day: date) -> date:
        while not self.is_working(day):
            day += DAY
        return day

    def on_or_before(self, day: date) -> date:
        while not self.is_working(day):
            day -= DAY
        return day

    def after(self, day: date, working_days: int = 1) -> date:
        for _ in range(working_days):
            day = self.on_or_after(day + DAY)
        return day

    def before(self, day: date, working_days: int = 1) -> date:
        for _ in range(working_days):
            day = self.on_or_before(day - DAY)
        return day

    def back_unless_sunday(self, day: date) -> date:
        """Roll back, except from a Sunday or the days off that follow one (M1.8)."""
        earlier = day
        while not self.is_working(earlier):
            if earlier.weekday() == _SUNDAY:
                return self.on_or_after(day)
            earlier -= DAY
        return earlier
