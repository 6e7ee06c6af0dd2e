"""An auction's identity and dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from app.domain.calendar import Calendar
from app.domain.errors import Invalid
from app.domain.hours import step_of, stored_minutes
from app.domain.periods import (
    DAY,
    Period,
    Timeframe,
    at,
    day_of,
    local_text,
    market_zone,
    month_start,
    period_name,
)
from app.domain.product import ProductKind, Shrinkage
from app.domain.rulebook import Rulebook
from app.domain.series import Series
from app.domain.text import Text

# Sheets stamped before the gate may still be queueing for the lock when it passes.
GRACE = timedelta(seconds=5)
_LEAST_TIME_TO_CONTEST = timedelta(minutes=15)
# Months before delivery, the days of the ATC and of the gate, and working days until the results.
# A year's and a month's are those of M1.11. The others are ours, and sell longer products first.
_USUAL_DAYS = {
    Timeframe.YEARLY: (2, 9, 22, 2),
    Timeframe.SEASONAL: (2, 9, 22, 2),
    Timeframe.QUARTERLY: (1, 1, 7, 1),
    Timeframe.MONTHLY: (1, 9, 15, 1),
}


@dataclass(frozen=True, slots=True, order=True)
class Direction:
    """Power flows from the zone `source` to the zone `sink`, over one border.

    A request may leave the `border` out. Its use case then finds it, with `borders.located`.
    """

    source: str
    sink: str
    border: str = ""

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.sink

    @property
    def opposite(self) -> "Direction":
        return Direction(self.sink, self.source, self.border)

    @property
    def cable(self) -> str | None:
        """Its border's id, unless that only repeats its zones, like `RS` or `DK1-DE`."""
        known = {*self.ends, *(part for end in self.ends for part in end.split("-"))}
        return None if known.issuperset(filter(None, self.border.split("-"))) else self.border

    @property
    def corridor(self) -> str:
        """`HU-RS` or `CABLE1-GB-FR`. Each of its auctions' codes begins with it."""
        return "-".join(filter(None, (self.cable, *self.ends)))

    @property
    def arrow(self) -> str:
        return " → ".join(self.ends) + (f" ({self.cable})" if self.cable else "")

    @property
    def columns(self) -> dict[str, str]:
        return {"source": self.source, "sink": self.sink, "border": self.border}

    @property
    def text(self) -> Text:
        way = Text("{source} to {sink}", source=self.source, sink=self.sink)
        return Text("{way} on {cable}", way=way, cable=self.cable) if self.cable else way

    def __str__(self) -> str:
        return str(self.text)


class Reduction(NamedTuple):
    start: datetime
    end: datetime
    atc_mw: int

    @staticmethod
    def runs_of(atc_mw: Series[int | None]) -> list["Reduction"]:
        """The reduction periods in a series that is None outside them."""
        return [Reduction(start, end, mw) for start, end, mw in atc_mw.runs() if mw is not None]


class ComplaintStatus(StrEnum):
    FILED = "filed"
    ACKNOWLEDGED = "acknowledged"
    ANSWERED = "answered"


class Notice(NamedTuple):
    at: datetime
    text: Text


class Dates(NamedTuple):
    """An auction's times. A shadow auction lapses at `closes_at`, until a fallback sets that."""

    atc_at: datetime
    opens_at: datetime
    closes_at: datetime
    results_at: datetime


@dataclass(frozen=True, slots=True)
class Announcement:
    """What the office states. Whatever is None takes the border's or the rulebook's default."""

    direction: Direction
    timeframe: Timeframe
    period: Period
    atc_mw: Sequence[int] | None = None
    reason: str | None = None
    opens_at: datetime | None = None
    closes_at: datetime | None = None
    results_at: datetime | None = None
    rulebook: str | None = None
    reductions: Sequence[Reduction] = ()
    minutes: int | None = None


class LongTermDays(NamedTuple):
    timeframe: Timeframe
    period: Period
    atc_day: date
    gate_day: date
    results_day: date


def auction_code(direction: Direction, timeframe: Timeframe, period: Period, run: int) -> str:
    """`HU-RS-M-2027-03`, with `-R2` for the second run after a cancellation."""
    name = period_name(timeframe, period).upper()
    code = f"{direction.corridor}-{timeframe.facts.letter}-{name}"
    return code if run == 1 else f"{code}-R{run}"


