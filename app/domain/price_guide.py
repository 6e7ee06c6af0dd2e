"""Recent prices for each interval of an auction, and the bids that are far from them.

A doubt is only ever a warning, so the figures here need be no more than sensible.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from app.domain.bids import Bid
from app.domain.money import round_half_up
from app.domain.product import Product
from app.domain.text import Text

RECENT_DAYS, RECENT_BANDS, RECENT_SESSIONS = 7, 3, 28
_FAR = 10
# Prices up to these, in euros per MWh, get no warning. A multiple of recent prices is not enough,
# since uncongested auctions clear at 0.
_ORDINARY_FOR_AN_HOUR, _ORDINARY_FOR_A_BAND, _ORDINARY_WITHOUT_RESULTS = 50, 2, 1000


class Past(NamedTuple):
    """An earlier result. An interval that offered nothing has no price."""

    product: Product
    prices: Sequence[int | None]


class Recent(NamedTuple):
    last: int
    lowest: int
    highest: int


@dataclass(frozen=True, slots=True)
class PriceGuide:
    """The recent prices for each position of a product, in the product's own unit."""

    product: Product
    recent: dict[int, Recent]

    @classmethod
    def of(cls, product: Product, latest_first: Sequence[Past]) -> "PriceGuide":
        """Hours are compared by the clock, and bands by their price per MWh."""
        earlier: dict[int, list[int]] = {}
        for past in latest_first:
            scale = Fraction(product.price_hours, past.product.price_hours)
            for slot, price in zip(past.product.clock_steps, past.prices, strict=True):
                if price is not None:
                    scaled = price if scale == 1 else round_half_up(price * scale)
                    earlier.setdefault(slot, []).append(scaled)
        found = (
            (position, earlier.get(slot)) for position, slot in enumerate(product.clock_steps, 1)
        )
        return cls(product, {n: Recent(own[0], min(own), max(own)) for n, own in found if own})

    def doubts(self, bids: Sequence[Bid]) -> list[Text]:
        return [*self._too_high(bids), *self._too_low(bids)] if bids else []

    def _too_high(self, bids: Sequence[Bid]) -> Iterator[Text]:
        product, top = self.product, max(bids, key=lambda bid: bid.price)
        euro = product.currency.roughly_a_euro * product.price_hours
        if not self.recent:
            if top.price > _ORDINARY_WITHOUT_RESULTS * euro:
                yield Text("{bid} is unusually high.", bid=self._named(top))
            return
        highest = max(each.highest for each in self.recent.values())
        ordinary = _ORDINARY_FOR_A_BAND if product.is_band and highest else _ORDINARY_FOR_AN_HOUR
        if top.price > max(highest * _FAR, ordinary * euro):
            yield Text(
                "{bid} is far above recent results, whose highest price was {price}.",
                bid=self._named(top),
                price=self._shown(highest),
            )

    def _too_low(self, bids: Sequence[Bid]) -> Iterator[Text]:
        """Warn of a band's lowest bid, but of hourly bids only if all are far below.

        Cheap bids below dearer ones are usual in an hour. In a band, any bid may set the price.
        """
        far_below = [
            bid
            for bid in bids
            if (recent := self.recent.get(bid.position)) and bid.price * _FAR < recent.last
        ]
        if not far_below or (not self.product.is_band and len(far_below) < len(bids)):
            return
        lowest = min(far_below, key=lambda bid: bid.price)
        doubt = Text(
            "{bid} is far below the last result, which comes to {price}.",
            bid=self._named(lowest),
            price=self._shown(self.recent[lowest.position].last),
        )
        hint = Text(
            "A price here is for 1 MW over all {hours} hours, not for one MWh.",
            hours=self.product.price_hours,
        )
        yield Text.joined([doubt, hint if self.product.price_hours > 1 else None])

    def _named(self, bid: Bid) -> Text:
        price = self._shown(bid.price)
        if self.product.is_band:
            return Text("Your price of {price}", price=price)
        return Text(
            "Your price of {price} for {time}",
            price=price,
            time=self.product.labels[bid.position - 1],
        )

    def _shown(self, price: int) -> Text:
        unit = self.product.kind.price_unit.value
        return Text.joined([self.product.currency.shown(price), unit], "/")
