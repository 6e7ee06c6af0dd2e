"""Reads a Bid document. One series is one bid, or one bid in each of its hours."""

from datetime import datetime
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.bids import Bid
from app.domain.errors import quoted
from app.domain.hours import Window
from app.domain.periods import HOUR, Period
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.formats.entsoe.documents import (
    Addressing,
    interval_at,
    number_at,
    steps_of,
    written_interval,
)
from app.formats.tables.numbers import Unreadable
from app.formats.xml import Element, text_at


class DocumentTerms(NamedTuple):
    code: str
    direction: Direction
    period: Period
    rulebook: Rulebook
    addressing: Addressing


def check_interval(root: Element, product: DocumentTerms) -> None:
    whole = (product.period.start, product.period.end)
    if interval_at(root, "period.timeInterval") != whole:
        bounds = " to ".join(moment for _, moment in written_interval(*whole))
        raise Unreadable(
            "wrong_interval",
            Text("{code} delivers from {bounds}.", code=product.code, bounds=bounds),
        )


def _unit(series: Element, of: str) -> str:
    return text_at(series, f"{of}_Measure_Unit.name", f"{of}_Measurement_Unit.name")


def _check_terms(series: Element, product: DocumentTerms) -> None:
    rulebook, auction = product.rulebook, text_at(series, "auction.mRID")
    currency = text_at(series, "currency_Unit.name") or rulebook.currency
    if auction.upper() != product.code:
        raise Unreadable(
            "wrong_auction",
            Text("It names {auction}, not {code}.", auction=quoted(auction), code=product.code),
        )
    if product.addressing.ends(series) != product.direction:
        raise Unreadable(
            "wrong_direction",
            Text("Power flows from the out domain: {direction}.", direction=product.direction.text),
        )
    if text_at(series, "businessType") != "A42":
        raise Unreadable("wrong_business_type", Text("A bid's businessType is A42."))
    if currency != rulebook.currency:
        raise Unreadable(
            "wrong_currency",
            Text(
                "Prices are in {currency}, not {currency2}.",
                currency=rulebook.currency,
                currency2=quoted(currency),
            ),
        )
    if _unit(series, "quantity") != "MAW":
        raise Unreadable("wrong_unit", Text("Quantities are in MAW. Nothing is converted."))
    if _unit(series, "price") not in (("MWH",) if rulebook.hourly else ("MAW", "")):
        unit = "MWH" if rulebook.hourly else "MAW, or none: 1 MW over the whole period"
        raise Unreadable(
            "wrong_unit", Text("The price unit here is {unit}. Nothing is converted.", unit=unit)
        )
    if {text_at(series, "divisible"), text_at(series, "blockBid")} - {"A01", "A02"}:
        raise Unreadable("missing_value", Text("Give divisible and blockBid, each as A01 or A02."))
    if text_at(series, "linkedBidsIdentification"):
        raise Unreadable("not_allowed", Text("These rules know no linked bids."))


def _positions(start: datetime, end: datetime, product: DocumentTerms) -> range:
    window = Window.of(product.period)
    if not product.rulebook.hourly:
        if (start, end) != (window.start, window.end):
            raise Unreadable("wrong_resolution", Text("A band is one Point for the whole period."))
        return range(1, 2)
    if (start - window.start) % HOUR or (end - start) % HOUR:
        raise Unreadable(
            "wrong_resolution", Text("The resolution is one hour; quarter hours are not taken.")
        )
    hours = window.indexes(start, end)
    return range(hours.start + 1, hours.stop + 1)


def stated_bids(series: Element, product: DocumentTerms) -> list[Bid]:
    indivisible, currency = text_at(series, "divisible") == "A02", product.rulebook.currency
    return [
        Bid.written(mw, number_at(point, "price.amount"), currency, position, indivisible)
        for start, end, point in steps_of(series, (product.period.start, product.period.end))
        for position in _positions(start, end, product)
        if (mw := number_at(point, "quantity")) or not product.rulebook.hourly
    ]


def bids_in(series: Element, product: DocumentTerms) -> list[Bid]:
    _check_terms(series, product)
    bids = stated_bids(series, product)
    if len(bids) > 1 and text_at(series, "blockBid") == "A01":
        raise Unreadable(
            "not_allowed", Text("Each hour is cleared by itself, so blockBid must be A02.")
        )
    return bids
