"""Day-ahead prices as tables, as the Transparency Platform's exports, and as A44 documents."""

from datetime import date

import pytest

from app.domain import day_ahead
from app.domain.day_ahead import PriceDay
from app.domain.errors import Invalid
from app.formats.day_ahead import read_prices

NEW = '"MTU ({})","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)"'
OLD = '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|HU"'
DAY = date(2027, 3, 10)


def read(*lines, zone=None):
    prices = read_prices("\n".join(lines).encode(), zone).prices
    return [(p.zone, f"{p.start:%d %H:%M}", p.minutes, p.price) for p in prices]


def codes(*lines):
    with pytest.raises(Invalid) as refusal:
        read(*lines)
    return [(fault.row, fault.code) for fault in refusal.value.faults]


def new_row(interval, price, sequence="Without Sequence"):
    return f'"{interval}","BZN|AT","{sequence}","{price}",""'


def test_a_table_has_negative_prices_and_leaves_out_an_empty_one():
    rows = ("HU;2027-03-10 00:00;-3,05", "HU;2027-03-10 01:00;", "RS;2027-03-10T01:00Z;1 250,5")
    assert read("Zóna;Kezdet;Ár (EUR/MWh)", *rows) == [
        ("HU", "09 23:00", None, -305),
        ("RS", "10 01:00", None, 125050),
    ]


@pytest.mark.parametrize(
    ("lines", "faults"),
    [
        (["zone,start,price", "HU,2027-03-10 00:10,1"], [(2, "wrong_resolution")]),
        (["zone,start,price", "HU,2027-03-10 00:00,1.0051"], [(2, "bad_price")]),
        (["zone,start,price", "HU,2027-10-31 02:00,1"], [(2, "ambiguous_time")]),
        (["zone,start (UTC),price", "HU,2027-03-10 00:00,1"], [(1, "wrong_clock")]),
        (["zone,start,price (HUF/MWh)", "HU,2027-03-10 00:00,1"], [(1, "wrong_unit")]),
        (
            ["zone,start,end,price", "HU,2027-03-10 00:00,2027-03-10 02:00,1"],
            [(2, "wrong_resolution")],
        ),
        (["start,price", "2027-03-10 00:00,1"], [(None, "missing_column")]),
        ([OLD, '"10.03.2027 00:00 - 10.03.2027 01:00","5","UAH"'], [(2, "wrong_currency")]),
        ([OLD, '"10.03.2027 00:00 - 10.03.2027 02:00","5","EUR"'], [(2, "wrong_resolution")]),
        ([OLD, '"31.10.2027 02:00 - 31.10.2027 03:00","5","EUR"'], [(2, "ambiguous_time")]),
        ([OLD, '"28.03.2027 02:00 - 28.03.2027 03:00","5","EUR"'], [(2, "ambiguous_time")]),
    ],
)
def test_what_could_be_another_price_or_time_is_refused(lines, faults):
    assert codes(*lines) == faults


def test_the_older_export_skips_the_springs_empty_hour_and_orders_the_autumns_two():
    spring = ['"28.03.2027 02:00 - 28.03.2027 03:00","",""']
    spring += ['"28.03.2027 03:00 - 28.03.2027 04:00","3","EUR"']
    autumn = [f'"31.10.2027 02:00 - 31.10.2027 03:00","{n}","EUR"' for n in ("n/e", "-2")]
    assert read(OLD, *spring, *autumn) == [
        ("HU", "28 01:00", 60, 300),
        ("HU", "31 01:00", 60, -200),
    ]


def test_the_newer_export_goes_by_its_labels_and_keeps_the_coupled_market():
    rows = [
        new_row("01/03/2027 00:00:00 - 01/03/2027 00:15:00", 1, "Sequence Sequence 1"),
        new_row("01/03/2027 00:00:00 - 01/03/2027 00:15:00", 9, "Sequence Sequence 2"),
        new_row("28/03/2027 01:45:00 (CET) - 28/03/2027 03:00:00 (CEST)", 2),
        new_row("31/10/2027 02:00:00 (CET) - 31/10/2027 02:15:00 (CET)", 4),
        new_row("31/10/2027 02:45:00 (CEST) - 31/10/2027 02:00:00 (CET)", 3),
    ]
    starts = ["28 23:00", "28 00:45", "31 01:00", "31 00:45"]
    assert read(NEW.format("CET/CEST"), *rows) == [
        ("AT", start, 15, cents) for start, cents in zip(starts, (100, 200, 400, 300), strict=True)
    ]
    assert read(NEW.format("UTC"), rows[0]) == [("AT", "01 00:00", 15, 100)]


