"""Our XLSX writer, read back by openpyxl."""

import io
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from app.domain.money import Currency
from app.domain.text import Text
from app.formats.reports import Report, as_xlsx


def sheet_of(report):
    return load_workbook(io.BytesIO(as_xlsx(report))).active


def test_each_kind_of_cell_keeps_its_value_type_and_format():
    expected = [
        (1, 1, "n", "General"),
        (True, True, "b", "General"),
        (-7, -7, "n", "General"),
        (Decimal("1.00"), 1, "n", "#,##0.00"),
        (Decimal("1.0"), 1, "n", "#,##0.0"),
        (Decimal("12E+2"), 1200, "n", "#,##0"),
        (Decimal("-1570.46"), -1570.46, "n", "#,##0.00"),
        (date(2027, 3, 10), datetime.fromisoformat("2027-03-10"), "d", "yyyy-mm-dd"),
        (datetime(2027, 3, 10, 9, tzinfo=UTC), "2027-03-10T10:00:00+01:00", "s", "General"),
        (Text("total"), "total", "s", "General"),
        (Currency.EUR, "EUR", "s", "General"),
        *((text, text, "s", "General") for text in ("1", "=1+1", "#N/A", " Őr & <b>\n", "😀")),
        ("", None, "n", "General"),
        (None, None, "n", "General"),
    ]
    sheet = sheet_of(Report("kinds", ["cell", "next"], [(each[0], 0) for each in expected]))
    found = [(cell.value, cell.data_type, cell.number_format) for cell in sheet["A"][1:]]
    assert found == [each[1:] for each in expected]


@pytest.mark.parametrize("text", ["a\x01b", "a\r\nb", "\uffff", "\ud800", "_x0041_"])
def test_what_xml_cannot_hold_is_escaped_as_spreadsheets_do(text):
    data = as_xlsx(Report("odd", ["text"], [[text]]))
    strings = zipfile.ZipFile(io.BytesIO(data)).read("xl/sharedStrings.xml").decode()
    assert unescape(strings).endswith(f">{text}</t></si></sst>")
    assert load_workbook(io.BytesIO(data)).active.max_row == 2


def test_titles_and_headings_stay_in_view_and_totals_are_bold():
    report = Report('a/b "c" & ' * 4, ["name", "mw"], [["x" * 20, 5]], titles=["Title"])
    report.add_totals("name", per=(), of=["mw"])
    sheet = sheet_of(report)
    assert list(sheet.values) == [("Title", None), ("name", "mw"), ("x" * 20, 5), ("total", 5)]
    assert [cell.font.bold for cell in sheet["A"]] == [False, True, False, True]
    assert (sheet.title, sheet.freeze_panes) == ('a-b "c" & ' * 3 + "a", "A3")
    assert [sheet.column_dimensions[letter].width for letter in "AB"] == [23, 11]


def test_a_workbook_does_not_say_when_it_was_written():
    package = zipfile.ZipFile(io.BytesIO(as_xlsx(Report("empty", ["mw"]))))
    assert {part.date_time for part in package.infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert not [name for name in package.namelist() if name.startswith("docProps")]
