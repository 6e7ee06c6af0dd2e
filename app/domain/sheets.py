"""Which of a participant's sheets count."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple, Protocol, TypeVar

from app.domain.auctions import Direction
from app.domain.bids import Bid
from app.domain.periods import Period, Timeframe
from app.domain.product import PriceUnit, Product, ProductKind, dearest_outcomes
from app.domain.rulebook import Rulebook, SecondSheet
from app.domain.text import Text

_ORDINARY_DAY = date(2027, 1, 1)


class Recurring(NamedTuple):
    """The auctions that standing bids are for."""

    direction: Direction
    timeframe: Timeframe = Timeframe.SHADOW

    @property
    def text(self) -> Text:
        return Text("{way} ({timeframe})", way=self.direction.text, timeframe=self.timeframe)

    def __str__(self) -> str:
        """A receipt's subject. For shadow auctions, released receipts have the direction alone."""
        is_shadow = self.timeframe is Timeframe.SHADOW
        return str(self.direction) if is_shadow else f"{self.direction} {self.timeframe}"


class Submitted(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def received_at(self) -> datetime: ...
    @property
    def is_withdrawal(self) -> bool: ...
    @property
    def bids(self) -> list[Bid]: ...


S = TypeVar("S", bound=Submitted)


def in_force(submissions: Iterable[S], second_sheet: SecondSheet) -> list[S]:
    """One participant's sheets that stand. More than one means that they exclude each other.

    The order is that of the stamps, whatever order they were stored in.
    """
    standing: list[S] = []
    for sheet in sorted(submissions, key=lambda sheet: (sheet.received_at, sheet.id)):
        if sheet.is_withdrawal:
            standing = []
        elif second_sheet == "replaces":
            standing = [sheet]
        elif not any(identical(sheet.bids, earlier.bids) for earlier in standing):
            standing.append(sheet)
    return standing


def identical(one: Sequence[Bid], other: Sequence[Bid]) -> bool:
    return sorted(one) == sorted(other)


def standing_product(kind: ProductKind, timeframe: Timeframe) -> Product:
    """The product that standing bids are written for: one with no change of the clocks."""
    return kind.over(timeframe, Period.of(timeframe, _ORDINARY_DAY))


def takes_standing_bids(kind: ProductKind) -> bool:
    """Only prices per MWh can stand. A price for a whole period differs with its length."""
    return kind.price_unit is PriceUnit.MWH


def standing_bids_in(product: Product, bids: Sequence[Bid]) -> list[Bid]:
    """Standing bids follow the clock: hour 3 is skipped in March, and bid twice in October."""
    by_clock: dict[int, list[Bid]] = defaultdict(list)
    for bid in bids:
        by_clock[bid.position - 1].append(bid)
    return [
        bid._replace(position=position)
        for position, step in enumerate(product.clock_steps, 1)
        for bid in by_clock[step]
    ]


def mixes_every_interval_with_single_ones(
    product: Product, rows: Sequence[int], bids: Sequence[Bid]
) -> bool:
    """Whether some rows bid for every interval and others for one. `rows` has each bid's row."""
    cells = {(row, bid.position) for row, bid in zip(rows, bids, strict=True)}
    return sorted(set(Counter(row for row, _ in cells).values())) == [1, len(product.intervals)]


def by_the_clock(product: Product, bids: Sequence[Bid]) -> list[Bid]:
    """An auction's bids as standing bids. Of October's repeated hour, the first is kept."""
    steps = product.clock_steps
    return [
        bid._replace(position=steps[bid.position - 1] + 1)
        for bid in bids
        if steps.index(steps[bid.position - 1]) == bid.position - 1
    ]


def mw_by_position(bids: Iterable[Bid]) -> Counter[int]:
    totals: Counter[int] = Counter()
    for bid in bids:
        totals[bid.position] += bid.mw
    return totals


def most_it_costs(product: Product, bids: Iterable[Bid]) -> int:
    """An upper bound on a sheet's cost, which ignores reduction periods.

    Every bid wins in full at its own price, unless the rulebook reckons with one price for all.
    """
    if product.kind.costs_at_one_price:
        return most_at_one_price(product, bids)
    return product.unshrunk_total((bid.mw, bid.price) for bid in bids)


def most_at_one_price(product: Product, bids: Iterable[Bid]) -> int:
    """A closer bound: in each interval, the dearest price at which the auction could clear."""
    return product.unshrunk_total(dearest_outcomes(bids).values())


def tightest_cap_mw(rulebook: Rulebook, atc_mw: int) -> int | None:
    """The lowest cap that can apply to one participant if the auction is congested, if any."""
    rules = rulebook.clearing
    return atc_mw * min(rules.cap_percent) // 100 if rules.caps(atc_mw) else None
