"""What part of a fee an annulment takes back, and for which days."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from app.domain.hours import Window
from app.domain.money import round_half_up
from app.domain.periods import Period, day_of, months_of, whole_month
from app.domain.product import Product

Awarded = Sequence[tuple[int, int, int]]


class Voided(NamedTuple):
    """A part of a charge. It lies within one month, since income is earned by the month."""

    days: Period
    amount: int


def voided_amounts(
    product: Product, awarded: Awarded, amounts: Sequence[int], start: datetime
) -> list[int]:
    """How much of each of a right's charges is voided. The last charges are voided first.

    The winner is left to pay what the hours before `start` alone would have cost.
    """
    left = round_half_up(product.worth(awarded, Window(product.delivery.start, start)))
    voided = []
    for amount in amounts:
        voided.append(max(amount - left, 0))
        left = max(left - amount, 0)
    return voided


def by_month(
    product: Product, awarded: Awarded, charged: Period, amount: int, start: datetime
) -> Iterator[Voided]:
    """Split a charge's voided amount among the months from `start` on.

    Equal instalments can have billed too much for a month that is over. That excess stays in its
    month.
    """
    days = charged.within(Period(day_of(start), charged.last_day))
    if days.first_day > days.last_day:
        days = charged
    *earlier, last = (days.within(whole_month(month)) for month in months_of(days))
    for month in earlier:
        worth = product.worth(awarded, Window(max(month.start, start), month.end))
        part = min(round_half_up(worth), amount)
        amount -= part
        yield Voided(month, part)
    yield Voided(last, amount)
