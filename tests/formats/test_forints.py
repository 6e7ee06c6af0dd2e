"""Prices in whole forints, which people write with a thousands separator."""

import json
from decimal import Decimal

import pytest

from app.formats.requests.issuers import RateRow
from app.formats.sheets.books import read_book
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from tests.formats.test_tables import BAND, FORINTS
from tests.formats.workbooks import delimited, xlsx


def sent(way, prices, mw="5"):
    rows = [["mw", "price"], *([mw, price] for price in prices)]
    if way == "json":
        bids = [{"mw": mw, "price": price} for price in prices]
        return Upload(json.dumps({"bids": bids}).encode(), "json")
    return Upload(xlsx(rows), "file") if way == "xlsx" else Upload(delimited(rows), way)


def outcome(upload, target=FORINTS):
    read = read_sheet(upload, target).checked(None)
    return [fault.code for fault in read.faults] or [bid.price for bid in read.bids]


@pytest.mark.parametrize("way", ["file", "xlsx", "form", "json"])
@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        (["7,500"], [7500]),
        (["1,250,000"], [1_250_000]),
        (["20,000", "7,500"], [20_000, 7500]),
        (["20,000"], ["ambiguous_number"]),
        (["20,000", "7500"], ["ambiguous_number"]),
    ],
)
def test_a_price_with_one_whole_reading_is_taken(way, prices, expected):
    assert outcome(sent(way, prices)) == expected


@pytest.mark.parametrize(
    ("way", "prices", "expected"),
    [
        ("file", ["7.500 Ft", "20.000,- Ft"], [7500, 20_000]),
        ("form", ["7.500"], [7500]),
        ("json", ["7.500"], ["price_not_exact"]),
        ("json", ["20.000", "7,500"], [20, 7500]),
        ("file", ["7,500", "20.000"], ["ambiguous_number"]),
        ("file", ["7,500", "8,00"], ["price_not_exact"]),
        ("xlsx", [7.125, "20.000"], ["ambiguous_number", "price_not_exact"]),
    ],
)
def test_a_decimal_mark_is_never_taken_for_a_separator(way, prices, expected):
    assert outcome(sent(way, prices)) == expected


def test_only_forints_are_known_to_be_whole():
    assert outcome(sent("file", ["7,500"]), BAND) == ["ambiguous_number"]
    assert outcome(sent("json", ["7,500"]), BAND) == ["not_a_number"]
    assert outcome(sent("file", ["7,500"], mw="10,000")) == ["ambiguous_number"]


@pytest.mark.parametrize("way", ["file", "form", "json"])
def test_no_decimals_are_advised_for_whole_numbers(way):
    faults = read_sheet(sent(way, ["7,000", "seven"], "1,000"), FORINTS).checked(None).faults
    assert len(faults) == 4
    assert not [fault for fault in faults if "decimals" in str(fault) or "4.50" in str(fault)]


def test_a_book_takes_them_too():
    book = read_book(b"bidder;mw;price\na;30;20.000\nb;30;7.500", FORINTS.kind, [50], None).book
    assert [bid.price for bid in book.bids] == [20_000, 7500]


@pytest.mark.parametrize("typed", ["2.125", "2,125"])
def test_a_typed_rate_may_have_three_decimals(typed):
    assert RateRow().fields["value"].typed([typed]) == Decimal("2.125")
