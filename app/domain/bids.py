"""Bids, and what makes a bid or a sheet invalid."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from app.domain.errors import Fault, quoted
from app.domain.money import MAX_PRICE, Currency
from app.domain.rulebook import Rulebook, cited
from app.domain.text import Text

MAX_MW = 50_000


class Flaw(NamedTuple):
    """A MW or price that is not a whole number of its unit, as it was written."""

    column: str
    written: str


class Bid(NamedTuple):
    """One bid. A flawed column holds 0, so that every other rule works on integers."""

    mw: int
    price: int
    position: int = 1
    indivisible: bool = False
    flaws: tuple[Flaw, ...] = ()

    @classmethod
    def written(
        cls, mw: Decimal, price: Decimal, currency: Currency, position: int, indivisible: bool
    ) -> "Bid":
        """Take the numbers exactly as given. Nothing is rounded."""
        flaws = []
        whole_mw, minor = int(mw), currency.minor(price)
        if whole_mw != mw:
            flaws.append(Flaw("mw", f"{mw:f}"))
            whole_mw = 0
        if minor is None:
            flaws.append(Flaw("price", f"{price:f}"))
        return cls(whole_mw, minor or 0, position, indivisible, tuple(flaws))

    def flawed(self, column: str) -> bool:
        return any(flaw.column == column for flaw in self.flaws)

    def is_blank(self, rulebook: Rulebook) -> bool:
        """In an hourly sheet, 0 MW means no bid in that hour."""
        return self.mw == 0 and not rulebook.kind.is_band and not self.flawed("mw")


class Breach(NamedTuple):
    """A broken rule. `place` is the bid's index in the sheet, or None for the whole sheet."""

    place: int | None
    column: str | None
    code: str
    text: Text
    article: str

    def fault(self, rows: Sequence[int], suffixes: Sequence[str]) -> Fault:
        message = cited(self.text, self.article)
        if self.place is None:
            return Fault(self.code, message, self.column)
        return Fault(self.code, message, f"{self.column}{suffixes[self.place]}", rows[self.place])


