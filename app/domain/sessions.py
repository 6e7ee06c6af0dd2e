"""A border's intraday sessions: for each, a bidding window and the hours that it sells."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from app.domain.auctions import Dates, results_after_gate
from app.domain.errors import Invalid
from app.domain.periods import DAY, Period, at, day_of, hours_name, hours_of
from app.domain.rulebook import Rulebook
from app.domain.text import Text

_ORDINARY_DAY = date(2027, 1, 15)


class SessionPlan(NamedTuple):
    """A daily session. Its gate is the last time before delivery that the clock shows `closes`."""

    opens: time
    closes: time
    clock_hours: tuple[int, int]

    @property
    def hours(self) -> str:
        return hours_name(self.clock_hours)

    def period(self, day: date) -> Period:
        return hours_of(day, self.clock_hours)

    def dates(self, rulebook: Rulebook, day: date) -> Dates:
        closes_at = _last_before(self.period(day).start, self.closes)
        opens_at = _last_before(closes_at, self.opens)
        return Dates(opens_at, opens_at, closes_at, results_after_gate(rulebook, closes_at))

    def stored(self) -> list[object]:
        return [f"{self.opens:%H:%M}", f"{self.closes:%H:%M}", *self.clock_hours]

    @classmethod
    def restored(cls, row: tuple[str, str, int, int]) -> "SessionPlan":
        return cls(time.fromisoformat(row[0]), time.fromisoformat(row[1]), (row[2], row[3]))


def _last_before(moment: datetime, clock: time) -> datetime:
    same_day = at(day_of(moment), clock)
    return same_day if same_day < moment else at(day_of(moment) - DAY, clock)


def in_order(plans: Sequence[SessionPlan], rulebook: Rulebook) -> list[SessionPlan]:
    """Refuses sessions that sell an hour twice, or whose winners could not nominate in time."""
    ordered = sorted(plans, key=lambda plan: plan.clock_hours)
    for one, following in pairwise(ordered):
        if one.clock_hours[1] > following.clock_hours[0]:
            message = Text(
                "The sessions {one} and {other} overlap. Sell each hour once.",
                one=one.hours,
                other=following.hours,
            )
            raise Invalid.at("sessions", "bad_session", message)
    minutes = rulebook.rights.nominate_minutes_before
    for plan in ordered:
        due_at = plan.period(_ORDINARY_DAY).start - timedelta(minutes=minutes)
        if plan.dates(rulebook, _ORDINARY_DAY).results_at >= due_at:
            message = Text(
                "The hours {hours} are nominated {minutes} minutes before they start, and their "
                "result must come first. Give an earlier gate.",
                hours=plan.hours,
                minutes=minutes,
            )
            raise Invalid.at("sessions", "bad_session", message)
    return ordered
