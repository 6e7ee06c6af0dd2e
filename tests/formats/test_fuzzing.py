"""Whatever is done to a good file, a reader gives a result or a refusal that explains itself."""

import zipfile
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.domain.errors import Refusal
from app.formats import xml
from app.formats.bank import read_statements
from app.formats.capacities import read_capacities
from app.formats.day_ahead import read_prices
from app.formats.entsoe.documents import Addressing
from app.formats.entsoe.schedules import schedules_in
from app.formats.schedules import read_schedule
from app.formats.sheets.books import read_book
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from tests.formats import test_day_ahead as day_ahead
from tests.formats.documents import (
    AREAS,
    OFFICE,
    bid_document,
    camt,
    read_hungarian_rates,
    schedule_document,
)
from tests.formats.test_tables import DAILY, LAYOUTS
from tests.formats.workbooks import delimited, ods, with_part, xls, xlsx
from tests.world import EIC

ADDRESSING = Addressing(OFFICE, EIC["a"], AREAS)
MT940 = (
    b":20:X\n:25:A\n:28C:1\n:60F:C270221EUR0,00\n:61:270222C1,00NTRFX\n:86:Y\n:62F:C270222EUR1,00"
)


def sheet(data, kind="file"):
    parsed = read_sheet(Upload(data, kind), DAILY._replace(addressing=ADDRESSING))
    parsed = parsed.checked([50] * 25)
    return parsed.accepted()


READERS = {
    "csv": (sheet, delimited(LAYOUTS["untidy"])),
    "xlsx": (sheet, xlsx(LAYOUTS["wide"])),
    "ods": (sheet, ods(LAYOUTS["wide"])),
    "xls": (sheet, xls(LAYOUTS["wide"])),
    "json": (lambda data: sheet(data, "json"), b'{"bids":[{"mw":5,"price":1.5e0,"hour":1}]}'),
    "bid": (sheet, bid_document(DAILY.code, [[(1, 5, "1.50")]], curve="A03").encode()),
    "schedule": (
        lambda data: schedules_in(xml.parse(data), ADDRESSING),
        schedule_document("CAI", [(1, 5)]).encode(),
    ),
    "book": (
        lambda data: read_book(data, DAILY.kind, [9], "10:00"),
        b"bidder,mw,price,hour,time\na,5,1.5,1,09:00:01\n",
    ),
    "capacities": (read_capacities, b"from,to,period,hour,ttc,trm\nHU,RS,2027-03-28,2,9,1\n"),
    "nominations": (read_schedule, b"cai,day,hour,mw,from,to\nX,2027-03-28,2,9,HU,RS\n"),
    "rates": (read_hungarian_rates, b"day;eur_huf;base_hu\n2027.03.28.;401,5;6,5%\n"),
    "bank's rates": (
        read_hungarian_rates,
        "Dátum/ISO;HUF;EUR\nEgység;1;1\n2027.02.01.;1;388,12".encode(),
    ),
    "prices": (read_prices, b"zone;start;end;price\nHU;2027-10-31 03:00;2027-10-31 03:15;-1,5\n"),
    "exported prices": (
        read_prices,
        f'{day_ahead.OLD}\n"31.10.2027 03:00 - 31.10.2027 04:00","5","EUR"'.encode(),
    ),
    "price document": (read_prices, day_ahead.a44({1: "1.5", 3: "-2"}, "A03").encode()),
    "camt": (read_statements, camt(("8.85", "Text")).encode()),
    "mt940": (read_statements, MT940),
}
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        b"9" * 30,
        b"-",
        b"e99",
        b"nan",
        b"inf",
        b'"',
        b"\n",
        b",",
        b"<a/>",
        b"0",
        b"1",
        b"9",
        "²٣".encode(),
    ]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 4), PIECES), min_size=1, max_size=3
)


def edited(data, edits):
    for place, length, piece in edits:
        start = place % (len(data) + 1)
        data = data[:start] + piece + data[start + length :]
    return data


@pytest.mark.parametrize("name", READERS)
def test_the_unchanged_file_is_read(name):
    read, data = READERS[name]
    assert read(data)


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=300)
@given(edits=EDITS, part=st.integers(0, 30))
def test_a_damaged_file_is_read_or_refused(name, edits, part):
    read, data = READERS[name]
    parts = zipfile.ZipFile(BytesIO(data)).namelist() if data.startswith(b"PK") else []
    if parts and part > 4:
        data = with_part(data, parts[part % len(parts)], lambda old: edited(old, edits))
    else:
        data = edited(data, edits)
    try:
        outcome = read(data) is not None
    except Refusal as refusal:
        outcome = refusal.code and all(fault.message for fault in refusal.faults)
    assert outcome
