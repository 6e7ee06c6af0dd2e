"""Files that a reader could take for something else without noticing."""

import io
from datetime import datetime
from decimal import Decimal
from itertools import count

import pytest
from openpyxl import Workbook

from app.domain.errors import Invalid
from app.formats.capacities import read_capacities
from app.formats.schedules import read_nominations
from app.formats.sheets.books import read_book
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from tests.formats.documents import read_hungarian_rates
from tests.formats.test_tables import BAND, FORINTS, bids, faults, target_of
from tests.formats.test_tables import DAILY as OCTOBER
from tests.formats.workbooks import ods, with_part, xlsx

DAILY = target_of("AT-HU-D-2027-03-10", "apg-daily")
MARCH = target_of("AT-HU-D-2027-03-28", "apg-daily")
TWO_BIDS, ONE_HOUR = "No;MW;Price\n1;10;5\n2;20;4\n", "Hour;MW;Price\n1;10;8\n"
PRICED = [["mw", "price"], [10, 5]]


@pytest.mark.parametrize(
    "total",
    ["Össz.;30;9", "Ajánlatok összesen;30;4,33", "Σ;30;9", "Average;;4,5", "Total (2 bids);30;4"],
)
def test_a_total_is_no_bid(total):
    assert bids(TWO_BIDS + total) == [(10, 500, 1), (20, 400, 1)]


@pytest.mark.parametrize(
    ("data", "target", "expected"),
    [
        ("Company;MW;Price\nTotal Energies;10;5\nMOL;20;4", BAND, [(10, 500, 1), (20, 400, 1)]),
        ("MW;Price;Note\n10;5;\n20;4;\n30;9;Total", BAND, [(10, 500, 1), (20, 400, 1)]),
        (
            "No;MW;Price\n1;10;5\nSubtotal;10;5\n2;20;4\nSubtotal;20;4",
            BAND,
            [(10, 500, 1), (20, 400, 1)],
        ),
        ("Hour;MW;Price;Note\n1;10;9;high\n2;20;5;average", DAILY, [(10, 900, 1), (20, 500, 2)]),
        ("Hour;MW;Price;Note\n1;10;8\n2;10;7;total outage", DAILY, [(10, 800, 1), (10, 700, 2)]),
        (f"Border: HU-AT\nDirection: AT-HU\n{ONE_HOUR}", DAILY, [(10, 800, 1)]),
        ("Hour (CET, UTC+1);MW;Price\n05:00;10;8", DAILY, [(10, 800, 6)]),
        ("Hour (ending);MW;Price\n5;10;8", DAILY, [(10, 800, 5)]),
        ("Keret: 5 millió Ft\nDate;MW;Ár\n2027-02-10;10;5", FORINTS, [(10, 5, 1)]),
        (xlsx(PRICED, number_format='0.00 "€"/"MW"'), BAND, [(10, 500, 1)]),
        (xlsx(PRICED, number_format="#\\'##0.00"), BAND, [(10, 500, 1)]),
        ("Euro Energy Kft.\nMW;Ár [Ft/MW]\n10;125 000,- Ft", FORINTS, [(10, 125_000, 1)]),
        (xlsx(PRICED, number_format="_-* #,##0\\ _€_-"), FORINTS, [(10, 5, 1)]),
        (xlsx(PRICED, number_format="#,##0.00\\ [$€-407];[Red]-0"), BAND, [(10, 500, 1)]),
        (f"{ONE_HOUR}2;-;-\n\nPrepared by: the desk", DAILY, [(10, 800, 1)]),
        ("From;To;MW;Price\n05:00;06:00;10;8", DAILY, [(10, 800, 6)]),
        ("Day;Hour;MW;Price\n10 Mar 2027;08.00-09.00;10;8", DAILY, [(10, 800, 9)]),
        ("Nap;Óra;MW;Ár\n2027. március 10.;1;10;8", DAILY, [(10, 800, 1)]),
        ("Time (UTC);MW;Price\n2027-03-10T05:00Z;10;8", DAILY, [(10, 800, 7)]),
        *(
            (f"Hour;MW;Price\n{cell};10;8", target, [(10, 800, hour)])
            for cell, target, hour in [
                ("2027-03-10 00:00-01:00", DAILY, 1),
                ("2027.03.10. 7:00 – 8:00", DAILY, 8),
                ("10.03.2027 07:00:00-08:00:00", DAILY, 8),
                ("2027-03-10 23:00-00:00", DAILY, 24),
                ("2027-03-10 23:00-24:00", DAILY, 24),
                ("2027-03-28 03:00-04:00", MARCH, 3),
                (f"{OCTOBER.day} 02:00-03:00 CET", OCTOBER, 4),
                ("10.03.2027 00:00 - 10.03.2027 01:00", DAILY, 1),
                ("2027-03-10T22:00Z/2027-03-10T23:00Z", DAILY, 24),
                ("28.03.2027 01:00 - 28.03.2027 03:00", MARCH, 2),
                ("2027-03-10 04:00:00-05:00", DAILY, 11),
                ("2027-03-09T18:00-05:00", DAILY, 1),
            ]
        ),
        (xlsx([["mw", "price"], [10, 1005.27 - 1000]]), BAND, [(10, 527, 1)]),
        (xlsx([["mw", "price"], [10, 5.27000000000001]]), BAND, [(10, 527, 1)]),
        ("hour;mw;price\nB08;1;1", MARCH, [(1, 100, 7)]),
        ("hour;mw;price\nB03DST----;1;1\nB08;2;1", OCTOBER, [(1, 100, 4), (2, 100, 9)]),
        ("hour;mw;price\n02:00-03:00;1;1\n02:00-03:00*;2;1", OCTOBER, [(1, 100, 3), (2, 100, 4)]),
        (
            xlsx([["hour", "mw", "price"], [2, 10, 8], [None, 20, 3]], merged="A2:A3"),
            DAILY,
            [(10, 800, 2), (20, 300, 2)],
        ),
    ],
    ids=count(),
)
def test_what_has_one_reading_is_read(data, target, expected):
    assert bids(data, target) == expected


