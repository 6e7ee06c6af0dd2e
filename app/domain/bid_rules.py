"""A company's rules for its own bids: hard limits, and a second colleague's approval."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.domain.bids import Bid, Breach
from app.domain.money import Currency
from app.domain.product import Product
from app.domain.sheets import most_it_costs, mw_by_position
from app.domain.text import Text

# A bid's place or None, its column, and what is wrong.
_Found = tuple[int | None, str, Text]


class Limits(NamedTuple):
    """A company's limits in minor units. The price is per MWh, and the costs are of one sheet."""

    max_price: int | None = None
    max_cost: int | None = None
    approval_above: int | None = None


@dataclass(frozen=True, slots=True)
class OwnBidRules:
    """`max_mw` is for all of a sheet's bids in one interval."""

    max_mw: int | None = None
    needs_approval: bool = False
    limits: Mapping[Currency, Limits] = field(default_factory=dict)

    @classmethod
    def restored(cls, stored: Mapping[str, Any] | None) -> "OwnBidRules":
        if not stored:
            return cls()
        limits = {Currency(key): Limits(**each) for key, each in stored["limits"].items()}
        return cls(stored["max_mw"], stored["needs_approval"], limits)

    def stored(self) -> dict[str, Any]:
        limits = {key.value: each._asdict() for key, each in self.limits.items()}
        return {"max_mw": self.max_mw, "needs_approval": self.needs_approval, "limits": limits}

    def limits_in(self, currency: Currency) -> Limits:
        return self.limits.get(currency, Limits())

    def require_approval_of(self, product: Product | None, bids: Sequence[Bid]) -> bool:
        """Whether these bids need a colleague's approval.

        Standing bids have no product and no end, so the threshold of cost does not apply to them.
        """
        if not (self.needs_approval and bids):
            return False
        if product is None:
            return True
        threshold = self.limits_in(product.currency).approval_above
        return threshold is None or most_it_costs(product, bids) > threshold

    def breaches(self, product: Product, bids: Sequence[Bid]) -> list[Breach]:
        if self.max_mw is None and not self.limits:
            return []
        found = (*self._prices(product, bids), *self._mw(product, bids), *self._cost(product, bids))
        remedy = Text("Bid less, or ask your company's admin.")
        return [
            Breach(place, column, "above_company_limit", Text.joined([text, remedy]), "")
            for place, column, text in found
        ]

    def _prices(self, product: Product, bids: Sequence[Bid]) -> Iterator[_Found]:
        if (per_mwh := self.limits_in(product.currency).max_price) is None:
            return
        most, shown = per_mwh * product.price_hours, product.currency.shown
        for place, bid in enumerate(bids):
            if bid.price > most:
                text = Text(
                    "The price is {price}, and your company's limit comes to {limit} here.",
                    price=shown(bid.price),
                    limit=shown(most),
                )
                yield place, "price", text

    def _mw(self, product: Product, bids: Sequence[Bid]) -> Iterator[_Found]:
        for position, mw in sorted(mw_by_position(bids).items()):
            if self.max_mw is not None and mw > self.max_mw:
                text = Text(
                    "The bids add up to {mw} MW, and your company's limit is {limit} MW.",
                    mw=mw,
                    limit=self.max_mw,
                )
                hourly = Text.joined([product.place(position), text], ": ")
                yield None, "mw", text if product.is_band else hourly

    def _cost(self, product: Product, bids: Sequence[Bid]) -> Iterator[_Found]:
        most, cost = self.limits_in(product.currency).max_cost, most_it_costs(product, bids)
        if most is not None and cost > most:
            text = Text(
                "The bids could cost {cost}, and your company's limit is {limit}.",
                cost=product.currency.shown(cost),
                limit=product.currency.shown(most),
            )
            yield None, "bids", text
