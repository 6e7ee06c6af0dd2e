from datetime import datetime, time
from functools import partial
from pathlib import Path

import pytest

from app.domain.auctions import Direction
from app.domain.errors import TooLarge
from app.domain.periods import Timeframe, parse_period
from app.formats.sheets.parsed import Target
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.rulebooks.loader import Shelf
from tests.formats.documents import read_hungarian_rates
from tests.formats.workbooks import delimited, ods, with_part, xls, xlsx

SHELF = Shelf(Path("no own rulebooks"))


def target_of(code, rulebook_id):
    source, sink, letter, period = code.split("-", 3)
    timeframe = {"D": Timeframe.DAILY, "M": Timeframe.MONTHLY}[letter]
    rulebook = SHELF.get(rulebook_id)
    product = rulebook.kind.over(timeframe, parse_period(timeframe, period))
    return Target(Direction(source, sink), rulebook, code, product)


DAILY = target_of("AT-HU-D-2027-10-31", "apg-daily")
BAND = target_of("AT-HU-M-2027-03", "apg-long-term")
FORINTS = target_of("HU-RS-M-2027-03", "mavir-long-term")
SHEET = "xl/worksheets/sheet2.xml"

WRITERS = {
    "csv": delimited,
    "Hungarian Excel": partial(delimited, separator=";", encoding="cp1250", mark=","),
    "Unicode text": partial(delimited, separator="\t", encoding="utf-16"),
    "sep line": partial(delimited, separator="|", encoding="utf-8-sig", first_line="sep=|\r\n"),
    "xlsx": xlsx,
    "xls": xls,
    "ods": ods,
}
LAYOUTS = {
    "long": [["hour", "mw", "price"], [1, 10, 5.27], [1, 20, 1234.5], [4, 7, 0.1]],
    "untidy": [
        ["Ajánlatok, AT-HU-D-2027-10-31"],
        [],
        ["ÁR (EUR/MWh)", "Óra", "Mennyiség [MW]", "Megjegyzés"],
        ["5,27 €", "00:00-01:00", "10 MW", "első"],
        [],
        ["1 234,50", "H1", 20],
        [0.1, "02:00-03:00*", 7],
        [None, "Összesen", 37],
    ],
    "with units and more": [
        ["hour", "quantity", "price", "Desk", "direction"],
        [None, "MW", "[EUR/MWh]"],
        [1, 10, 5.27, "north", "AT to HU"],
        [1, 20, "1.2345E+03", "north", "AT-HU"],
        [4, 7, 0.1],
    ],
    "wide": [
        ["Hour", "MW 1", "Price 1", "MW 2", "Price 2"],
        [1, 10, 5.27, 20, 1234.5],
        [2],
        [4, None, None, 7, 0.1],
    ],
    "wide, in two header rows": [
        ["Hour", "Bid 1", None, "Bid 2"],
        [None, "MW", "EUR/MW", "MW", "EUR/MW"],
        [1, 10, 5.27, 20, 1234.5],
        [4, 7, 0.1, 0, None],
    ],
}


def parsed(data, target=BAND):
    read = read_sheet(Upload(data.encode() if isinstance(data, str) else data, "file"), target)
    return read.checked(None)


def bids(data, target=BAND):
    return [bid[:3] for bid in parsed(data, target).accepted()]


def faults(data, target=BAND):
    return [(fault.row, fault.field, fault.code) for fault in parsed(data, target).faults]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("writer", WRITERS)
def test_every_layout_in_every_format_gives_the_same_bids(writer, layout):
    assert bids(WRITERS[writer](LAYOUTS[layout]), DAILY) == [
        (10, 527, 1),
        (20, 123450, 1),
        (7, 10, 4),
    ]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_number_with_two_readings_is_refused_whatever_the_separator(separator):
    assert faults(f"mw{separator}price\n5{separator}1.000\n") == [(2, "price", "ambiguous_number")]


@pytest.mark.parametrize(
    ("other", "price"), [("2,5", 100_000), ("2.5", 100), ("1.000.000", 100_000)]
)
def test_the_files_other_numbers_settle_it(other, price):
    assert bids(f"mw;price\n5;1.000\n6;{other}\n")[0] == (5, price, 1)


def test_a_stored_number_is_never_ambiguous_and_settles_no_text():
    assert faults(xlsx([["mw", "price"], [5, 1.125]])) == [(2, "price", "price_not_exact")]
    assert faults(xlsx([["mw", "price"], [5, 1.5], [5, "1.000"]])) == [
        (3, "price", "ambiguous_number")
    ]
    assert bids(xlsx([["mw", "price"], [5, 0.1 + 0.2]])) == [(5, 30, 1)]


@pytest.mark.parametrize("writer", [xlsx, xls, ods, delimited])
def test_an_error_cell_is_a_fault_not_an_empty_bid(writer):
    rows = [["hour", "mw", "price"], [1, 5, 1], [2, "#DIV/0!", None]]
    assert (3, "mw", "broken_cell") in faults(writer(rows), DAILY)


