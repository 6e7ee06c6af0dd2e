"""What an auction sells: its period, its resolution, its time zone and its price unit.

Only this module multiplies MW by a price.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import floor
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from app.domain.errors import Invalid
from app.domain.hours import MINUTE, Energy, Window, energy, step_of, stored_minutes
from app.domain.money import Currency, round_half_up
from app.domain.periods import HOUR, Period, Timeframe, market_zone, period_name
from app.domain.series import Series
from app.domain.text import Text

T = TypeVar("T")


class PriceUnit(StrEnum):
    """A price is for 1 MW over a whole interval, however long that is, or for 1 MWh."""

    MW = "MW"
    MWH = "MWh"


@dataclass(frozen=True, slots=True)
class ProductKind:
    """A product without its period, as a rulebook states it. With no `step`, it is one band."""

    currency: Currency
    step: timedelta | None
    price_unit: PriceUnit
    # Whether a sheet's maximum cost has all its winning bids pay one price, not each its own.
    costs_at_one_price: bool = False

    @property
    def is_band(self) -> bool:
        return self.step is None

    @property
    def price_label(self) -> str:
        return f"{self.currency}/{self.price_unit}"

    @property
    def part_minutes(self) -> int | None:
        """An interval's minutes as they are stored: None for an hour or a band."""
        return stored_minutes(self.step)

    def in_minutes(self, minutes: int | None) -> "ProductKind":
        """This kind with intervals of that length, or of an hour for None. A band is unchanged."""
        is_same = self.is_band or minutes == self.part_minutes
        return self if is_same else replace(self, step=step_of(minutes))

    def over(self, timeframe: Timeframe, period: Period) -> "Product":
        return Product(self, timeframe, period)

    def amount(self, mw: int, price: int) -> int | None:
        """What MW cost over one interval. None for a band priced per MWh, which needs a period."""
        needs_period = self.is_band and self.price_unit is PriceUnit.MWH
        return None if needs_period else self.total([(mw, price)])

    def total(self, pairs: Iterable[tuple[int, int]]) -> int:
        """The cost of pairs of MW and price, each over one interval, rounded once."""
        if self.price_unit is PriceUnit.MW:
            return _total(pairs, Fraction(1))
        if self.step is None:
            raise AssertionError("a band that is priced per MWh has no amount without its period")
        return _total(pairs, _ratio(self.step, HOUR))


class Shrinkage(NamedTuple):
    """A time range in which each winner holds, and pays for, only a share of its award."""

    start: datetime
    end: datetime
    share: Fraction

    def kept(self, mw: int) -> int:
        return floor(mw * self.share)


