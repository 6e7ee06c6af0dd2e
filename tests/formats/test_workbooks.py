"""Workbooks as other programs write them, and files that only look like workbooks."""

from pathlib import Path

import pytest

from tests.formats.test_misreadings import DAILY
from tests.formats.test_tables import SHEET, bids
from tests.formats.workbooks import with_part, xlsx

SAMPLES = Path(__file__).with_name("samples")
ONE_BID = [["hour", "mw", "price"], [1, 10, 5.27]]


@pytest.mark.parametrize(
    "name",
    [
        "heading-line-break",
        "part-name-case",
        "backslashes",
        "no-xl-folder",
        "empty-style",
        "styled-row",
    ],
)
def test_another_writers_workbook_gives_the_same_bid(name):
    assert bids((SAMPLES / f"{name}.xlsx").read_bytes(), DAILY) == [(10, 527, 1)]


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        (SHEET, b't="n"', b't=""'),
        (SHEET, b'<row r="2"', b'<row r=""'),
        (SHEET, b"<t>mw</t>", b"<r><t>m</t></r><r><t>w</t></r><rPh><t>em</t></rPh>"),
        (SHEET, b"<t>price</t>", b"<t>bid_x000a_price_x000D_</t>"),
        ("xl/workbook.xml", b'state="visible"', b'state=""'),
        ("xl/_rels/workbook.xml.rels", b"/xl/worksheets/sheet2", b"../xl/./Worksheets/sheet%32"),
        ("xl/_rels/workbook.xml.rels", b"/xl/worksheets/sheet2", b"worksheets\\sheet2"),
        ("xl/styles.xml", b"</cellXfs>", b'<xf numFmtId="" fontId="0"/>' * 25_000 + b"</cellXfs>"),
    ],
    ids=range(8),
)
def test_what_excel_would_open_is_read(part, old, new):
    def change(xml):
        assert old in xml
        return xml.replace(old, new)

    assert bids(with_part(xlsx(ONE_BID), part, change), DAILY) == [(10, 527, 1)]
