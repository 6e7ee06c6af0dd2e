"""The rulebooks' own tables, copied with their headings, numbering and footnotes."""

import pytest

from app.formats.sheets.books import read_book
from tests.formats.test_tables import bids, faults, target_of
from tests.formats.test_workbooks import SAMPLES

CROATIA = target_of("HR-HU-M-2027-03", "hep-monthly")


def test_annex_m5s_table_is_three_bids():
    data = (SAMPLES / "printed-m5-table.csv").read_bytes()
    assert bids(data, CROATIA) == [(10, 12050, 1), (5, 9800, 1), (15, 4025, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "Ajánlat száma\tMW\tEUR/MW *)\n1\t10\t1000\n2\t\t\n*) ÁFA nélküli megajánlott ár",
        "Bid number;MW;Price¹ [EUR/MW];Note\n1.;10;1000\n2.;-;-\n¹ Without VAT",
        "EUR/MW *);MW;No;Desk\n1000;10;1;north\n;;2;north\n;;*) Without VAT",
        "No,MW,Price (EUR/MW*)\n1,10,1000\n2,,\n* Net, without VAT",
        "Ssz.;Igényelt kapacitás [MW];Ajánlati Ár [EUR/MW] 1)\n1;10;1000\n2\n1) A nettó ár",
    ],
)
def test_footnotes_and_unused_rows_are_passed_over(text):
    assert bids(text, CROATIA) == [(10, 100_000, 1)]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("2;5;", "missing_value"),
        ("2,5,98", "missing_value"),
        ("*) 5 MW at 98", "missing_value"),
        ("*) Az ár HUF/MW", "wrong_currency"),
    ],
)
def test_a_row_that_may_hold_a_bid_or_change_one_is_not_passed_over(row, code):
    assert {fault[2] for fault in faults(f"No;MW;EUR/MW *)\n1;10;5\n{row}", CROATIA)} == {code}


def test_a_book_may_have_annex_m4s_headings():
    text = (
        "Ssz.;Aukciós Résztvevő;Igényelt kapacitás [MW];Ajánlati Ár [EUR/MW];"
        "Meg nem bontható ajánlat\n1;a;10;45;x\n2;;;;"
    )
    (bid,) = read_book(text.encode(), CROATIA.kind, [87], None).book.bids
    assert bid[:4] == (10, 4500, 1, True)