@pytest.mark.parametrize(
    ("data", "target", "code"),
    [
        ("Company;MW;Price\nTotal;10;5\nMOL;20;4", BAND, "ambiguous_total"),
        ("MW;Price;Note\n10;9;high\n20;5;average", BAND, "ambiguous_total"),
        ("Currency;Euro\nMW;Price\n10;5", FORINTS, "wrong_currency"),
        (f"Árak (Huf)\n{ONE_HOUR}", DAILY, "wrong_currency"),
        ("Prices in Forint per MW\nMW;Price\n10;5", BAND, "wrong_currency"),
        (f"Bids from HU to AT\n{ONE_HOUR}", DAILY, "wrong_direction"),
        ("MW,Price,Note\n10,5,27", BAND, "split_number"),
        ("Hour,MW 1,Price 1,MW 2,Price 2,MW 3,Price 3\n1,10,5,27,20,3,10,,", DAILY, "split_number"),
        ("Hour;Quarter;MW;Price\n1;Q1;10;5\n1;Q2;10;5", DAILY, "unknown_column"),
        ("Hour;Starts;MW;Price\n1;00:00;10;5\n1;00:15;10;5", DAILY, "unknown_column"),
        ("MW;Price;Type\n10;5;indivisible", BAND, "unknown_column"),
        ("Hour;MW;Price;Unit\n1;10;850;HUF/MWh", DAILY, "wrong_unit"),
        ("Hour;MW;Price;Ccy\n1;10;850;HUF", DAILY, "wrong_currency"),
        ("Prices in EUR/MWh\nMW;Price\n10;5", BAND, "wrong_unit"),
        ("Árak ezer Ft-ban\nMW;Ár\n10;125", FORINTS, "wrong_unit"),
        (f"Prices in USD\n{ONE_HOUR}", DAILY, "wrong_currency"),
        (xlsx(PRICED, number_format='0.00" EUR/MWh"'), BAND, "wrong_unit"),
        (xlsx(PRICED, number_format='0" eFt"'), FORINTS, "wrong_unit"),
        (xlsx(PRICED, number_format="0\\ [$RON]"), BAND, "wrong_unit"),
        (f"Szállítási nap:;2027.03.11.\n{ONE_HOUR}", DAILY, "wrong_day"),
        ("Delivery date;MW;Price\n2027-04-01;10;5", BAND, "wrong_day"),
        (f"Irány:;HU-AT\n{ONE_HOUR}", DAILY, "wrong_direction"),
        (";AT-HU;;HU-AT\nHour;MW;Price;MW;Price\n1;10;8;20;3", DAILY, "wrong_direction"),
        (f"{ONE_HOUR}# hu-at-d-2027-03-10\n1;20;3", DAILY, "wrong_auction"),
        ("Hour (UTC);MW;Price\n05:00;10;8", DAILY, "wrong_clock"),
        ("Hour (ending);MW;Price\n05:00;10;8", DAILY, "wrong_clock"),
        ("Hour;MW;Price\n2027-03-10 08:00-12:00;10;8", DAILY, "bad_hour"),
        ("Hour;MW;Price\n2027-03-10 08:00-08:15;10;8", DAILY, "wrong_resolution"),
        ("Hour;MW;Price\n2027-03-09 22:00-23:00;10;8", DAILY, "wrong_day"),
        ("Hour;MW;Price\n2027-03-10T04:00-05:00;10;8", DAILY, "ambiguous_time"),
        ("Hour;MW;Price\n10.03.2027 00:00 - 10.03.2027 00:15;10;8", DAILY, "bad_hour"),
        ("Hour;MW;Price\n8.00;10;8", DAILY, "bad_hour"),
        (
            xlsx([["hour", "mw", "price"], [1, 10, 8], [2, None, 3]], merged="B2:B3"),
            DAILY,
            "merged_cell",
        ),
    ],
    ids=count(),
)
def test_what_could_be_misread_is_refused(data, target, code):
    assert [fault[2] for fault in faults(data, target)] == [code]