def usual_days(timeframe: Timeframe, period: Period, calendar: Calendar) -> LongTermDays:
    """A long-term auction's default days.

    A week is offered on the Monday before it, and sold on that Wednesday.
    """
    if timeframe is Timeframe.WEEKLY:
        atc_day, gate_day, until_results = period.first_day - 7 * DAY, period.first_day - 5 * DAY, 1
    else:
        months_before, *days, until_results = _USUAL_DAYS[timeframe]
        month = month_start(period.first_day, -months_before)
        atc_day, gate_day = (month.replace(day=each) for each in days)
    atc_day, gate_day = map(calendar.on_or_before, (atc_day, gate_day))
    return LongTermDays(
        timeframe, period, atc_day, gate_day, calendar.after(gate_day, until_results)
    )


def on_border(days: LongTermDays, home: Calendar, border: Calendar) -> LongTermDays:
    """Move each default date to the border's calendar. A date that the office changed stays."""
    usual, own = (usual_days(days.timeframe, days.period, each) for each in (home, border))
    return days._replace(
        atc_day=own.atc_day if days.atc_day == usual.atc_day else days.atc_day,
        gate_day=own.gate_day if days.gate_day == usual.gate_day else days.gate_day,
        results_day=own.results_day if days.results_day == usual.results_day else days.results_day,
    )


def long_term_dates(rulebook: Rulebook, days: LongTermDays) -> Dates:
    rules = rulebook.schedule
    opens = rules.opens
    if days.timeframe is Timeframe.MONTHLY and rules.opens_monthly:
        opens = rules.opens_monthly
    opens_at = at(days.atc_day, opens)
    return Dates(
        opens_at, opens_at, at(days.gate_day, rules.gate), at(days.results_day, rules.results)
    )


def usual_dates(
    rulebook: Rulebook, timeframe: Timeframe, period: Period, calendar: Calendar
) -> Dates:
    if timeframe.long_term:
        return long_term_dates(rulebook, usual_days(timeframe, period, calendar))
    rules, day_before = rulebook.schedule, period.first_day - DAY
    if timeframe is Timeframe.SHADOW:
        return Dates(
            atc_at=at(day_before, rules.shadow_atc),
            opens_at=at(day_before - DAY * rules.shadow_days_ahead),
            closes_at=at(day_before, rules.shadow_lapses),
            results_at=at(day_before, rules.shadow_results),
        )
    held_on = day_before if rules.held_on == "day_before" else calendar.before(period.first_day)
    opens_at = at(held_on, rules.opens)
    return Dates(opens_at, opens_at, at(held_on, rules.gate), at(held_on, rules.results))


def results_after(
    closes_at: datetime, rulebook: Rulebook, timeframe: Timeframe, calendar: Calendar
) -> datetime:
    """When results are due after a gate that the office chose."""
    if timeframe.long_term:
        return at(calendar.after(day_of(closes_at)), rulebook.schedule.results)
    return results_after_gate(rulebook, closes_at)


def results_after_gate(rulebook: Rulebook, closes_at: datetime) -> datetime:
    """When a result that publishes itself is due: as long after the gate as it usually is."""
    rules, gate_day = rulebook.schedule, day_of(closes_at)
    return closes_at + max(at(gate_day, rules.results) - at(gate_day, rules.gate), GRACE)


def contestable_until(
    rulebook: Rulebook, period: Period, calendar: Calendar, published_at: datetime
) -> datetime | None:
    """The deadline for contesting a result, or None if it is final on publication."""
    rules = rulebook.participants
    if days := rules.contest_working_days:
        clock = published_at.astimezone(market_zone()).time()
        return at(calendar.after(day_of(published_at), days), clock)
    if rules.contest_until:
        usual = at(period.first_day - DAY, rules.contest_until)
        return max(usual, published_at + _LEAST_TIME_TO_CONTEST)
    return None


