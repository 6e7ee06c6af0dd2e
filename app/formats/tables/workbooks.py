"""XLSX, ODS and XLS, a row at a time.

The two XML formats are streamed here because the libraries for them read an error or an
uncomputed formula as an empty cell, and let a tiny file claim any amount of memory.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache, partial
from itertools import groupby

import xlrd
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string

from app.domain.errors import Refusal, TooLarge
from app.domain.text import Text
from app.formats.tables import cells as cell
from app.formats.tables import other_formats
from app.formats.tables.cells import UNCOMPUTED, Row, Tab
from app.formats.tables.number_formats import formatted
from app.formats.tables.package import Link, Package
from app.formats.xml import Element

_MOST_SHEETS, _MOST_MERGES = 50, 10_000
_MERGE = re.compile(
    rb"""mergeCell\s[^<>]{0,150}?ref=["']([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})["']"""
)
# How XLSX writes a character that XML would lose, such as a line break's _x000D_.
_ESCAPED = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_LONGEST_TEXT = 1000
_SHOWN_DIGITS = re.compile(r"[0-9][0-9.,'\s]*(E[-+][0-9]+)?|[-+−–()]")
_DAMAGE = (
    *(ArithmeticError, EOFError, LookupError, OSError, RuntimeError),
    *(TypeError, ValueError, zipfile.BadZipFile, zlib.error),
)


def sheets(data: bytes, max_bytes: int, max_rows: int) -> Iterator[Tab]:
    """The filled rows of each visible sheet. Read one sheet before asking for the next."""
    try:
        for count, (name, rows) in enumerate(
            _xls(data) if data.startswith(cell.OLE) else _zipped(data, max_bytes, max_rows)
        ):
            if count >= _MOST_SHEETS:
                raise TooLarge(
                    "too_many_sheets",
                    Text("A workbook has at most {most} sheets.", most=_MOST_SHEETS),
                )
            yield Tab(name[:_LONGEST_TEXT], _filled_rows(rows))
    except _DAMAGE:
        raise cell.damaged() from None


def _filled_rows(rows: Iterator[Row]) -> Iterator[Row]:
    try:
        yield from (row for row in rows if row.cells)
    except _DAMAGE:
        raise cell.damaged() from None


def _zipped(data: bytes, max_bytes: int, max_rows: int) -> Iterator[Tab]:
    package = Package(data, max_bytes, max_rows)
    other_formats.refuse_other_archive(package)
    if package.has("content.xml"):
        return _ods(package)
    return _Xlsx(package, _target(package.links(), "officeDocument", "xl/workbook.xml")).sheets()


def _target(links: Sequence[Link], kind: str, usual: str) -> str:
    return next((link.target for link in links if link.kind == kind), usual)


def _text(element: Element) -> str:
    """A string's runs, without the phonetic guide that may follow them."""
    runs = (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t"))
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    plain = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text.strip()[:_LONGEST_TEXT])
    return plain.replace("\0", "").strip()


def _attributes(element: Element) -> dict[str, str]:
    return {str(name).rpartition("}")[2]: str(value) for name, value in element.items()}


