"""A place in a file is translated for people, and stays English for programs."""

import pytest

from app.domain.errors import Invalid
from app.domain.text import Language
from app.formats.bank import read_statements
from app.formats.entsoe.documents import Addressing
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from tests.formats.documents import AREAS, OFFICE, bid_document, camt
from tests.formats.test_tables import DAILY
from tests.world import EIC

OTHER = Language(
    "xx",
    {
        "line {number}": "L{number}",
        "statement {number}": "S{number}",
        "row {row}, column {column}": "R{row} {column}",
        "{column} in hour {hour}": "{column}@{hour}",
        "{first} and {second}": "{first}+{second}",
    },
)


def sheet(data):
    target = DAILY._replace(addressing=Addressing(OFFICE, EIC["a"], AREAS))
    return read_sheet(Upload(data, "file"), target).checked([50] * 25).accepted()


BIDS = bid_document(DAILY.code, [[(1, 0, "0"), (3, 5, "-1.00"), (4, 0, "0")]], curve="A03")


@pytest.mark.parametrize(
    ("read", "data", "field", "english", "translated"),
    [
        (read_statements, camt(("much", "Text")), "line 1", "line 1", "L1"),
        (read_statements, ":20:X\n:25:A", "statement 1", "statement 1", "S1"),
        (sheet, BIDS, "price in hour 3", "row 1, column price in hour 3", "R1 price@3"),
        (sheet, "hour\n1", "mw and price", "row 1, column mw and price", "R1 mw+price"),
    ],
    ids=["camt", "mt940", "bid document", "table"],
)
def test_a_place_is_translated_but_its_field_is_not(read, data, field, english, translated):
    with pytest.raises(Invalid) as refusal:
        read(data.encode())
    (fault,) = refusal.value.faults
    assert (fault.field, str(fault.place)) == (field, english)
    assert fault.place.render(OTHER) == translated
