"""The price document of ENTSO-E: a Publication document of type A44."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from app.domain import day_ahead
from app.domain.day_ahead import StatedPrice
from app.domain.errors import Invalid, TooLarge
from app.domain.text import Text
from app.formats import xml
from app.formats.day_ahead.table import ReadPrices, other_auctions_left_out
from app.formats.entsoe import documents
from app.formats.tables.numbers import Unreadable

_ROOT, _TYPE, _DAILY = "Publication_MarketDocument", "A44", "A01"
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
_MOST_PRICES = 200_000


def read_document(data: bytes) -> ReadPrices:
    root = xml.parse(data)
    if root.tag.rpartition("}")[2] != _ROOT or xml.text_at(root, "type") != _TYPE:
        message = Text("Send a {kind} of type {type} here.", kind=_ROOT, type=_TYPE)
        raise Invalid.at("type", "wrong_document", message)
    prices, left_out = list[StatedPrice](), 0
    for number, series in enumerate(root.iterfind("TimeSeries"), 1):
        is_daily = xml.text_at(series, "contract_MarketAgreement.type") in ("", _DAILY)
        if not (is_daily and xml.text_at(series, _SEQUENCE) in ("", "1")):
            left_out += len(series.findall("Period/Point"))
            continue
        place = f"TimeSeries {number}"
        try:
            prices += _of_series(series, documents.interval_at(root, "period.timeInterval"))
        except Unreadable as error:
            raise Invalid.at(place, error.code, error.message) from None
        except Invalid as refusal:
            raise Invalid(replace(fault, field=place) for fault in refusal.faults) from None
        if len(prices) > _MOST_PRICES:
            detail = Text("A document holds {count} prices. Split it.", count=_MOST_PRICES)
            raise TooLarge("too_many", detail)
    return ReadPrices(prices, other_auctions_left_out(left_out))


def _of_series(series: xml.Element, whole: tuple[datetime, datetime]) -> Iterator[StatedPrice]:
    zone = xml.text_at(series, "in_Domain.mRID")
    if xml.text_at(series, "out_Domain.mRID") not in ("", zone):
        raise Unreadable("unknown_area", Text("A price is for one zone. Give it as both domains."))
    unit = xml.text_at(series, "price_Measure_Unit.name", "price_Measurement_Unit.name")
    if (xml.text_at(series, "currency_Unit.name"), unit) != ("EUR", "MWH"):
        raise Unreadable("wrong_currency", Text("Give the prices in EUR per MWh."))
    for start, end, point in documents.steps_of(series, whole, may_have_gaps=True):
        cents = day_ahead.cents_of(documents.number_at(point, "price.amount"))
        yield StatedPrice(zone, start, cents, day_ahead.minutes_between(start, end))
