"""When an award is invoiced, in which parts, and when each falls due."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from app.domain.calendar import Calendar
from app.domain.money import instalments
from app.domain.periods import DAY, Period, Timeframe, month_end, month_start
from app.domain.rulebook import BillingRules
from app.domain.vat import TaxProfile

_MID_MONTH = 15
_LATEST_SUPPLY = 60 * DAY


class AwardBilling(StrEnum):
    """How far the billing of an award has come. From `OPEN` on, these are its invoice's states."""

    NOTHING_TO_PAY = "nothing_to_pay"
    NOT_INVOICED = "not_invoiced"
    DROPPED = "dropped"
    BILLED_FORMERLY = "billed_formerly"
    OPEN = "open"
    OVERDUE = "overdue"
    PAID = "paid"
    CANCELLED = "cancelled"

    @classmethod
    def of(cls, invoice_state: StrEnum | None, *, is_dropped: bool) -> "AwardBilling":
        if invoice_state is not None:
            return cls(invoice_state.value)
        return cls.DROPPED if is_dropped else cls.NOT_INVOICED


class Terms(StrEnum):
    STANDARD = "standard"
    INSTALMENT = "instalment"
    PREPAYMENT = "prepayment"


class Part(NamedTuple):
    """A part of an award that is invoiced on one day.

    `carry_to` is the later day on which it is invoiced if its invoice would be too small.
    """

    bill_on: date
    covers: Period
    amount: int
    terms: Terms = Terms.STANDARD
    instalment: int | None = None
    carry_to: date | None = None


@dataclass(frozen=True, slots=True)
class BillingCalendar:
    """One rulebook's billing rules on one border's calendar."""

    rules: BillingRules
    calendar: Calendar
    tax_profile: TaxProfile

    def parts(
        self, timeframe: Timeframe, period: Period, amount: int, results_on: date, *, prepays: bool
    ) -> list[Part]:
        """The parts in which an award is invoiced. None is billed before the day of the results."""
        if not timeframe.long_term:
            parts = [self._in_arrears(period, amount)]
        elif prepays and self.rules.prepayment_working_days:
            parts = [Part(results_on, period, amount, Terms.PREPAYMENT)]
        elif timeframe.facts.months > 1:
            parts = self._instalments(timeframe, period, amount, results_on)
        elif self.rules.invoicing == "at_results":
            parts = [Part(results_on, period, amount)]
        else:
            parts = [Part(self.day_in(month_start(period.first_day, -1)), period, amount)]
        return [
            part if part.bill_on > results_on else self._billed_at_results(part, results_on)
            for part in parts
            if part.amount
        ]

    def due_on(self, terms: Terms, bill_on: date, issued_on: date) -> date:
        rules, calendar = self.rules, self.calendar
        if terms is Terms.PREPAYMENT and rules.prepayment_working_days:
            return calendar.after(issued_on, rules.prepayment_working_days)
        if terms is Terms.INSTALMENT and rules.instalment_due_day:
            fixed = self.rolled(bill_on.replace(day=rules.instalment_due_day))
            if fixed > issued_on:
                return fixed
        return self.due_after(issued_on)

    def due_after(self, issued_on: date) -> date:
        if self.rules.due_unit == "working_days":
            return self.calendar.after(issued_on, self.rules.due_after)
        return self.rolled(issued_on + DAY * self.rules.due_after)

    def paid_out_by(self, issued_on: date) -> date:
        return self.calendar.after(issued_on, self.rules.payout_working_days)

    def disputed_until(self, issued_on: date) -> date | None:
        days = self.rules.dispute_working_days
        return self.calendar.after(issued_on, days) if days else None

    def rolled(self, day: date) -> date:
        if self.rules.due_roll == "forward":
            return self.calendar.on_or_after(day)
        return self.calendar.back_unless_sunday(day)

    def _billed_at_results(self, part: Part, results_on: date) -> Part:
        terms = Terms.STANDARD if part.terms is Terms.INSTALMENT else part.terms
        return part._replace(bill_on=results_on, terms=terms)

    def day_in(self, month: date) -> date:
        if self.rules.invoicing == "before_delivery":
            return self.calendar.on_or_before(month.replace(day=self.rules.invoice_day))
        return self.calendar.after(month - DAY, self.rules.invoice_day)

    def _instalments(
        self, timeframe: Timeframe, period: Period, amount: int, results_on: date
    ) -> list[Part]:
        parts = []
        for index, share in enumerate(instalments(amount, timeframe.facts.months)):
            month = month_start(period.first_day, index)
            if self.rules.invoicing == "month_before":
                bill_on = self.day_in(month_start(month, -1))
            else:
                bill_on = results_on if index < 2 else self.day_in(month_start(month, -2))
            covers = Period.of(Timeframe.MONTHLY, month)
            parts.append(Part(bill_on, covers, share, Terms.INSTALMENT, index + 1))
        return parts

    def _in_arrears(self, period: Period, amount: int) -> Part:
        day = period.first_day
        after_month = self.calendar.after(month_end(day), self.rules.invoice_day)
        if self.rules.invoicing == "monthly" or day.day > _MID_MONTH:
            return Part(after_month, period, amount)
        after_half = self.calendar.after(day.replace(day=_MID_MONTH), self.rules.invoice_day)
        carry_to = after_month if self.rules.carry_below else None
        return Part(after_half, period, amount, carry_to=carry_to)

    def supplied_on(
        self, last_day: date, carry_to: date | None, issued_on: date, due_on: date
    ) -> date:
        """The day of issue for what is billed ahead, else the last day of the period billed.

        In Hungary that is the due day, at most 60 days after the period (VAT Act §58(1a)(b)).
        """
        if not self.rules.bills_after_delivery:
            return issued_on
        return self.supplied_in_arrears(self._period_end(last_day, carry_to, issued_on), due_on)

    def supplied_in_arrears(self, period_end: date, due_on: date) -> date:
        if self.tax_profile is TaxProfile.HUNGARIAN:
            return min(max(due_on, period_end), period_end + _LATEST_SUPPLY)
        return period_end

    def _period_end(self, last_day: date, carry_to: date | None, issued_on: date) -> date:
        first_half = self.rules.invoicing == "half_monthly" and last_day.day <= _MID_MONTH
        if first_half and not (carry_to and carry_to <= issued_on):
            return last_day.replace(day=_MID_MONTH)
        return month_end(last_day)


class Unbilled(NamedTuple):
    """A part that is not invoiced yet. Parts of one `account` and day share an invoice."""

    id: int
    account: Hashable
    bill_on: date
    amount: int
    carry_to: date | None
    carry_below: int


def invoice_batches(unbilled: Iterable[Unbilled], today: date) -> list[list[int]]:
    """The ids that go on each invoice due by today, oldest first."""
    by_day: dict[tuple[date, Hashable], list[Unbilled]] = defaultdict(list)
    for part in unbilled:
        by_day[part.bill_on, part.account].append(part)
    batches: dict[tuple[date, Hashable], list[int]] = defaultdict(list)
    for (bill_on, account), parts in by_day.items():
        first = parts[0]
        too_small = sum(part.amount for part in parts) < first.carry_below
        day = max(first.carry_to, bill_on) if too_small and first.carry_to else bill_on
        if day <= today:
            batches[day, account].extend(part.id for part in parts)
    ordered = sorted(batches.items(), key=lambda batch: (batch[0][0], min(batch[1])))
    return [sorted(ids) for _, ids in ordered]
