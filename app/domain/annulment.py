"""What part of a fee an annulment takes back."""

from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction

from app.domain.hours import Window
from app.domain.money import round_half_up
from app.domain.periods import Period
from app.domain.product import Product


def voided_of_award(
    product: Product, awarded: Sequence[tuple[int, int, int]], amount: int, start: datetime
) -> int:
    """The winner is left to pay what the hours before `start` alone would have cost."""
    return amount - round_half_up(product.worth(awarded, Window(product.delivery.start, start)))


def voided_of_instalment(month: Period, amount: int, start: datetime) -> int:
    """An instalment is what was billed for its month, so it goes by that month's hours."""
    ahead = Window.of(month).part(start, month.end)
    return round_half_up(amount * Fraction(len(ahead), month.hours))
