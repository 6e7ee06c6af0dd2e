"""Income by the month of delivery, and what stands between it and the documents issued.

A month earns all that is known to be delivered in it, billed or not. What becomes known of a
closed month is earned in the first open one, so that the months always add up to the whole.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple

from app.domain.money import Currency, instalments, round_half_up
from app.domain.periods import Period, Timeframe, months_of, whole_month


class Cause(Enum):
    FEES = "fees"
    CORRECTIONS = "corrections"
    COMPENSATION = "compensation"


class Delivery(NamedTuple):
    """What was sold, and for which month."""

    month: date
    border: str
    direction: str
    timeframe: str
    currency: Currency


class Earning(NamedTuple):
    """A net amount. `billed_in` is the month of its document, or None while it has none."""

    delivery: Delivery
    cause: Cause
    billed_in: date | None
    amount: int

    def stored(self) -> list[Any]:
        """The earning as plain JSON values. This is part of the stored format."""
        month, *sold = map(str, self.delivery)
        billed_in = self.billed_in and str(self.billed_in)
        return [month, *sold, self.cause.value, billed_in, self.amount]

    @classmethod
    def restored(cls, stored: Sequence[Any]) -> "Earning":
        month, border, direction, timeframe, currency, cause, billed_in, amount = stored
        return cls(
            Delivery(date.fromisoformat(month), border, direction, timeframe, Currency(currency)),
            Cause(cause),
            billed_in and date.fromisoformat(billed_in),
            amount,
        )


class Accrual(NamedTuple):
    """`deferred` is billed and not yet delivered; `accrued` is delivered and not yet billed."""

    deferred: int
    accrued: int


def by_month(days: Period, amount: int) -> Iterator[tuple[date, int]]:
    """Split an amount among months, as its instalments would be. A credit mirrors its debit.

    A week that runs into the next month is earned by its hours in each.
    """
    months, sign = months_of(days), -1 if amount < 0 else 1
    parts = instalments(abs(amount), len(months))
    if len(months) == 2 and days == Period.of(Timeframe.WEEKLY, days.first_day):
        share = Fraction(days.within(whole_month(months[0])).hours, days.hours)
        first = round_half_up(abs(amount) * share)
        parts = [first, abs(amount) - first]
    return ((month, sign * part) for month, part in zip(months, parts, strict=True))


def merged(earnings: Iterable[Earning]) -> list[Earning]:
    totals: Counter[tuple[Delivery, Cause, date | None]] = Counter()
    for delivery, cause, billed_in, amount in earnings:
        totals[delivery, cause, billed_in] += amount
    return [Earning(*key, amount) for key, amount in totals.items() if amount]


def income(
    month: date, known: Iterable[Earning], known_at_close: Iterable[Earning] | None = None
) -> dict[Delivery, Counter[Cause]]:
    """What a month earns. Give `known_at_close` where the month before it has a close."""
    totals: dict[Delivery, Counter[Cause]] = defaultdict(Counter)
    takes_late = known_at_close is not None
    for delivery, cause, _, amount in known:
        if delivery.month == month or (takes_late and delivery.month < month):
            totals[delivery][cause] += amount
    for delivery, cause, _, amount in known_at_close or ():
        if delivery.month < month:
            totals[delivery][cause] -= amount
    return {key: amounts for key, amounts in sorted(totals.items()) if any(amounts.values())}


def accruals(month: date, known: Iterable[Earning]) -> dict[Delivery, Accrual]:
    """What is deferred and accrued at the month's end."""
    deferred: Counter[Delivery] = Counter()
    accrued: Counter[Delivery] = Counter()
    for delivery, _, billed_in, amount in known:
        is_billed = billed_in is not None and billed_in <= month
        if is_billed and delivery.month > month:
            deferred[delivery] += amount
        elif not is_billed and delivery.month <= month:
            accrued[delivery] += amount
    found = {key: Accrual(deferred[key], accrued[key]) for key in sorted({*deferred, *accrued})}
    return {key: accrual for key, accrual in found.items() if any(accrual)}


class Share(NamedTuple):
    """The neighbouring operator's percent of a border's income, from a month of delivery on."""

    border: str
    first_month: date
    percent: Decimal

    def of(self, income: int) -> int:
        return round_half_up(income * Fraction(self.percent) / 100)


def share_in(shares: Iterable[Share], border: str, month: date) -> Share | None:
    begun = (each for each in shares if each.border == border and each.first_month <= month)
    return max(begun, default=None)
