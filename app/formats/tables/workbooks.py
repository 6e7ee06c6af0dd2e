"""XLSX, ODS and XLS, a row at a time.

The two XML formats are streamed here because the libraries for them read an error or an
uncomputed formula as an empty cell, and let a tiny file claim any amount of memory.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import groupby

import xlrd
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string

from app.domain.errors import Refusal, TooLarge
from app.domain.text import Text
from app.formats import xml
from app.formats.tables import cells as cell
from app.formats.tables.cells import UNCOMPUTED, Row
from app.formats.xml import Element

# Gives the elements with some tags in one part of the archive.
Part = Callable[..., Iterator[Element]]
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A file may unpack to this many times the largest size that its caller takes.
_UNPACKED_FACTOR = 10
_MOST_SHEETS, _MOST_MERGES = 50, 10_000
_ELEMENTS_AT_LEAST, _ELEMENTS_A_ROW = 250_000, 20
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_LONGEST_TEXT = 1000
_SHOWN_DIGITS = re.compile(r"[0-9][0-9.,'\s]*(E[-+][0-9]+)?|[-+−–()]")
_DAMAGE = (
    *(ArithmeticError, EOFError, LookupError, OSError, RuntimeError),
    *(TypeError, ValueError, zipfile.BadZipFile, zlib.error),
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def sheets(data: bytes, max_bytes: int, max_rows: int) -> Iterator[Iterator[Row]]:
    """The filled rows of each visible sheet. Read one sheet before asking for the next."""
    try:
        for count, rows in enumerate(
            _xls(data) if data.startswith(_OLE) else _zipped(data, max_bytes, max_rows)
        ):
            if count >= _MOST_SHEETS:
                raise TooLarge(
                    "too_many_sheets",
                    Text("A workbook has at most {most} sheets.", most=_MOST_SHEETS),
                )
            yield _guarded(rows)
    except _DAMAGE:
        raise cell.damaged() from None


def _guarded(rows: Iterator[Row]) -> Iterator[Row]:
    try:
        yield from (row for row in rows if row.cells)
    except _DAMAGE:
        raise cell.damaged() from None


def _zipped(data: bytes, max_bytes: int, max_rows: int) -> Iterator[Iterator[Row]]:
    archive, limit = zipfile.ZipFile(io.BytesIO(data)), max_bytes * _UNPACKED_FACTOR
    if sum(part.file_size for part in archive.infolist()) > limit:
        raise TooLarge(
            "unpacks_too_large",
            Text("A workbook may unpack to {megabytes} MB.", megabytes=limit // 2**20),
        )
    if any(part.compress_type > zipfile.ZIP_DEFLATED for part in archive.infolist()):
        raise cell.damaged()
    allowance = _allowance(max(_ELEMENTS_AT_LEAST, max_rows * _ELEMENTS_A_ROW))

    def part(name: str, *tags: str) -> Iterator[Element]:
        if name in archive.namelist():
            yield from xml.stream(archive.open(name), allowance, *tags)

    if "content.xml" in archive.namelist():
        return _ods(part)
    return _Xlsx(part, archive).sheets()


def _allowance(elements: int) -> Iterator[int]:
    yield from range(elements)
    detail = Text(
        "This workbook has too many cells, empty ones included. Copy the table to a new one."
    )
    raise TooLarge("too_many_cells", detail)


def _text(element: Element, tag: str) -> str:
    return "".join(part.text or "" for part in element.iter(tag)).strip()[:_LONGEST_TEXT]


def _attributes(element: Element) -> dict[str, str]:
    return {str(name).rpartition("}")[2]: str(value) for name, value in element.items()}


class _Xlsx:
    def __init__(self, part: Part, archive: zipfile.ZipFile) -> None:
        self._elements, self._archive = part, archive
        self._workbook = [
            (each.tag, _attributes(each))
            for each in self._elements("xl/workbook.xml", "sheet", "workbookPr", "calcPr")
        ]
        settings = {k: v in ("1", "true") for _, found in self._workbook for k, v in found.items()}
        self._from_1904 = settings.get("date1904", False)
        # Programs that write formulas without computing them store 0 and set this.
        self._distrusts_zero = settings.get("fullCalcOnLoad", False)
        self._strings = [_text(each, "t") for each in self._elements("xl/sharedStrings.xml", "si")]
        codes, self._formats = dict(BUILTIN_FORMATS), []
        for each in self._elements("xl/styles.xml", "numFmts", "cellXfs"):
            for style in each:
                number = int(style.get("numFmtId", "0"))
                if each.tag == "numFmts":
                    codes[number] = style.get("formatCode", "")[:200]
                else:
                    self._formats.append(codes.get(number, ""))

    def sheets(self) -> Iterator[Iterator[Row]]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {each.get("Id"): each.get("Target", "") for each in links}
        if not self._workbook:
            raise cell.damaged()
        for tag, sheet in self._workbook:
            if tag == "sheet" and sheet.get("state", "visible") == "visible":
                target = targets[sheet["id"]]
                name = target[1:] if target.startswith("/") else f"xl/{target}"
                yield cell.merged_down(self._rows(name), self._merges(name))

    def _merges(self, name: str) -> dict[tuple[int, int], int]:
        """They are listed after the rows, so they are looked for before those are parsed."""
        found, tail = {}, b""
        with self._archive.open(name) as part:
            while chunk := part.read(2**20):
                for letters, first, last in _MERGE.findall(tail + chunk):
                    found[int(first), column_index_from_string(letters.decode()) - 1] = int(last)
                if len(found) > _MOST_MERGES:
                    raise TooLarge(
                        "too_many_cells", Text("Too many cells are merged. Unmerge them.")
                    )
                tail = chunk[-100:]
        return found

    def _rows(self, name: str) -> Iterator[Row]:
        number = 0
        for row in self._elements(name, "row"):
            number, column, cells = int(row.get("r", number + 1)), -1, list[str]()
            for each in row.iterchildren("c"):
                letters = each.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) - 1 if letters else column + 1
                cell.place(cells, column, self._value(each))
            yield Row(number, cells)

    def _value(self, element: Element) -> str:
        kind, stored = element.get("t", "n"), element.findtext("v")
        if element.find("f") is not None:
            is_empty = stored is None or (not stored and kind != "str")
            if is_empty or (stored == "0" and self._distrusts_zero):
                return UNCOMPUTED
        if kind == "inlineStr":
            return _text(element, "t")
        if not stored:
            return ""
        if kind == "n":
            style = int(element.get("s", "0"))
            number_format = self._formats[style] if style < len(self._formats) else ""
            return cell.formatted(stored, number_format, from_1904=self._from_1904)
        if kind == "b":
            return "true" if stored == "1" else "false"
        return self._strings[int(stored)] if kind == "s" else stored.strip()[:_LONGEST_TEXT]


def _ods(part: Part) -> Iterator[Iterator[Row]]:
    """All sheets share one part, so a sheet that was not read to its end is skipped over."""
    hidden = set()

    def rows() -> Iterator[Element]:
        for each in part("content.xml", "style", "table-row"):
            if each.tag == "table-row":
                yield each
            elif any(_attributes(own).get("display") == "false" for own in each):
                hidden.add(_attributes(each).get("name"))

    for table, own in groupby(rows(), key=lambda row: next(row.iterancestors("{*}table"), None)):
        if table is not None and _attributes(table).get("style-name", "") not in hidden:
            merges: dict[tuple[int, int], int] = {}
            yield cell.merged_down(_ods_rows(own, merges), merges)


def _ods_rows(rows: Iterator[Element], merges: dict[tuple[int, int], int]) -> Iterator[Row]:
    """Notes each merged cell in `merges` as it comes."""
    number = 1
    for row in rows:
        cells, column = list[str](), 0
        for each in row:
            stated = _attributes(each)
            text, repeats = _ods_value(each, stated), int(stated.get("number-columns-repeated", 1))
            for offset in range(repeats if text else 0):
                cell.place(cells, column + offset, text)
            if text and "number-rows-spanned" in stated:
                merges[number, column] = number + int(stated["number-rows-spanned"]) - 1
            column += repeats
        repeats = int(_attributes(row).get("number-rows-repeated", 1))
        yield from (Row(number + offset, cells) for offset in range(repeats if cells else 0))
        number += repeats


def _ods_value(element: Element, stated: dict[str, str]) -> str:
    """LibreOffice adds its own value-type after the standard one, and only that says `error`."""
    kind, paragraphs = stated.get("value-type"), element.findall("p")
    for space in element.iter("s"):
        space.text = " "
    shown = " ".join("".join(map(str, each.itertext())) for each in paragraphs).strip()
    if kind in ("float", "percentage", "currency"):
        if "formula" in stated and shown.startswith(("#", "Err:")):
            return shown[:_LONGEST_TEXT]
        # What is shown around the digits is the unit, as in Excel's formats.
        unit = " ".join(_SHOWN_DIGITS.sub(" ", shown).split()) or stated.get("currency", "")
        return cell.numeral(stated["value"], unit[:20], percent=kind == "percentage")
    if kind == "date":
        return cell.moment(datetime.fromisoformat(stated["date-value"]))
    if kind == "time" and (parts := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", stated["time-value"])):
        return ":".join(part.zfill(2) for part in parts.groups())
    if kind == "boolean":
        return stated["boolean-value"]
    return UNCOMPUTED if "formula" in stated and not (kind or paragraphs) else shown[:_LONGEST_TEXT]


def _xls(data: bytes) -> Iterator[Iterator[Row]]:
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
        )
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            if not sheet.visibility:
                rows = (Row(n + 1, _xls_cells(book, sheet, n)) for n in range(sheet.nrows))
                merges = {(top + 1, left): last for top, last, left, _ in sheet.merged_cells}
                yield cell.merged_down(rows, merges)
            book.unload_sheet(index)
    except Refusal:
        raise
    except Exception:  # noqa: BLE001 - the library fails on bad input with any exception
        raise cell.damaged() from None


def _xls_cells(book: xlrd.Book, sheet: xlrd.sheet.Sheet, number: int) -> list[str]:
    cells: list[str] = []
    for column, each in enumerate(sheet.row(number)):
        text = str(each.value).strip()[:_LONGEST_TEXT]
        if each.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            number_format = book.format_map[book.xf_list[each.xf_index or 0].format_key].format_str
            text = cell.formatted(each.value, number_format or "", from_1904=bool(book.datemode))
        elif each.ctype == xlrd.XL_CELL_BOOLEAN:
            text = "true" if each.value else "false"
        elif each.ctype == xlrd.XL_CELL_ERROR:
            text = xlrd.error_text_from_code[int(each.value)]
        cell.place(cells, column, text)
    return cells
