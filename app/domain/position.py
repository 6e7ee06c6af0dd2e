"""The one owner of capacity: what a direction carries, has sold, has cut and has on offer.

`Position.free` says how much an auction may offer, and `Position.excess` where more is usable than
the direction carries.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from app.domain.auctions import Direction, Reduction
from app.domain.capacity import UNSPLIT, Split
from app.domain.hours import Span, Window
from app.domain.periods import Timeframe
from app.domain.product import Product
from app.domain.series import Series, combined, paired, summed


class Balance(NamedTuple):
    """One direction in one interval.

    `limit_mw` is what curtailments leave, and `cut_mw` what reversing them would give back.
    `usable_mw` is what rights hold or, after their nomination deadline, what was nominated, and
    `restorable_mw` what a reversal would add to that. `netted_mw` is what long-term rights have
    nominated for good in the other direction. The NTC and the limit are None where there is none.

    What daily rights have nominated there is netted only against intraday rights. It counts in
    `netted_mw` as far as those use it, and the rest is `spare_netted_mw`.
    """

    ntc_mw: int | None = None
    limit_mw: int | None = None
    held_mw: int = 0
    cut_mw: int = 0
    usable_mw: int = 0
    restorable_mw: int = 0
    netted_mw: int = 0
    spare_netted_mw: int = 0

    @property
    def carried_mw(self) -> int | None:
        """The MW that the direction can carry. Netting does not raise a curtailment's limit."""
        uncurtailed = None if self.ntc_mw is None else self.ntc_mw + self.netted_mw
        return _lower(uncurtailed, self.limit_mw)

    @property
    def is_curtailed_within_ntc(self) -> bool:
        return self.limit_mw is not None and self.limit_mw == self.carried_mw

    @property
    def excess_mw(self) -> int:
        carried_mw = self.carried_mw
        return 0 if carried_mw is None else max(self.usable_mw - carried_mw, 0)


class Offer(NamedTuple):
    """What an unfinished auction offers. A band's ATC is lower in its reduction periods."""

    code: str
    product: Product
    atc_mw: Sequence[int]
    reductions: Sequence[Reduction] = ()
    # The part of it that holders have handed back. No reserve for shorter timeframes takes that.
    returned_mw: int = 0

    @property
    def series(self) -> Series[int]:
        offered = self.product.series(self.atc_mw)
        if not self.reductions:
            return offered
        reduced = Series.latest(self.product.delivery, self.reductions)
        return combined(lambda mw, low: mw if low is None else min(mw, low), offered, reduced)


class Awaited(NamedTuple):
    """An auction that has no ATC yet, and takes the proposed one at `atc_at`."""

    code: str
    product: Product
    atc_at: datetime
    reductions: Sequence[Reduction] = ()


class Derivation(NamedTuple):
    """What is free in one interval, step by step. `ntc_mw` is None where none is known.

    `reserved_mw` are free, but kept for shorter timeframes unless the office decides otherwise.
    """

    ntc_mw: int | None
    allocated_mw: int
    on_offer_mw: int
    netted_mw: int = 0
    curtailed_mw: int = 0
    reserved_mw: int = 0

    @property
    def free_mw(self) -> int | None:
        if self.ntc_mw is None:
            return None
        taken_mw = self.allocated_mw + self.on_offer_mw + self.curtailed_mw
        return max(self.ntc_mw + self.netted_mw - taken_mw, 0)

    @property
    def atc_mw(self) -> int | None:
        free_mw = self.free_mw
        return None if free_mw is None else max(free_mw - self.reserved_mw, 0)


class Shortage(NamedTuple):
    """The first moment at which an offer does not fit, and what is free then."""

    start: datetime
    free_mw: int
    is_curtailed: bool = False