def announced_dates(
    announcement: Announcement,
    rulebook: Rulebook,
    calendar: Calendar,
    now: datetime,
    derivable_at: datetime | None = None,
    usual: Dates | None = None,
) -> Dates:
    """An auction's dates: those that the office states, and defaults for the rest.

    A gate without an opening time opens the auction at once. But opening fixes the ATC, so it waits
    until `derivable_at`, when the ATC can be derived. `usual` are the border's own dates, if it has
    any.
    """
    timeframe = announcement.timeframe
    dates = usual or usual_dates(rulebook, timeframe, announcement.period, calendar)
    shadow = timeframe is Timeframe.SHADOW
    if announcement.closes_at:
        opening = _first_opening(now, derivable_at, dates.opens_at, announcement.closes_at)
        dates = dates._replace(opens_at=opening, closes_at=announcement.closes_at)
        if not shadow:
            results_at = results_after(dates.closes_at, rulebook, timeframe, calendar)
            dates = dates._replace(results_at=results_at)
    opens_at = announcement.opens_at or dates.opens_at
    dates = Dates(
        atc_at=min(dates.atc_at, dates.closes_at) if shadow else opens_at,
        opens_at=opens_at,
        closes_at=dates.closes_at,
        results_at=announcement.results_at or dates.results_at,
    )
    check_gate(dates.closes_at, dates.opens_at, announcement.period, now)
    if dates.results_at < dates.closes_at and not shadow:
        raise Invalid.at(
            "results_at", "bad_dates", Text("The results cannot come before the gate.")
        )
    return dates


def _first_opening(
    now: datetime, derivable_at: datetime | None, usual: datetime, closes_at: datetime
) -> datetime:
    if derivable_at is None or not now < derivable_at < closes_at:
        return now
    return usual if derivable_at <= usual < closes_at else derivable_at


def check_gate(closes_at: datetime, opens_at: datetime, period: Period, now: datetime) -> None:
    gate = local_text(closes_at)
    if closes_at <= now:
        problem = Text(
            "The gate would be {gate}, but it is already {now}. Give a later one.",
            gate=gate,
            now=local_text(now),
        )
    elif closes_at <= opens_at:
        problem = Text(
            "The gate would be {gate}, but bidding opens at {opening}. It must open first.",
            gate=gate,
            opening=local_text(opens_at),
        )
    elif closes_at > period.start:
        problem = Text(
            "The gate would be {gate}, but delivery starts at {start}. Give an earlier one.",
            gate=gate,
            start=local_text(period.start),
        )
    else:
        return
    raise Invalid.at("closes_at", "bad_dates", problem)


def kind_sold(rulebook: Rulebook, chosen: int | None, usual: int | None) -> ProductKind:
    """The kind of product to sell, in the `chosen` minutes or else the border's `usual` ones.

    A rulebook that sells no parts of an hour refuses such a choice, and ignores the border's.
    """
    if rulebook.bids.part_hours:
        return rulebook.kind.in_minutes(chosen or usual)
    if stored_minutes(step_of(chosen)):
        message = Text(
            "The rulebook {rulebook} sells no parts of an hour. Leave this out, or choose another.",
            rulebook=rulebook.id,
        )
        raise Invalid.at("minutes", "wrong_resolution", message)
    return rulebook.kind


def shrinkages(
    rulebook: Rulebook, reductions: Sequence[Reduction], atc_mw: Sequence[int] | None
) -> tuple[Shrinkage, ...]:
    """The share of each award that is left in each reduction period, under the rule `pro_rata`.

    Under `by_excess` there are none: winners lose only what does not fit, and pay for their whole
    award.
    """
    if rulebook.schedule.reduction_rule != "pro_rata" or not atc_mw:
        return ()
    (offered_mw,) = atc_mw
    lower = (each for each in reductions if each.atc_mw < offered_mw)
    return tuple(Shrinkage(start, end, Fraction(mw, offered_mw)) for start, end, mw in lower)


def check_reductions(reductions: Sequence[Reduction], rulebook: Rulebook, period: Period) -> None:
    problem = None
    if reductions and not rulebook.schedule.reduction_periods:
        problem = Text("The rulebook {rulebook} has no reduction periods.", rulebook=rulebook.id)
    elif any(not period.start <= start < end <= period.end for start, end, _ in reductions):
        problem = Text("Each must end after its start, and lie within the delivery period.")
    elif any(one.end > following.start for one, following in pairwise(sorted(reductions))):
        problem = Text("Two of them overlap. Join them, or shorten one.")
    if problem:
        raise Invalid.at("reductions", "bad_reduction", problem)
