"""Reads a Bid document. One series is one bid, or one bid in each of its hours."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.bids import Bid
from app.domain.errors import Invalid, quoted
from app.domain.product import PriceUnit, Product
from app.domain.text import Text
from app.formats.entsoe.documents import (
    PRICE_UNITS,
    Addressing,
    check_product,
    contract_timeframes,
    interval_at,
    number_at,
    steps_of,
    written_interval,
)
from app.formats.tables.numbers import Unreadable
from app.formats.tables.times import resolution_is
from app.formats.xml import Element, text_at

_PRICE_UNIT_REMEDIES = {
    PriceUnit.MWH: Text("The price unit here is MWH. Nothing is converted."),
    PriceUnit.MW: Text(
        "The price unit here is MAW, or none: 1 MW over the whole period. Nothing is converted."
    ),
}
# Tags from other bid formats, or misspelt ones of ours. Ignoring one would change the bid.
_TERM = re.compile("link|exclusive|multipart|minimum|currency|status|direction", re.IGNORECASE)
_TERMS_READ = ("linkedBidsIdentification", "currency_Unit.name")


class DocumentTerms(NamedTuple):
    """The auction that a document is about, and the parties between whom it goes."""

    code: str
    direction: Direction
    product: Product
    addressing: Addressing


def check_interval(root: Element, auctions: Sequence[DocumentTerms]) -> None:
    """A document's interval runs from its auctions' first hour to their last."""
    windows = [each.product.delivery for each in auctions]
    whole = min(each.start for each in windows), max(each.end for each in windows)
    try:
        stated = interval_at(root, "period.timeInterval")
    except Unreadable as error:
        raise Invalid.at("period.timeInterval", error.code, error.message) from None
    if stated != whole:
        start, end = (moment for _, moment in written_interval(*whole))
        message = Text("These auctions deliver from {start} to {end}.", start=start, end=end)
        if len(auctions) == 1:
            code = auctions[0].code
            message = Text(
                "{code} delivers from {start} to {end}.", code=code, start=start, end=end
            )
        raise Invalid.at("period.timeInterval", "wrong_interval", message)


def auction_of(series: Element) -> str:
    return text_at(series, "auction.mRID").upper()


def _unit(series: Element, of: str) -> str:
    return text_at(series, f"{of}_Measure_Unit.name", f"{of}_Measurement_Unit.name")


def _check_terms(series: Element, terms: DocumentTerms) -> None:
    kind, auction = terms.product.kind, text_at(series, "auction.mRID")
    currency = text_at(series, "currency_Unit.name") or kind.currency
    if auction.upper() != terms.code:
        raise Unreadable(
            "wrong_auction",
            Text("It names {auction}, not {code}.", auction=quoted(auction), code=terms.code),
        )
    if terms.addressing.ends(series) != terms.direction.ends:
        raise Unreadable(
            "wrong_direction",
            Text("Power flows from the out domain: {direction}.", direction=terms.direction.text),
        )
    if text_at(series, "businessType") != "A42":
        raise Unreadable("wrong_business_type", Text("A bid's businessType is A42."))
    if currency != kind.currency:
        raise Unreadable(
            "wrong_currency",
            Text(
                "Prices are in {currency}, not {stated}.",
                currency=kind.currency.value,
                stated=quoted(currency),
            ),
        )
    if _unit(series, "quantity") != "MAW":
        raise Unreadable("wrong_unit", Text("Quantities are in MAW. Nothing is converted."))
    if (_unit(series, "price") or PRICE_UNITS[PriceUnit.MW]) != PRICE_UNITS[kind.price_unit]:
        raise Unreadable("wrong_unit", _PRICE_UNIT_REMEDIES[kind.price_unit])
    if {text_at(series, "divisible"), text_at(series, "blockBid")} - {"A01", "A02"}:
        raise Unreadable("missing_value", Text("Give divisible and blockBid, each as A01 or A02."))
    if text_at(series, "linkedBidsIdentification"):
        raise Unreadable("not_allowed", Text("These rules know no linked bids."))


def _check_further_terms(series: Element, product: Product) -> None:
    """Check terms that a Bid's schema lacks, since a sender who states one relies on it."""
    check_product(series)
    timeframes = contract_timeframes(series)
    if timeframes and product.timeframe not in timeframes:
        message = Text(
            "This is a {timeframe} auction. Correct the contract type.", timeframe=product.timeframe
        )
        raise Unreadable("wrong_contract_type", message)
    for element in series.iter():
        is_unread = _TERM.search(element.tag) and element.tag not in _TERMS_READ
        if is_unread and (len(element) or text_at(element, ".")):
            message = Text(
                "{tag} is not read, so the bid would bind without it. Correct or remove it.",
                tag=quoted(element.tag),
            )
            raise Unreadable("unknown_field", message)


def _positions(start: datetime, end: datetime, product: Product) -> range:
    window = product.delivery
    if product.is_band:
        if (start, end) != (window.start, window.end):
            raise Unreadable("wrong_resolution", Text("A band is one Point for the whole period."))
        return product.intervals
    if (start - window.start) % window.step or (end - start) % window.step:
        raise Unreadable("wrong_resolution", resolution_is(window.step))
    if product.kind.part_minutes and end - start != window.step:
        raise Unreadable("wrong_resolution", resolution_is(window.step))
    steps = window.indexes(start, end)
    return product.intervals[steps.start : steps.stop]


def stated_bids(series: Element, terms: DocumentTerms) -> list[Bid]:
    indivisible, product = text_at(series, "divisible") == "A02", terms.product
    return [
        Bid.written(mw, number_at(point, "price.amount"), product.currency, position, indivisible)
        for start, end, point in steps_of(series, (product.delivery.start, product.delivery.end))
        for position in _positions(start, end, product)
        if (mw := number_at(point, "quantity")) or product.is_band
    ]


def bids_in(series: Element, terms: DocumentTerms) -> list[Bid]:
    _check_terms(series, terms)
    _check_further_terms(series, terms.product)
    bids = stated_bids(series, terms)
    if len(bids) > 1 and text_at(series, "blockBid") == "A01":
        raise Unreadable(
            "not_allowed", Text("Each hour is cleared by itself, so blockBid must be A02.")
        )
    return bids