class SheetCheck:
    """The rules for sheets in one auction. `atc_mw` is None until the ATC is known."""

    def __init__(self, rulebook: Rulebook, atc_mw: Sequence[int] | None) -> None:
        self._rulebook = rulebook
        self._rules = rules = rulebook.bids
        self._atc_mw = atc_mw
        scale = 10**rules.currency.decimals
        self._min_price = ceil(rules.min_price * scale)
        self._max_price = MAX_PRICE * scale
        self._max_mw = min(rules.max_mw or MAX_MW, MAX_MW)
        # Under `whole_prices` no bid is ever cut, so marking one as indivisible does no harm.
        self._takes_indivisible = (
            rules.indivisible_bids or rulebook.clearing.margin == "whole_prices"
        )

    def breaches(self, bids: Sequence[Bid]) -> list[Breach]:
        """Everything wrong with a sheet. Blank bids must have been left out."""
        low_mw, high_mw = self._rules.min_mw, self._max_mw
        low_price, high_price = self._min_price, self._max_price
        ceilings = self._atc_mw if self._rules.mw_within_atc else None
        found: list[Breach] = []
        for index, (mw, price, position, indivisible, flaws) in enumerate(bids):
            plainly_valid = (
                low_mw <= mw <= high_mw
                and low_price <= price <= high_price
                and not (indivisible or flaws)
                and (ceilings is None or mw <= ceilings[position - 1])
            )
            if not plainly_valid:
                found.extend(self._of_bid(index, bids[index]))
        if self._rules.distinct_prices:
            found.extend(self._repeated_prices(bids))
        found.extend(self._too_many(bids))
        found.extend(self._over_total(bids))
        return found

    def _breach(
        self, index: int | None, column: str | None, code: str, text: Text, setting: str | None
    ) -> Breach:
        """A breach that cites its setting's article. Tieline's own ceilings have no setting."""
        article = str(self._rulebook.article(setting)) if setting else ""
        return Breach(index, column, code, text, article)

    def _of_bid(self, index: int, bid: Bid) -> Iterator[Breach]:
        written = dict(bid.flaws)
        for column, wrong in (
            ("mw", self._wrong_mw(bid, written.get("mw"))),
            ("price", self._wrong_price(bid, written.get("price"))),
        ):
            if wrong:
                yield self._breach(index, column, *wrong)
        if bid.indivisible and not self._takes_indivisible:
            text = Text("This auction takes no indivisible bids. Remove the mark.")
            yield self._breach(index, "indivisible", "indivisible_not_allowed", text, "margin")

    def _wrong_mw(self, bid: Bid, written: str | None) -> tuple[str, Text, str | None] | None:
        if written is not None:
            return (
                "mw_not_whole",
                Text("{written} is not a whole number of MW.", written=quoted(written)),
                "min_mw",
            )
        if bid.mw < self._rules.min_mw:
            text = Text(
                "{mw} MW is too little. A bid is at least {min_mw} MW.",
                mw=bid.mw,
                min_mw=self._rules.min_mw,
            )
            return "mw_too_small", text, "min_mw"
        if self._rules.mw_within_atc and self._atc_mw is not None:
            atc_mw = self._atc_mw[bid.position - 1]
            if bid.mw > atc_mw:
                text = Text(
                    "{mw} MW is too much. A bid is at most the ATC, here {atc_mw} MW.",
                    mw=bid.mw,
                    atc_mw=atc_mw,
                )
                return "mw_above_atc", text, "mw_within_atc"
        if bid.mw > self._max_mw:
            text = Text(
                "{mw} MW is too much. A bid is at most {max_mw} MW.", mw=bid.mw, max_mw=self._max_mw
            )
            return "mw_too_large", text, "max_mw" if self._rules.max_mw else None
        return None

    def _wrong_price(self, bid: Bid, written: str | None) -> tuple[str, Text, str | None] | None:
        currency = self._rules.currency
        if written is not None:
            text = Text("{price} is not a price in whole HUF.", price=quoted(written))
            if currency.decimals:
                text = Text(
                    "{price} is not a price in {currency} with at most 2 decimals.",
                    price=quoted(written),
                    currency=currency.value,
                )
            return "price_not_exact", text, "currency"
        price, low, high = map(currency.shown, (bid.price, self._min_price, self._max_price))
        if bid.price < self._min_price:
            text = Text(
                "The price is {price}. It must be at least {limit}.", price=price, limit=low
            )
            return "price_too_low", text, "min_price"
        if bid.price > self._max_price:
            text = Text(
                "The price is {price}. It must be at most {limit}.", price=price, limit=high
            )
            return "price_too_high", text, None
        return None

    def _repeated_prices(self, bids: Sequence[Bid]) -> Iterator[Breach]:
        priced = [(index, bid) for index, bid in enumerate(bids) if not bid.flawed("price")]
        counts = Counter((bid.position, bid.price) for _, bid in priced)
        for index, bid in priced:
            if counts[bid.position, bid.price] > 1:
                price = self._rules.currency.shown(bid.price)
                text = Text(
                    "The price {price} is used more than once. A sheet's prices must differ.",
                    price=price,
                )
                yield self._breach(index, "price", "price_repeated", text, "distinct_prices")

    def _too_many(self, bids: Sequence[Bid]) -> Iterator[Breach]:
        limit = self._rules.max_bids
        if limit is None or len(bids) <= limit:
            return
        for position, count in sorted(Counter([bid.position for bid in bids]).items()):
            if count > limit:
                text = Text("The sheet has {count} bids.", count=count)
                if self._rules.part_hours:
                    text = Text(
                        "The sheet has {count} bids in interval {number}.",
                        count=count,
                        number=position,
                    )
                elif not self._rulebook.kind.is_band:
                    text = Text(
                        "The sheet has {count} bids in hour {hour}.", count=count, hour=position
                    )
                text = Text.joined([text, Text("At most {limit} are allowed.", limit=limit)])
                yield self._breach(None, "bids", "too_many_bids", text, "max_bids")

    def _over_total(self, bids: Sequence[Bid]) -> Iterator[Breach]:
        if not self._rules.total_within_atc or self._atc_mw is None:
            return
        for position, atc_mw in enumerate(self._atc_mw, 1):
            total = sum(bid.mw for bid in bids if bid.position == position and bid.mw > 0)
            if total > atc_mw:
                text = Text(
                    "The bids add up to {total} MW. They may total the ATC, {atc_mw} MW.",
                    total=total,
                    atc_mw=atc_mw,
                )
                yield self._breach(None, "mw", "total_above_atc", text, "total_within_atc")
