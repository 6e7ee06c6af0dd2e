"""Our own templates and other tables, typed into LibreOffice 7.4 and saved by it.

A name ends in the locale that LibreOffice was set to. The CSV is as the cells were shown.
"""

from pathlib import Path

import pytest

from app.formats.sheets.books import read_book
from tests.formats.test_misreadings import DAILY as MARCH
from tests.formats.test_tables import BAND, DAILY, FORINTS, bids, parsed

SAVED = Path(__file__).parent / "samples" / "libreoffice"
EXPECTED = {
    # October's long day. The second MW is =C3*2, and the third price =1005.27-1000.
    "day": (DAILY, [(10, 527, 1), (20, 123_450, 1), (7, 527, 4), (5, 10, 25)]),
    "forints": (FORINTS, [(30, 20_000, 1), (25, 7500, 1)]),
    "euros": (BAND, [(10, 125_050, 1), (5, 9800, 1)]),
    # Cells of dates and times, line breaks in headings, a comment and a total.
    "typed": (MARCH, [(10, 527, 1), (20, 310, 24)]),
}


@pytest.mark.parametrize(
    "name",
    [
        *("day-en.csv", "day-hu.csv", "day-en.xlsx", "day-hu.xls", "day-hu.ods"),
        *("forints-en.csv", "forints-hu.csv", "forints-hu.xlsx", "euros-en.csv", "euros-hu.csv"),
        *("typed-hu.csv", "typed-hu.xlsx", "typed-en.xls", "typed-en.ods"),
    ],
)
def test_a_saved_sheet_gives_the_bids_that_were_typed(name):
    target, expected = EXPECTED[name.partition("-")[0]]
    assert bids((SAVED / name).read_bytes(), target) == expected


@pytest.mark.parametrize("kind", ["ods", "xls", "xlsx"])
def test_a_locked_workbook_is_named(kind):
    (fault,) = parsed((SAVED / f"locked.{kind}").read_bytes()).faults
    assert "This workbook is locked with a password" in str(fault)


def test_an_american_date_is_not_guessed_at():
    faults = parsed((SAVED / "typed-en.csv").read_bytes(), MARCH).faults
    assert [fault.code for fault in faults] == ["bad_date"] * 2
    assert "which number is the year" in str(faults[0])


@pytest.mark.parametrize(
    ("cell", "hour"),
    [("12:00:00 AM", 1), ("12:00 PM", 13), ("7:00 pm - 8:00 pm", 20), ("2027-03-10 1:00 PM", 14)],
)
def test_a_time_may_be_on_the_twelve_hour_clock(cell, hour):
    assert bids(f"hour,mw,price\n{cell},1,1", MARCH) == [(1, 100, hour)]


def test_a_books_times_may_be_too():
    text = b"bidder,mw,price,time\na,1,1,12:30:00 AM\nb,1,1,01:00:00 PM"
    assert read_book(text, BAND.kind, [1], None).book.received == [1800 * 10**6, 46_800 * 10**6]