class _Xlsx:
    """Some writers leave an attribute empty where others leave it out."""

    def __init__(self, package: Package, workbook: str) -> None:
        self._package, self._links = package, package.links(workbook)
        self._workbook = [
            (each.tag, _attributes(each))
            for each in package.elements(workbook, "sheet", "workbookPr", "calcPr")
        ]
        settings = {k: v in ("1", "true") for _, found in self._workbook for k, v in found.items()}
        self._from_1904 = settings.get("date1904", False)
        # Programs that write formulas without computing them store 0 and set this.
        self._distrusts_zero = settings.get("fullCalcOnLoad", False)
        strings = _target(self._links, "sharedStrings", "xl/sharedStrings.xml")
        self._strings = [_text(each) for each in package.elements(strings, "si")]
        self._formats = self._number_formats(_target(self._links, "styles", "xl/styles.xml"))
        # A table repeats its hours and most of its quantities.
        self._formatted = lru_cache(1000)(partial(formatted, from_1904=self._from_1904))

    def _number_formats(self, name: str) -> list[str]:
        """Each cell style's format. An old workbook can have tens of thousands of styles."""
        codes, used = dict(BUILTIN_FORMATS), []
        for each in self._package.elements(name, "numFmt", "xf"):
            number = int(each.get("numFmtId") or 0)
            for parent in each.iterancestors("{*}numFmts", "{*}cellXfs"):
                if parent.tag.endswith("numFmts"):
                    codes[number] = each.get("formatCode", "")[:200]
                else:
                    used.append(number)
        return [codes.get(number, "") for number in used]

    def sheets(self) -> Iterator[Tab]:
        targets = {link.id: link.target for link in self._links}
        if not self._workbook:
            raise cell.damaged()
        for tag, sheet in self._workbook:
            if tag == "sheet" and (sheet.get("state") or "visible") == "visible":
                part = targets[sheet["id"]]
                rows = cell.merged_down(self._rows(part), self._merges(part))
                yield Tab(_unescaped(sheet.get("name", "")), rows)

    def _merges(self, name: str) -> dict[tuple[int, int], int]:
        """They are listed after the rows, so they are looked for before those are parsed."""
        found, tail = {}, b""
        with self._package.open(name) as part:
            while chunk := part.read(2**20):
                for letters, first, last in _MERGE.findall(tail + chunk):
                    found[int(first), column_index_from_string(letters.decode()) - 1] = int(last)
                if len(found) > _MOST_MERGES:
                    raise TooLarge(
                        "too_many_cells", Text("Too many cells are merged. Unmerge them.")
                    )
                tail = chunk[-200:]
        return found

    def _rows(self, name: str) -> Iterator[Row]:
        number = 0
        for row in self._package.elements(name, "row", keep_namespaces=True):
            number, column, cells = int(row.get("r") or number + 1), -1, list[str]()
            for each in row.iterchildren("{*}c"):
                letters = each.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) - 1 if letters else column + 1
                cell.place(cells, column, self._value(each))
            yield Row(number, cells)

    def _value(self, element: Element) -> str:
        kind, stored, has_formula = element.get("t") or "n", None, False
        for part in element:
            name = part.tag.rpartition("}")[2]
            has_formula |= name == "f"
            if name == "v" and stored is None:
                stored = part.text or ""
        if has_formula:
            is_empty = stored is None or (not stored and kind != "str")
            if is_empty or (stored == "0" and self._distrusts_zero):
                return UNCOMPUTED
        if kind == "inlineStr":
            return next(map(_text, element.iterfind("{*}is")), "")
        if not stored:
            return ""
        if kind == "n":
            style = int(element.get("s") or 0)
            number_format = self._formats[style] if style < len(self._formats) else ""
            return self._formatted(stored, number_format)
        if kind == "b":
            return "true" if stored == "1" else "false"
        return self._strings[int(stored)] if kind == "s" else _unescaped(stored)


def _ods(package: Package) -> Iterator[Tab]:
    """All sheets share one part, so a sheet that was not read to its end is skipped over."""
    hidden = set()

    def rows() -> Iterator[Element]:
        for each in package.elements("content.xml", "style", "table-row"):
            if each.tag == "table-row":
                yield each
            elif any(_attributes(own).get("display") == "false" for own in each):
                hidden.add(_attributes(each).get("name"))

    for table, own in groupby(rows(), key=lambda row: next(row.iterancestors("{*}table"), None)):
        if table is not None and _attributes(table).get("style-name", "") not in hidden:
            merges: dict[tuple[int, int], int] = {}
            name = _attributes(table).get("name", "")
            yield Tab(name, cell.merged_down(_ods_rows(own, merges), merges))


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
    kind, paragraphs = stated.get("value-type"), list(element.iterchildren("p"))
    for space in element.iter("s", "tab", "line-break"):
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


def _xls(data: bytes) -> Iterator[Tab]:
    other_formats.refuse_locked_xlsx(data)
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
                yield Tab(sheet.name, cell.merged_down(rows, merges))
            book.unload_sheet(index)
    except Refusal:
        raise
    except Exception as error:  # noqa: BLE001 - the library fails on bad input with any exception
        if "encrypted" in str(error):
            raise other_formats.locked() from None
        raise cell.damaged() from None


def _xls_cells(book: xlrd.Book, sheet: xlrd.sheet.Sheet, number: int) -> list[str]:
    cells: list[str] = []
    for column, each in enumerate(sheet.row(number)):
        text = str(each.value).strip()[:_LONGEST_TEXT]
        if each.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            number_format = book.format_map[book.xf_list[each.xf_index or 0].format_key].format_str
            text = formatted(each.value, number_format or "", from_1904=bool(book.datemode))
        elif each.ctype == xlrd.XL_CELL_BOOLEAN:
            text = "true" if each.value else "false"
        elif each.ctype == xlrd.XL_CELL_ERROR:
            text = xlrd.error_text_from_code[int(each.value)]
        cell.place(cells, column, text)
    return cells