def a44(points, curve="A01", resolution="PT15M", more="", currency="EUR"):
    listed = "".join(
        f"<Point><position>{n}</position><price.amount>{price}</price.amount></Point>"
        for n, price in points.items()
    )
    hour = "<start>2027-03-10T08:00Z</start><end>2027-03-10T09:00Z</end>"
    return f"""<Publication_MarketDocument
        xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">
      <type>A44</type><period.timeInterval>{hour}</period.timeInterval>
      <TimeSeries><in_Domain.mRID>10YHU-MAVIR----U</in_Domain.mRID>{more}
        <currency_Unit.name>{currency}</currency_Unit.name>
        <price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>{curve}</curveType>
        <Period><timeInterval>{hour}</timeInterval><resolution>{resolution}</resolution>{listed}
        </Period></TimeSeries></Publication_MarketDocument>"""


@pytest.mark.parametrize(
    ("curve", "expected"),
    [("A01", {"00": 100, "30": -300}), ("A03", {"00": 100, "15": 100, "30": -300, "45": -300})],
)
def test_a_missing_point_is_a_gap_unless_the_curve_says_that_it_repeats(curve, expected):
    assert {start[-2:]: p for _, start, _, p in read(a44({1: 1, 3: "-3.00"}, curve))} == expected


def test_a_documents_other_auctions_and_currencies_are_not_taken():
    tag = "classificationSequence_AttributeInstanceComponent.position"
    assert read(a44({1: 1}, more=f"<{tag}>2</{tag}>")) == []
    assert codes(a44({1: 1}, currency="GBP")) == [(None, "wrong_currency")]
    assert codes(a44({5: 1})) == [(None, "bad_position")]


def merged(clocks, known=None):
    table = "\n".join(["zone,start,price", *(f"HU,{DAY} {clock},1" for clock in clocks.split())])
    stated = read_prices(table.encode()).prices
    return day_ahead.merged(DAY, stated, known, day_ahead.finest(stated)).by_quarter[:8]


QUARTERS = PriceDay(15, [7] * 96)


@pytest.mark.parametrize(
    ("clocks", "known", "expected"),
    [
        ("00:00 01:00", None, [100] * 8),
        ("00:00", None, [100] * 4 + [None] * 4),
        ("00:00 00:30 01:00", None, [100, None, 100, None, 100, None, None, None]),
        ("00:00", QUARTERS, [100] + [7] * 7),
        ("01:00", PriceDay(60, [7] * 24), [7] * 4 + [100] * 4),
        ("00:30", PriceDay(60, [7] * 24), [7, 7, 100] + [7] * 5),
        (" ".join(f"{hour}:00" for hour in range(24)), QUARTERS, [100] * 8),
    ],
)
def test_no_price_is_stretched_over_a_gap(clocks, known, expected):
    assert merged(clocks, known) == expected


def test_some_hours_on_a_day_of_quarter_hours_must_state_their_ends():
    with pytest.raises(Invalid) as refusal:
        merged("00:00 01:00", QUARTERS)
    assert [fault.code for fault in refusal.value.faults] == ["ambiguous_resolution"]


def test_an_export_is_still_read_after_a_spreadsheet_has_had_it():
    heading = "area;sequence;day-ahead price (EUR/MWh);mtu (cet/cest)"
    row = "BZN|HU;Without\N{NO-BREAK SPACE}Sequence;-3,05;10/03/2027 00:00 – 10/03/2027 00:15"
    assert read("March;;;", heading, row) == [("HU", "09 23:00", 15, -305)]
