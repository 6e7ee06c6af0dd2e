"""Which balance group a company belongs to on each day (IV./1.4.1, II./4.1.5).

A group is known by the EIC of its responsible party, so no party can lead two. A party that
nominates its own rights is a member of its own group.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from app.domain.calendar import Calendar
from app.domain.periods import DAY, Period, at, day_of, month_start

NOTICE_DAY_OF_MONTH = 20  # IV./1.4.1(n)i


class MembershipStatus(StrEnum):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"
    # It was confirmed, and then ended before its first day.
    CANCELLED = "cancelled"


class Side(StrEnum):
    """Who proposed or entered a membership."""

    MEMBER = "member"
    PARTY = "party"
    OFFICE = "office"


class ResponsibleParty(NamedTuple):
    """The leader of a balance group. It need not be a participant, so its name may be unknown."""

    eic: str
    name: str | None = None

    @property
    def shown(self) -> str:
        return f"{self.name} ({self.eic})" if self.name else self.eic


class Agreement(NamedTuple):
    """A confirmed membership. Its `days` end with `date.max` until somebody ends it."""

    id: int
    party: ResponsibleParty
    days: Period

    def ended_before(self, day: date) -> "Agreement":
        return self._replace(days=self.days.within(Period(date.min, day - DAY)))


@dataclass(frozen=True, slots=True)
class Affiliation:
    """One company's memberships, each with the days on which it is in force."""

    in_force: tuple[Agreement, ...] = ()

    @classmethod
    def of(cls, confirmed: Iterable[Agreement]) -> "Affiliation":
        """Each membership ends where the next begins. Of two with one start, the later counts.

        The stored memberships are not shortened, so cancelling a change of group restores the
        former one.
        """
        latest = {each.days.first_day: each for each in confirmed}
        ordered = [latest[day] for day in sorted(latest)]
        earlier = [each.ended_before(later.days.first_day) for each, later in pairwise(ordered)]
        return cls((*earlier, *ordered[-1:]))

    def agreement_on(self, day: date) -> Agreement | None:
        return next((each for each in self.in_force if each.days.has(day)), None)

    def agreement_after(self, days: Period) -> Agreement | None:
        return next((each for each in self.in_force if each.days.first_day > days.last_day), None)

    def party_on(self, day: date) -> ResponsibleParty | None:
        agreement = self.agreement_on(day)
        return agreement.party if agreement else None

    def parties_in(self, period: Period) -> list[ResponsibleParty]:
        during = (each.party for each in self.in_force if each.days.overlaps(period))
        return list(dict.fromkeys(during))

    def days_of(self, agreement_id: int) -> Period | None:
        """The days on which a membership is in force, or None if another replaced it whole."""
        return next((each.days for each in self.in_force if each.id == agreement_id), None)

    def days_with(self, party_eic: str) -> list[Period]:
        return [each.days for each in self.in_force if each.party.eic == party_eic]

    def days_without_group(self, period: Period) -> list[Period]:
        return period.without(each.days for each in self.in_force)


def notice_deadline(calendar: Calendar, first_day: date) -> datetime:
    """A change for the first of a month is notified by the 20th before it, rolled forward."""
    last_day = calendar.on_or_after(month_start(first_day, -1).replace(day=NOTICE_DAY_OF_MONTH))
    return at(last_day + DAY)


def first_open_month(calendar: Calendar, now: datetime) -> date:
    """The first day from which a company can still change its group without the office."""
    month = month_start(day_of(now), 1)
    return month if now < notice_deadline(calendar, month) else month_start(month, 1)