@dataclass(frozen=True, slots=True)
class Proposal:
    """What is free for one product, with its derivation throughout the delivery.

    `ceiling_mw` is set for a band that is curtailed throughout: what is left in its best hour.
    """

    product: Product
    derivations: Series[Derivation]
    reductions: Sequence[Reduction] = ()
    ceiling_mw: int | None = None

    @property
    def atc_mw(self) -> list[int] | None:
        """One value for each interval, or None while any hour lacks an NTC."""
        if any(each.ntc_mw is None for each in self.derivations.values):
            return None
        return [_lower(each.atc_mw, self.ceiling_mw) or 0 for each in self.deciding]

    @property
    def deciding(self) -> Sequence[Derivation]:
        """The derivation that decides each interval.

        It is that of its tightest moment, but for a band's hours whose reduction period already
        fits. A moment with no NTC counts as the tightest.
        """
        if not self.product.is_band:
            delivery, tightest = self.product.delivery, partial(min, key=_tightness)
            return self.derivations.coarsened(delivery, tightest).per_step(delivery)
        reduced = Series.latest(self.product.delivery, self.reductions)
        runs = paired(self.derivations, reduced).values
        binding = [each for each, low in runs if low is None or low > (each.free_mw or 0)]
        return [min(binding or self.derivations.values, key=_tightness)]

    @property
    def steps(self) -> list[tuple[datetime, datetime, Derivation]]:
        return list(self.derivations.runs())

    def shortage(self, atc_mw: Sequence[int]) -> Shortage | None:
        """Where this ATC would offer more than is free. With no NTC on file, any ATC fits."""
        offered = Offer("", self.product, atc_mw, self.reductions).series
        for start, _, (derivation, mw) in paired(self.derivations, offered).runs():
            free_mw = _lower(derivation.free_mw, self.ceiling_mw)
            if free_mw is not None and mw > free_mw:
                is_curtailed = free_mw == self.ceiling_mw or derivation.curtailed_mw > 0
                return Shortage(start, free_mw, is_curtailed)
        return None


@dataclass(frozen=True, slots=True)
class Position:
    """A direction over a time range, with its balance throughout."""

    direction: Direction
    balances: Series[Balance]
    offers: Sequence[Offer] = ()

    def free(
        self,
        product: Product,
        reductions: Sequence[Reduction] = (),
        but: str | None = None,
        split: Split = UNSPLIT,
    ) -> Proposal:
        """What a product may offer beside the other offers. `but` is its own auction's code."""
        balances, offered = self.during(product), self._on_offer(product, but)
        if not product.is_band:
            return Proposal(product, combined(_derive_for_interval, balances, offered), reductions)
        timeframe = product.timeframe
        shorter = (o for o in self.offers if o.product.timeframe.is_shorter_than(timeframe))
        returned_mw = sum(each.returned_mw for each in self.offers if each.code == but)
        derive = partial(_derive_for_band, split, timeframe, returned_mw)
        derivations = combined(derive, balances, offered, _offered(product, shorter))
        return Proposal(product, derivations, reductions, _best_curtailed_mw(balances, offered))

    def expected(self, awaited: Iterable[Awaited], split: Split) -> dict[str, list[int] | None]:
        """The ATC that each awaited auction will get, if all that is offered before it is sold."""
        position, expected = self, {}
        for code, product, _, reductions in sorted(awaited, key=lambda each: each.atc_at):
            expected[code] = atc_mw = position.free(product, reductions, code, split).atc_mw
            if atc_mw:
                others = (each for each in position.offers if each.code != code)
                position = replace(
                    position, offers=[*others, Offer(code, product, atc_mw, reductions)]
                )
        return expected

    def shortage_if_published(self, offer: Offer) -> Shortage | None:
        """Where an offer would oversell, going by what is usable in each step.

        A band cannot oversell where a curtailment cuts its winners to fit the NTC.
        """
        product = offer.product
        cut_to_fit = [
            Reduction(start, end, 0)
            for start, end, each in self.balances.runs()
            if product.is_band and each.is_curtailed_within_ntc
        ]
        balances, offered = self.during(product), self._on_offer(product, but=offer.code)
        derivations = combined(_derive_for_interval, balances, offered)
        proposal = Proposal(product, derivations, [*offer.reductions, *cut_to_fit])
        return proposal.shortage(offer.atc_mw)

    def _on_offer(self, product: Product, but: str | None) -> Series[int]:
        return _offered(product, (each for each in self.offers if each.code != but))

    def during(self, product: Product) -> Series[Balance]:
        delivery = product.delivery
        if delivery.start < self.balances.start or delivery.end > self.balances.end:
            raise AssertionError(f"the position of {self.direction} misses {product.period}")
        balances = self.balances.part(delivery.start, delivery.end)
        if product.timeframe is Timeframe.INTRADAY:
            return balances.map(lambda b: b._replace(netted_mw=b.netted_mw + b.spare_netted_mw))
        return balances

    def excess(self) -> list[Span]:
        """The MW by which usable rights exceed what the direction carries."""
        return self.balances.map(lambda each: each.excess_mw).spans()

    def excess_beyond(self, earlier: "Position") -> list[Span]:
        """Where the excess is greater than it was in the earlier position, and by how much."""
        return combined(
            lambda now, before: max(now.excess_mw - before.excess_mw, 0),
            self.balances,
            earlier.balances,
        ).spans()

    def sold_on_netting(self) -> list[Window]:
        """Where rights fit only because of what is nominated in the other direction."""
        return [
            Window(start, end)
            for start, end, each in self.balances.runs()
            if each.netted_mw and each.ntc_mw is not None and each.usable_mw > each.ntc_mw
        ]

    def with_less_netting(self, long_term_mw: Series[int], daily_mw: Series[int]) -> "Position":
        """The position after these nominated MW are cut in the other direction."""

        def lowered(each: Balance, long_term: int, daily: int) -> Balance:
            lost_mw = long_term + max(daily - each.spare_netted_mw, 0)
            return each._replace(netted_mw=each.netted_mw - lost_mw)

        return replace(self, balances=combined(lowered, self.balances, long_term_mw, daily_mw))

    def curtailed(self, remaining_mw: Series[int]) -> "Position":
        """The position with a further limit, before any right is cut or any offer withdrawn."""
        limits = Series.latest(self.balances.window, remaining_mw.runs())
        balances = combined(
            lambda each, mw: each._replace(limit_mw=_lower(each.limit_mw, mw)),
            self.balances,
            limits,
        )
        return replace(self, balances=balances)


