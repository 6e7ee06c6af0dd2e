"""Workbooks as other programs write them, and files that only look like workbooks."""

from pathlib import Path

import pytest

from app.formats.archives import zipped
from app.formats.entsoe.documents import Addressing
from tests.formats.documents import AREAS, OFFICE
from tests.formats.test_misreadings import DAILY
from tests.formats.test_tables import SHEET, bids, parsed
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


PAGE = "<!DOCTYPE html>\n<!-- <Workbook> -->\n<HTML><table><tr><td>mw</td></tr></table>"


@pytest.mark.parametrize(
    ("data", "named"),
    [
        ((SAMPLES / "web-page.xls").read_bytes(), "a web page"),
        (PAGE.encode("utf-16"), "a web page"),
        (b"\xef\xbb\xbf\r\n<table border=1>", "a web page"),
        (b"MIME-Version: 1.0\r\nX-Document-Type: Workbook", "a web page"),
        (b'<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook/>', "Excel 2003"),
        (b'<?xml version="1.0"?>\n<office:document xmlns:office="urn:o"/>', "flat XML"),
        (zipped([("xl/workbook.bin", b"\x83\x01"), ("_rels/.rels", b"<a/>")]), "XLSB"),
        (zipped([("Index/Document.iwa", b"")]), "Numbers"),
        (b"%PDF-1.7\n\x00", "a PDF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named_with_its_remedy(data, named):
    takes_documents = DAILY._replace(addressing=Addressing(OFFICE, OFFICE, AREAS))
    (fault,) = parsed(data, takes_documents).faults
    assert named in str(fault)
    assert str(fault).endswith("as XLSX or CSV.")


def test_a_zipped_table_is_not_called_damaged():
    (fault,) = parsed(zipped([("bids.csv", b"mw,price\n1,1")])).faults
    assert "Unpack it" in str(fault)
