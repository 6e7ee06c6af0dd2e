"""What a participant's collateral secures, and how much of it is left to bid with."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from app.domain.money import Currency, instalments, round_half_up
from app.domain.periods import DAY, Timeframe, month_start
from app.domain.product import Product
from app.domain.vat import vat_on

# A guarantee must outlast the delivery that it secures by this long.
GUARANTEE_OUTLASTS = 30 * DAY
# Its participant is warned this long before it stops counting.
EXPIRY_NOTICE = 14 * DAY
SHORTFALL_WORKING_DAYS = 2


class CollateralKind(StrEnum):
    CASH = "cash"
    GUARANTEE = "guarantee"


def secured_instalments(timeframe: Timeframe) -> int:
    """How many of a product's next instalments need collateral."""
    return 2 if timeframe.facts.months > Timeframe.QUARTERLY.facts.months else 1


def secured_until(product: Product) -> date:
    """The last day of the delivery that a bid for this product needs collateral for."""
    period = product.period
    if product.timeframe.facts.months <= 1:
        return period.last_day
    return month_start(period.first_day, secured_instalments(product.timeframe)) - DAY


def with_vat(net: int, percent: Decimal) -> int:
    return net + vat_on(net, percent)


def to_secure(product: Product, net: int, vat_percent: Decimal) -> int:
    """The collateral that an award of this net amount needs."""
    parts = instalments(net, max(product.timeframe.facts.months, 1))
    return with_vat(sum(parts[: secured_instalments(product.timeframe)]), vat_percent)


def converted(
    amount: int, source: Currency, target: Currency, per_euro: Callable[[Currency], Decimal]
) -> int:
    rate = Fraction(per_euro(target)) / Fraction(per_euro(source))
    return round_half_up(Fraction(source.exact(amount)) * rate * 10**target.decimals)


class Credit(NamedTuple):
    """What a bidder has available in an auction's currency, and the VAT that it would pay there."""

    available: int
    vat_percent: Decimal

    def stored(self) -> list[int | str]:
        return [self.available, f"{self.vat_percent:f}"]

    @classmethod
    def restored(cls, stored: tuple[int, str]) -> "Credit":
        return cls(stored[0], Decimal(stored[1]))

    def affordable(self, product: Product) -> int:
        """The greatest stake that this credit covers, or -1 if the credit is negative."""

        def needed(stake: int) -> int:
            return to_secure(product, product.cost_of_stake(stake), self.vat_percent)

        beyond = 1
        while needed(beyond) <= self.available:
            beyond *= 256
        return _largest_stake_within(needed, beyond, self.available)


def _largest_stake_within(needed: Callable[[int], int], beyond: int, available: int) -> int:
    """Search by bisection. The `bisect` module takes no range longer than a machine word."""
    within = -1
    while beyond - within > 1:
        middle = (within + beyond) // 2
        if needed(middle) <= available:
            within = middle
        else:
            beyond = middle
    return within


class Dated(NamedTuple):
    """Euro cents, with the last day of delivery that they secure, or are owed for."""

    amount: int
    last_day: date


def counts_until(valid_until: date) -> date:
    """The last day of delivery that a guarantee secures."""
    return valid_until - GUARANTEE_OUTLASTS


def _total_from(day: date, amounts: Iterable[Dated]) -> int:
    return sum(each.amount for each in amounts if each.last_day >= day)


@dataclass(frozen=True, slots=True)
class CreditLine:
    """A participant's collateral and debts, for a new delivery up to `last_day`.

    Amounts are euro cents, with VAT. `unpublished_awards` were won in results that are cleared and
    still wait for the office.
    """

    last_day: date
    cash: int
    guarantees: Sequence[Dated]
    invoices: Sequence[Dated]
    awards: Sequence[Dated]
    unpublished_awards: Sequence[Dated]

    @property
    def invoiced(self) -> int:
        return _total_from(date.min, self.invoices)

    @property
    def awarded(self) -> int:
        return _total_from(date.min, self.awards)

    @property
    def unpublished(self) -> int:
        return _total_from(date.min, self.unpublished_awards)

    @property
    def exposure(self) -> int:
        return self.invoiced + self.awarded + self.unpublished

    @property
    def available(self) -> int:
        """What is left to bid with. A guarantee secures only the deliveries that it outlasts.

        So for each day, what is owed from then on must fit the cash and the guarantees that last. A
        day after `last_day` takes nothing from a new delivery, unless it is short already.
        """
        debts = [*self.invoices, *self.awards, *self.unpublished_awards]
        left = {
            day: self.cash + _total_from(day, self.guarantees) - _total_from(day, debts)
            for day in {self.last_day, *(each.last_day for each in debts)}
        }
        return min(spare for day, spare in left.items() if day <= self.last_day or spare < 0)

    @property
    def collateral(self) -> int:
        """The cash and the part of the guarantees that counts for this delivery."""
        return self.available + self.exposure

    @property
    def guaranteed(self) -> int:
        return self.collateral - self.cash
