"""What follows when an invoice is paid late: interest, bans and forfeits."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from math import ceil
from typing import NamedTuple

from app.domain.calendar import Calendar
from app.domain.money import round_half_up
from app.domain.periods import DAY, Period, month_end, month_start
from app.domain.rulebook import ArrearsRules


class Stretch(NamedTuple):
    """Days on which the same amount was unpaid at the same rate."""

    days: Period
    unpaid: int
    percent: Decimal

    @property
    def day_count(self) -> int:
        return len(self.days.days())


class Claim(NamedTuple):
    """What one invoice asked for, and the amounts paid on it by day. Interest follows `due_on`."""

    owed: int
    due_on: date
    paid: Sequence[tuple[date, int]]
    cancelled_on: date | None = None


def fixing_day(rules: ArrearsRules, calendar: Calendar, day: date) -> date:
    """The day whose base rate applies on `day`."""
    if rules.interest_fixing == "half_yearly":
        return date(day.year, 1 if day.month < 7 else 7, 1)
    if rules.interest_fixing == "monthly":
        fixed = calendar.on_or_after(month_start(day))
        return fixed if fixed <= day else calendar.on_or_after(month_start(day, -1))
    return day


def yearly_percent(rules: ArrearsRules, base_percent: Decimal) -> Decimal:
    percent, step = base_percent + rules.interest_margin, rules.interest_rounded_up_to
    return ceil(percent / step) * step if step else percent


def late_stretches(
    owed: int,
    due_on: date,
    paid: Sequence[tuple[date, int]],
    percent_on: Callable[[date], Decimal],
) -> list[Stretch]:
    """The late days: from the day after the due day to the day of the last payment, inclusive."""
    last_day = max((day for day, _ in paid), default=due_on)
    late = []
    for day in Period(due_on + DAY, last_day).days():
        unpaid = owed - sum(amount for paid_on, amount in paid if paid_on < day)
        percent = max(percent_on(day), Decimal(0)) if unpaid > 0 else Decimal(0)
        late.append((day, unpaid, percent))
    stretches = []
    for (unpaid, percent), run in groupby(late, key=lambda each: each[1:]):
        days = [day for day, _, _ in run]
        if unpaid > 0:
            stretches.append(Stretch(Period(days[0], days[-1]), unpaid, percent))
    return stretches


def stretches_of_claims(
    claims: Sequence[Claim], percent_on: Callable[[date], Decimal]
) -> list[Stretch]:
    """The late days of an invoice and its reissues, which are given oldest first.

    Each counts until it was cancelled, and for no more than a later one asked. A payment of a later
    one counts from the day on which it came, even if that was before the reissue.
    """
    stretches = []
    for index, claim in enumerate(claims):
        owed = min(each.owed for each in claims[index:])
        paid = [payment for each in claims[index:] for payment in each.paid]
        if end := claim.cancelled_on:
            paid = [*((day, amount) for day, amount in paid if day < end), (end, 0)]
        stretches += late_stretches(owed, claim.due_on, paid, percent_on)
    return stretches


def interest(stretches: Sequence[Stretch], year_days: int) -> int:
    exact = sum(each.unpaid * each.day_count * Fraction(each.percent) for each in stretches)
    return round_half_up(Fraction(exact) / (100 * year_days))


def forfeit_from(rules: ArrearsRules, due_on: date, delivery: Period) -> date | None:
    """The first day on which the office may take rights back: the one after the last to pay."""
    last_to_pay = {
        "never": None,
        "after_due": due_on,
        "day_of_due_month": due_on.replace(day=rules.forfeit_day),
        "day_of_delivery_month": delivery.first_day.replace(day=rules.forfeit_day),
        "end_of_next_month": month_end(month_start(delivery.last_day, 1)),
    }[rules.forfeit]
    return max(last_to_pay, due_on) + DAY if last_to_pay else None


def incident_from(rules: ArrearsRules, calendar: Calendar, noticed_on: date) -> date | None:
    days = rules.incident_working_days
    return calendar.after(noticed_on, days) + DAY if days else None


def ban_from(rules: ArrearsRules, due_on: date, delivery: Period) -> date | None:
    if rules.bidding_ban == "with_forfeit":
        return forfeit_from(rules, due_on, delivery)
    return due_on + DAY if rules.bidding_ban == "after_due" else None