def test_in_a_typed_grid_no_cell_settles_another():
    typed = Upload(b'hour,mw,price\n1,10,"1,5"\n2,10,1.234\n', "form")
    assert [(f.row, f.code) for f in read_sheet(typed, DAILY).faults] == [(2, "ambiguous_number")]


def test_a_hidden_ods_sheet_is_passed_over():
    style = (
        b'<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    )
    space = b' xmlns:style="urn:s" xmlns:table="urn:t" '

    def hide(xml):
        xml = xml.replace(b"<office:body>", style.replace(b" ", space, 1) + b"<office:body>")
        return xml.replace(b"<table:table ", b'<table:table table:style-name="h" ')

    assert faults(with_part(ods(PRICED), "content.xml", hide)) == [(1, "file", "missing_column")]


def book(text):
    return read_book(text.encode(), DAILY.kind, [30], None).book


def test_a_company_called_total_bids_in_a_book():
    rows = "bidder;mw;price\na;10;5\nb;20;4\n"
    assert book(f"{rows}Total Energies;25;6\nTotal;55;15").bidders == ["a", "b", "Total Energies"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("bidder;mw;price\na;10;5\nb;20;4\nTotal Energies;30;6", "ambiguous_total"),
        ("bidder;date;mw;price\na;2027-03-09;20;5\nb;2027-03-08;20;5", "several_auctions"),
        ("bidder;mw;price;currency\na;20;5;HUF", "wrong_currency"),
        ("bidder;hour;mw;price\na;02:00 CET;20;5", "no_such_hour"),
    ],
)
def test_a_book_passes_over_nothing_that_decides_its_result(text, code):
    with pytest.raises(Invalid) as refused:
        book(text)
    assert [fault.code for fault in refused.value.faults] == [code]


@pytest.mark.parametrize(("heading", "number_format"), [("month", None), ("period", "yyyy-mm")])
def test_a_month_that_is_stored_as_its_first_day_is_the_month(heading, number_format):
    rows = [["from", heading, "to", "ntc"], ["AT", datetime.fromisoformat("2027-05-01"), "HU", 100]]
    (capacity,) = read_capacities(xlsx(rows, number_format=number_format))
    assert (capacity.end - capacity.start).days == 31


def test_a_rate_is_read_as_it_is_shown():
    shown_as_percent = xlsx(
        [["day", "base_hu"], ["2027-01-01", 0.065]], number_format="0.00%;-0%;-"
    )
    assert read_hungarian_rates(shown_as_percent)[0].value == Decimal("6.5")
    assert read_hungarian_rates(b"day,euribor_1m\n2027-01-01,2.125")[0].value == Decimal("2.125")


def test_a_nominations_direction_is_read():
    table = b"cai,day,hour,mw,direction\nX,2027-03-10,1,5,HU-AT"
    assert read_nominations(Upload(table, "file"))[0][0].ends == ("HU", "AT")


def test_a_workbook_holds_as_many_nominations_as_a_text_file():
    rows = ([f"C{n}", "2027-03-10", hour, 5] for n in range(700) for hour in range(1, 25))
    data = xlsx([["cai", "day", "hour", "mw"], *rows])
    assert len(read_nominations(Upload(data, "file"))[0]) == 700


def test_a_capacity_for_a_dated_range_is_for_that_hour():
    table = b"from,to,period,hour,ntc\nAT,HU,2027-03-10,2027-03-10 07:00-08:00,50"
    (capacity,) = read_capacities(table)
    assert capacity.start == datetime.fromisoformat("2027-03-10T07:00+01:00")


def test_a_real_third_decimal_in_a_cell_is_still_refused():
    assert len(faults(xlsx([["mw", "price"], [10, 5.271]]), BAND)) == 1


@pytest.mark.parametrize("number_format", ["[h]:mm", "hh:mm"])
def test_a_time_cell_of_24_hours_ends_the_day(number_format):
    book, data = Workbook(), io.BytesIO()
    book.active.append(["from", "to", "mw", "price"])
    book.active.append([23 / 24, 1, 10, 8])
    for cell in book.active[2][:2]:
        cell.number_format = number_format
    book.save(data)
    assert bids(data.getvalue(), DAILY) == [(10, 800, 24)]