def _lower(one: int | None, other: int | None) -> int | None:
    return min((mw for mw in (one, other) if mw is not None), default=None)


def _tightness(each: Derivation) -> tuple[bool, int, int, int]:
    return each.ntc_mw is not None, each.atc_mw or 0, -each.allocated_mw, each.ntc_mw or 0


def _offered(product: Product, offers: Iterable[Offer]) -> Series[int]:
    meeting = (each for each in offers if each.product.period.overlaps(product.period))
    return summed(product.delivery, (each.series for each in meeting))


def _derive_for_band(
    split: Split,
    timeframe: Timeframe,
    returned_mw: int,
    balance: Balance,
    offered_mw: int,
    shorter_mw: int,
) -> Derivation:
    """What is free for a band. Curtailed MW count as sold, since they may come back.

    `shorter_mw` is the part of `offered_mw` with which shorter timeframes use their share already.
    """
    reserved_mw = max(split.reserved_mw(balance.ntc_mw or 0, timeframe) - shorter_mw, 0)
    allocated_mw = balance.held_mw + balance.cut_mw
    derivation = Derivation(balance.ntc_mw, allocated_mw, offered_mw)
    if returned_mw:
        reserved_mw = min(reserved_mw, max((derivation.free_mw or 0) - returned_mw, 0))
    return derivation._replace(reserved_mw=reserved_mw)


def _best_curtailed_mw(balances: Series[Balance], offered: Series[int]) -> int | None:
    left = []
    for balance, offered_mw in paired(balances, offered).values:
        if balance.limit_mw is None:
            return None
        left.append(balance.limit_mw - balance.held_mw - offered_mw)
    return max(*left, 0)


def _derive_for_interval(balance: Balance, offered_mw: int) -> Derivation:
    """What is free in one interval, with unused rights and netting.

    It must fit both while the curtailments last, and if they are reversed.
    """
    if balance.ntc_mw is None:
        return Derivation(balance.limit_mw, balance.usable_mw, offered_mw)
    # An hourly right is cut for its whole hour, so MW can be restorable where there is no limit.
    curtailed_mw = balance.restorable_mw
    if balance.limit_mw is not None:
        beyond_limit_mw = balance.ntc_mw + balance.netted_mw - balance.limit_mw
        curtailed_mw = max(beyond_limit_mw, balance.restorable_mw)
    return Derivation(
        balance.ntc_mw, balance.usable_mw, offered_mw, balance.netted_mw, curtailed_mw
    )