@dataclass(frozen=True)
class Product:
    """An interval is a band's whole period, or one step of it. Its position counts from 1.

    Each winner's share of a `Shrinkage` is rounded by itself. So the MW that are given to an amount
    must be one winner's.
    """

    kind: ProductKind
    timeframe: Timeframe
    period: Period
    zone: ZoneInfo = field(default_factory=market_zone)
    shrinkages: tuple[Shrinkage, ...] = ()

    @property
    def is_band(self) -> bool:
        return self.kind.is_band

    @property
    def currency(self) -> Currency:
        return self.kind.currency

    @property
    def price_label(self) -> str:
        return self.kind.price_label

    @cached_property
    def delivery(self) -> Window:
        """The whole period, in the steps in which its rights are held."""
        return Window(*self.period.bounds_in(self.zone), self.kind.step or HOUR)

    @cached_property
    def interval_length(self) -> timedelta:
        return self.kind.step or self.delivery.end - self.delivery.start

    @property
    def minutes(self) -> int | None:
        """An interval's minutes, or None for a band."""
        return None if self.is_band else self.delivery.minutes

    @property
    def intervals(self) -> range:
        """The positions of its intervals."""
        return range(1, 2 if self.is_band else len(self.delivery) + 1)

    def window(self, position: int) -> Window:
        if position not in self.intervals:
            raise AssertionError(f"{self.period} has no interval {position}")
        start = self.delivery.start + self.interval_length * (position - 1)
        return Window(start, start + self.interval_length, self.delivery.step)

    @cached_property
    def labels(self) -> Sequence[str]:
        """The name of each interval."""
        if self.is_band:
            return [period_name(self.timeframe, self.period)]
        return self.delivery.labels(self.zone)

    @property
    def clock_steps(self) -> Sequence[int]:
        """Each interval's index by the clock, which matches it to one of another day."""
        return (0,) if self.is_band else self.delivery.clock_steps

    def place(self, position: int) -> Text:
        """How a message names an interval."""
        if self.delivery == Window.of(self.period.whole_days):
            return Text("Hour {number}", number=position)
        return Text.verbatim(self.labels[position - 1])

    def per_interval(self, atc_mw: Sequence[int]) -> list[int]:
        """An ATC as the office states it: one value for all intervals, or one for each."""
        given, count = len(atc_mw), len(self.intervals)
        if given in (1, count):
            return list(atc_mw) * (count // given)
        message = Text("There are {given} values. Give one, for the band.", given=given)
        if not self.is_band:
            message = self.delivery.wrong_count(given)
        raise Invalid.at("atc_mw", "bad_atc", message)

    def series(self, by_interval: Sequence[T]) -> Series[T]:
        """One value for each interval, as a series over `delivery`."""
        if self.is_band:
            (value,) = by_interval
            return Series.constant(self.delivery, value)
        return Series.of(self.delivery, by_interval)

    @cached_property
    def _price_length(self) -> timedelta:
        return HOUR if self.kind.price_unit is PriceUnit.MWH else self.interval_length

    @property
    def price_hours(self) -> int:
        """The number of hours over which a price buys 1 MW."""
        return self._price_length // HOUR

    def mwh(self, awarded: Iterable[tuple[int, int]], days: Period) -> Energy:
        """The energy that pairs of a position and MW can carry on some days."""
        return self.mwh_in(awarded, replace(self, period=days).delivery)

    def mwh_in(self, awarded: Iterable[tuple[int, int]], span: Window) -> Energy:
        return energy(sum((self._mw_times_length(*each, span) for each in awarded), timedelta()))

    def worth(self, awarded: Iterable[tuple[int, int, int]], span: Window) -> Fraction:
        """Exactly what a winner's positions, MW and prices cost in a time range."""
        held = (
            (self._mw_times_length(position, mw, span), price) for position, mw, price in awarded
        )
        return sum((price * _ratio(each, self._price_length) for each, price in held), Fraction())

    def _mw_times_length(self, position: int, mw: int, span: Window) -> timedelta:
        """MW times the time for which they are held."""
        lost = ((mw - each.kept(mw)) * _overlap(each, span) for each in self.shrinkages)
        return mw * _overlap(self.window(position), span) - sum(lost, timedelta())

    def per_mwh(self, price: int) -> Fraction:
        return price * _ratio(HOUR, self._price_length)

    def value(self, mw: int, price: int, start: datetime, end: datetime) -> Fraction:
        """The exact worth of MW over any time range, for the caller to sum and round once."""
        return mw * price * _ratio(end - start, self._price_length)

    def amount(self, mw: int, price: int, position: int = 1) -> int:
        """What MW cost over one interval."""
        window = self.window(position)
        return round_half_up(
            self.value(mw, price, window.start, window.end)
            - self._worth_lost_to_shrinkage(mw, price)
        )

    def _worth_lost_to_shrinkage(self, mw: int, price: int) -> Fraction:
        lost = (self.value(mw - s.kept(mw), price, s.start, s.end) for s in self.shrinkages)
        return sum(lost, Fraction())

    def income(self, awards_mw: Iterable[int], price: int, position: int = 1) -> int:
        """What one interval's winners pay together."""
        if self.shrinkages:
            return sum(self.amount(mw, price, position) for mw in awards_mw)
        return self.amount(sum(awards_mw), price, position)

    def shares_of_total(self, pairs: Iterable[tuple[int, int]]) -> list[int]:
        """What each of one winner's pairs adds to its rounded total, so that they add up to it."""
        totals, exact, won_mw = [0], Fraction(), 0
        per_interval = _ratio(self.interval_length, self._price_length)
        for mw, price in pairs:
            exact, won_mw = exact + mw * price * per_interval, won_mw + mw
            totals.append(round_half_up(exact - self._worth_lost_to_shrinkage(won_mw, price)))
        return [after - before for before, after in pairwise(totals)]

    def total(self, pairs: Iterable[tuple[int, int]]) -> int:
        """The cost of pairs of MW and price, each over one interval, rounded once."""
        if self.shrinkages:
            return sum(self.amount(mw, price) for mw, price in pairs)
        return self.unshrunk_total(pairs)

    def cost_of_stake(self, stake: int) -> int:
        """The amount that a stake comes to. A stake is MW times price, summed over intervals."""
        return self.unshrunk_total([(stake, 1)])

    def unshrunk_total(self, pairs: Iterable[tuple[int, int]]) -> int:
        return _total(pairs, _ratio(self.interval_length, self._price_length))


def dearest_outcomes(bids: Iterable[Sequence[Any]]) -> dict[int, tuple[int, int]]:
    """By position, the MW and the price that cost most, if all bids down to that price win.

    Each bid starts with its MW, price and position.
    """
    dearest: dict[int, tuple[int, int]] = {}
    won_mw: Counter[int] = Counter()
    for mw, price, position, *_ in sorted(bids, key=itemgetter(1), reverse=True):
        won_mw[position] += mw
        most_mw, its_price = dearest.get(position, (0, 0))
        if won_mw[position] * price > most_mw * its_price:
            dearest[position] = won_mw[position], price
    return dearest


def stake_at_own_prices(bids: Iterable[Sequence[Any]]) -> int:
    """The stake if every bid wins at its own price. No outcome costs more."""
    return sum([bid[0] * bid[1] for bid in bids])


def bids_within(stake: int, bids: Iterable[Sequence[Any]]) -> int:
    """How many of some bids, which come dearest first, stay within a stake in any outcome.

    A stake is MW times price, summed over the intervals. It leaves out how long those are.
    """
    won_mw: dict[int, int] = {}
    dearest: dict[int, int] = {}
    count = 0
    for mw, price, position, *_ in bids:
        won_mw[position] = all_mw = won_mw.get(position, 0) + mw
        if (more := all_mw * price - dearest.get(position, 0)) > 0:
            dearest[position] = all_mw * price
            stake -= more
        if stake < 0:
            break
        count += 1
    return count


def worth_per_mwh(runs: Iterable[Sequence[Any]]) -> Fraction:
    """The exact worth of runs. Each begins with its start, end, MW and price per MWh."""
    total = sum([mw * price * ((end - start) // MINUTE) for start, end, mw, price, *_ in runs])
    return total * _ratio(MINUTE, HOUR)


def _overlap(one: Window | Shrinkage, other: Window) -> timedelta:
    return max(min(one.end, other.end) - max(one.start, other.start), timedelta())


def _ratio(length: timedelta, unit: timedelta) -> Fraction:
    return Fraction(length // MINUTE, unit // MINUTE)


def _total(pairs: Iterable[tuple[int, int]], prices_per_interval: Fraction) -> int:
    return round_half_up(sum(mw * price for mw, price in pairs) * prices_per_interval)