@pytest.mark.parametrize("cached", [b"", b"0"])
def test_an_uncomputed_formula_is_a_fault(cached):
    def store(value):
        written = xlsx([["hour", "mw", "price"], [1, 5, 1], [2, "=B2*2", 1]])
        return with_part(written, SHEET, lambda xml: xml.replace(b"</f><v>", b"</f><v>" + value))

    assert faults(store(cached), DAILY) == [(3, "mw", "broken_cell")]
    assert bids(store(b"10"), DAILY)[1] == (10, 100, 2)


def test_cells_that_hold_times_name_their_hours():
    hours = [time(1), datetime.fromisoformat("2027-10-31 23:00"), "2027-10-31T02:00+01:00"]
    rows = [["Time", "mw", "price"], *([hour, 5, 1] for hour in hours)]
    assert [position for _, _, position in bids(xlsx(rows), DAILY)] == [2, 25, 4]


@pytest.mark.parametrize(
    ("data", "target", "fault"),
    [
        ("mw,price (EUR)\n5,1\n", FORINTS, (1, "price", "wrong_unit")),
        ("mw,price [EUR/MWh]\n5,1\n", BAND, (1, "price", "wrong_unit")),
        ("mw,price\n5 kW,1\n", BAND, (2, "mw", "wrong_unit")),
        (
            xlsx([["mw", "price"], [5, 1]], number_format='0.00 "€"'),
            FORINTS,
            (2, "price", "wrong_unit"),
        ),
        ("Bids for AT-HU-M-2027-04\nmw,price\n5,1\n", BAND, (1, "auction", "wrong_auction")),
        ("date,hour,mw,price\n2027.10.30.,1,5,1\n", DAILY, (2, "day", "wrong_day")),
        ("hour,mw,price\n02:00-03:00,5,1\n", DAILY, (2, "hour", "ambiguous_hour")),
        ("hour,mw,price\n00:00-00:15,5,1\n", DAILY, (2, "hour", "wrong_resolution")),
        ("hour,time,mw,price\n2,00:00,5,1\n", DAILY, (2, "time", "bad_hour")),
        ("hour,mw 1,price 1,mw 2,price 2\n1,5,1,5,-1\n", DAILY, (2, "price 2", "price_too_low")),
        ("hour,mw,price,mw\n1,5,1,5\n", DAILY, (2, "price 2", "missing_value")),
        ("mw,price,direction\n5,1,HU → AT\n", BAND, (2, "direction", "wrong_direction")),
        ("mw,price,limit\n5,1,7\n", BAND, (1, "C", "unknown_column")),
        ("mw,price\nkW,EUR\n5,1\n", BAND, (1, "mw", "wrong_unit")),
        ("mw,price\n5,1,50\n", BAND, (2, "C", "stray_cell")),
        ("mw,price,indivsible\n5,1,yes\n", BAND, (1, "C", "unknown_column")),
        (xlsx(*[[["mw", "price"], [5, 1]]] * 2), BAND, (None, "file", "several_tables")),
        (xlsx([["mw", "price"], [5, 1]])[:900], BAND, (None, "file", "unreadable_file")),
    ],
    ids=lambda value: value[2] if type(value) is tuple else "",
)
def test_nothing_is_guessed(data, target, fault):
    assert faults(data, target) == [fault]


def in_sheet(old, new):
    return with_part(xlsx([["mw", "price"], [5, 1]]), SHEET, lambda xml: xml.replace(old, new))


@pytest.mark.parametrize(
    "build",
    [
        lambda: "mw,price\n" + "1,1\n" * 5001,
        lambda: "mw,price" + ",a" * 10**6,
        lambda: ods([["mw", "price"], [5, 1]], numberrowsrepeated=10**9),
        lambda: in_sheet(b'r="B2"', b'r="XFD2"'),
        lambda: in_sheet(b"<sheetData>", b"<sheetData>" + b" " * 60 * 2**20),
        lambda: in_sheet(b"<v>5</v>", b"<a>" * 99 + b"</a>" * 99),
        lambda: in_sheet(b"<v>5</v>", b"<a/>" * 10**6),
    ],
)
def test_a_file_beyond_the_limits_is_refused(build):
    with pytest.raises(TooLarge):
        parsed(build())


def test_the_quick_way_through_json_reads_what_the_careful_one_does():
    quick = (
        b'{"bids": [{"hour": 25, "mw": 7, "price": "0.10"}, {"hour": 1, "mw": 1, "price": "5.27"}]}'
    )
    one, other = (
        read_sheet(Upload(data, "json"), DAILY) for data in (quick, quick.replace(b"0.10", b"0.1"))
    )
    assert one == other
    assert [bid[:3] for bid in one.bids] == [(7, 10, 25), (1, 527, 1)]


def test_a_pasted_header_is_split_at_its_tabs():
    (rate,) = read_hungarian_rates(b"day\teur_huf\n2027-02-10\t401,5")
    assert (rate.series, str(rate.value)) == ("eur_huf", "401.5")
