"""The quick way through a table of bids reads what the careful one does."""

from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from app.formats.sheets import reading
from app.formats.sheets.bid_cells import BidCells
from app.formats.tables import cells
from app.formats.uploads import Upload
from tests.formats.test_tables import DAILY
from tests.formats.workbooks import xlsx

HEADER = ["hour", "mw", "price", "indivisible"]
ODD = ["", "-", "?", "0", "00", "26", "1.234", "1,234", "5.", ".5", "-1", "4.5 EUR", "١", "yes"]
prices = st.from_regex(r"[0-9]{1,4}([.,][0-9]{1,2})?", fullmatch=True)
plain_rows = st.tuples(st.integers(1, 25), st.integers(1, 99_999), prices, st.just(""))
odd_rows = st.builds(
    lambda row, place, cell: (*row[:place], cell, *row[place + 1 :]),
    plain_rows,
    st.integers(0, 3),
    st.sampled_from(ODD),
)


def csv(rows, header=HEADER):
    return "\n".join(";".join(map(str, row)) for row in [header, *rows]).encode()


def read(data):
    parsed = reading.read_sheet(Upload(data, "file"), DAILY).checked([100] * 25)
    return parsed.bids, parsed.rows, parsed.faults


def read_carefully(data):
    with patch.object(reading, "_plain_bids", return_value=None):
        return read(data)


def test_a_plain_table_goes_the_quick_way():
    with patch.object(BidCells, "bid", side_effect=AssertionError):
        bids, rows, faults = read(csv([[2, 5, "4,5"], [], [1, 7, "12"]]))

    assert [(bid.position, bid.mw, bid.price) for bid in bids] == [(2, 5, 450), (1, 7, 1200)]
    assert (rows, faults) == ([2, 4], [])


@settings(max_examples=200)
@given(st.lists(plain_rows, max_size=3), st.lists(odd_rows, max_size=1))
@example([(1, 5, "4.50", "")], [(1, 5, "1,234", "")])
def test_both_ways_give_the_same_bids_and_faults(plain, odd):
    assert read(csv(plain + odd)) == read_carefully(csv(plain + odd))


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (csv([[1, 5, 4, "HUF"]], ["hour", "mw", "price", "currency"]), "wrong_currency"),
        (csv([[1, 5, 4, "07:00"]], ["hour", "mw", "price", "time"]), "bad_hour"),
        (csv([[1, 5, 4]], ["hour", "mw [kW]", "price"]), "wrong_unit"),
        (xlsx([HEADER, [1, 5, 4], [2, None, 4]], merged="B2:B3"), "merged_cell"),
    ],
    ids=["currency", "time", "unit", "merged"],
)
def test_plain_numbers_hide_no_other_fault(data, code):
    assert [fault.code for fault in read(data)[2]] == [code]


@given(st.from_regex(r"[0-9]{1,10}(\.[0-9]{1,5})?", fullmatch=True))
def test_a_stored_number_reads_the_same_as_text_and_as_a_number(stored):
    assert cells.numeral(stored) == cells.numeral(float(stored))
