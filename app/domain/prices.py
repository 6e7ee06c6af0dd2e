"""Past prices in one unit, and their averages. These guide a bid, and never enter an amount."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from app.domain.hours import MINUTE, Energy
from app.domain.money import Currency, round_half_up, round_to_decimals
from app.domain.periods import market_zone
from app.domain.product import Product

K = TypeVar("K", bound=Hashable)
# A band's price in forints can be less than a cent for each MWh.
DECIMALS = 4
# As the exchanges define it: from 08:00 to 20:00, Monday to Friday, holidays included.
_PEAK_HOURS, _PEAK_WEEKDAYS = range(8, 20), range(5)


class Quote(NamedTuple):
    """One interval's result. `eur_per_mwh` is None where the exchange rate is missing."""

    start: datetime
    end: datetime
    offered_mw: int
    requested_mw: int
    allocated_mw: int
    price: int
    eur_per_mwh: Decimal | None

    @property
    def local_start(self) -> datetime:
        return self.start.astimezone(market_zone())

    @property
    def is_peak(self) -> bool:
        start = self.local_start
        return start.hour in _PEAK_HOURS and start.weekday() in _PEAK_WEEKDAYS


def per_mwh(product: Product, price: int, rate: Decimal = Decimal(1)) -> Decimal:
    """A price per MWh: in the product's currency, or in one whose unit costs `rate` of that."""
    return _rounded(product.per_mwh(price) / 10**product.currency.decimals / Fraction(rate))


def eur_per_mwh(product: Product, price: int, rate: Decimal | None) -> Decimal | None:
    return None if rate is None else per_mwh(product, price, rate)


def average(income: Fraction, mwh: Energy, currency: Currency) -> Decimal | None:
    """The price per MWh of an income in minor units, or None for no energy."""
    return _rounded(income / Fraction(mwh) / 10**currency.decimals) if mwh else None


def _rounded(exact: Fraction) -> Decimal:
    return round_to_decimals(exact, DECIMALS)


class Mean(NamedTuple):
    """Averages weighted by the intervals' lengths. `price` is None if no interval has one."""

    price: Decimal | None
    offered_mw: int
    requested_mw: int


def mean(quotes: Iterable[Quote]) -> Mean:
    """The averages of the intervals that offered any MW. The others have no price."""
    held = [(each, (each.end - each.start) // MINUTE) for each in quotes if each.offered_mw]
    priced = [(each.eur_per_mwh, n) for each, n in held if each.eur_per_mwh is not None]
    return Mean(
        _rounded(_weighted(priced)) if priced else None,
        round_half_up(_weighted([(each.offered_mw, n) for each, n in held])),
        round_half_up(_weighted([(each.requested_mw, n) for each, n in held])),
    )


def _weighted(values: Sequence[tuple[int | Decimal, int]]) -> Fraction:
    total = sum(value * weight for value, weight in values)
    return Fraction(total) / (sum(weight for _, weight in values) or 1)


def means_by(quotes: Sequence[Quote], key: Callable[[datetime], K]) -> dict[K, Mean]:
    """`key` is given each interval's start in local time."""
    groups: dict[K, list[Quote]] = defaultdict(list)
    for each in quotes:
        groups[key(each.local_start)].append(each)
    return {name: mean(own) for name, own in groups.items()}
