"""A Period's resolution: an ISO 8601 duration, however it is spelt."""

import re
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from app.domain.errors import quoted
from app.domain.periods import DAY, at, day_of, month_start
from app.domain.text import Text
from app.formats.tables.numbers import Unreadable

_N = r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)"
_WITH_UNITS = re.compile(
    rf"P(?:{_N}Y)?(?:{_N}M)?(?:{_N}W)?(?:{_N}D)?(?:T(?:{_N}H)?(?:{_N}M)?(?:{_N}S)?)?"
)
# As in P0000-00-00T01:00:00. The empty group stands for the weeks, which this form lacks.
_LIKE_A_DATE = re.compile(
    r"P([0-9]{4})-?([0-9]{2})-?()([0-9]{2})(?:T([0-9]{2}):?([0-9]{2}):?([0-9]{2}))?"
)
_QUARTER_HOUR = timedelta(minutes=15)
# A year, in months, days and quarter hours.
_LONGEST = (12, 366, 366 * 96)


class Step(NamedTuple):
    """A resolution in months, days or quarter hours of the local calendar. Two of them are 0."""

    months: int
    days: int
    quarter_hours: int

    def bound(self, start: datetime, count: int) -> datetime:
        """Where this many steps from `start` end."""
        if self.months:
            return at(month_start(day_of(start), self.months * count))
        if self.days:
            return at(day_of(start) + DAY * self.days * count)
        return start + _QUARTER_HOUR * self.quarter_hours * count


def step_of(written: str) -> Step:
    if match := _WITH_UNITS.fullmatch(written) or _LIKE_A_DATE.fullmatch(written):
        years, months, weeks, days, hours, minutes, seconds = (
            Fraction((part or "0").replace(",", ".")) for part in match.groups()
        )
        parts = (12 * years + months, 7 * weeks + days, 4 * hours + minutes / 15 + seconds / 900)
        fits = all(p == int(p) <= most for p, most in zip(parts, _LONGEST, strict=True))
        if fits and parts.count(0) == 2:
            return Step(*map(int, parts))
    message = Text(
        "{resolution} is no resolution that is read. Use one like PT15M, PT60M, P1D, P1M or P1Y.",
        resolution=quoted(written),
    )
    raise Unreadable("wrong_resolution", message)
