"""Writes a workbook. The same tables always give the same bytes.

openpyxl makes several objects for each cell, and takes seconds over a day's bids. It also writes
the time into the file, so two nodes would give one result two ETags.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from openpyxl.utils import get_column_letter

Value = str | int | Decimal | date | None

_LONGEST_TITLE, _LONGEST_TEXT = 31, 32_767
_NOT_IN_A_TITLE = re.compile(r"[\\*?:/\[\]\x00-\x1f]")
# What XML cannot hold is written as _x0001_, so a text that looks like that is escaped too.
_ESCAPED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
# Lower numbers are those of the built-in formats.
_FIRST_OWN_FORMAT = 164
_GENERAL, _DAY = "General", "yyyy-mm-dd"
# A spreadsheet counts days from here, for every day since March 1900.
_DAY_ZERO = date(1899, 12, 30)
_COMPRESSION_LEVEL = 2

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_STYLES, _STRINGS = "styles.xml", "sharedStrings.xml"


class Row(NamedTuple):
    values: Iterable[Value]
    is_bold: bool = False


class Tab(NamedTuple):
    """There is a width for each column."""

    title: str
    widths: Sequence[int]
    frozen_rows: int
    rows: Iterable[Row]


def workbook(tabs: Sequence[Tab]) -> bytes:
    """A text is never taken for a formula or a number."""
    output, cells = io.BytesIO(), _Cells()
    sheets = {f"worksheets/sheet{number}.xml": tab for number, tab in enumerate(tabs, 1)}
    # Each part with its kind. The sheets are first, so that their numbers are those of their rIds.
    parts = {**dict.fromkeys(sheets, "worksheet"), _STYLES: "styles", _STRINGS: "sharedStrings"}
    with zipfile.ZipFile(
        output, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION_LEVEL
    ) as package:

        def add(name: str, pieces: Iterable[str]) -> None:
            # Unlike `writestr`, this gives every part the same date.
            with io.TextIOWrapper(package.open(name, "w"), "utf-8", newline="") as part:
                part.write(_DECLARATION)
                part.writelines(pieces)

        add("[Content_Types].xml", _content_types(parts))
        add("_rels/.rels", _relations({"xl/workbook.xml": "officeDocument"}))
        add("xl/workbook.xml", _book(tabs))
        add("xl/_rels/workbook.xml.rels", _relations(parts))
        for name, tab in sheets.items():
            add(f"xl/{name}", _sheet(tab, cells))
        add(f"xl/{_STYLES}", cells.styles())
        add(f"xl/{_STRINGS}", cells.strings())
    return output.getvalue()


class _Cells:
    """Writes cells, and collects the texts and styles that they refer to by number."""

    def __init__(self) -> None:
        self._strings: dict[str, int] = {}
        self._styles = {(_GENERAL, False): 0}

    def after_place(self, value: str | int | Decimal | date, is_bold: bool) -> str:
        """A cell's XML from the end of its place, which is all that equal cells differ in."""
        kind, number_format, written = "n", _GENERAL, str(value)
        if isinstance(value, str):
            kind, written = "s", str(self._strings.setdefault(value, len(self._strings)))
        elif isinstance(value, bool):
            kind, written = "b", str(int(value))
        elif isinstance(value, Decimal):
            written = f"{value:f}"
            number_format = f"#,##0.{'0' * len(written.partition('.')[2])}".rstrip(".")
        elif isinstance(value, date):
            number_format, written = _DAY, str((value - _DAY_ZERO).days)
        style = self._styles.setdefault((number_format, is_bold), len(self._styles))
        return f' s="{style}" t="{kind}"><v>{written}</v></c>'

    def strings(self) -> Iterator[str]:
        yield f"<sst {_MAIN}>"
        for text in self._strings:
            safe = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
            yield f'<si><t xml:space="preserve">{escape(safe)}</t></si>'
        yield "</sst>"

    def styles(self) -> Iterator[str]:
        codes = dict.fromkeys(code for code, _ in self._styles if code != _GENERAL)
        numbers = {code: number for number, code in enumerate(codes, _FIRST_OWN_FORMAT)}
        yield f"<styleSheet {_MAIN}>"
        if numbers:
            yield f'<numFmts count="{len(numbers)}">'
            yield from (f'<numFmt numFmtId="{n}" formatCode="{c}"/>' for c, n in numbers.items())
            yield "</numFmts>"
        font = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
        yield (
            f'<fonts count="2"><font>{font}</font><font><b/>{font}</font></fonts>'
            '<fills count="2"><fill><patternFill patternType="none"/></fill>'
            '<fill><patternFill patternType="gray125"/></fill></fills>'
            '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border>'
            "</borders>"
            '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
            f'</cellStyleXfs><cellXfs count="{len(self._styles)}">'
        )
        for code, is_bold in self._styles:
            yield (
                f'<xf numFmtId="{numbers.get(code, 0)}" fontId="{int(is_bold)}" fillId="0" '
                'borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>'
            )
        yield (
            '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
            "</cellStyles></styleSheet>"
        )


def _sheet(tab: Tab, cells: _Cells) -> Iterator[str]:
    _, widths, frozen_rows, rows = tab
    yield (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0"><pane '
        f'ySplit="{frozen_rows}" topLeftCell="A{frozen_rows + 1}" activePane="bottomLeft" '
        'state="frozen"/></sheetView></sheetViews><cols>'
    )
    for number, width in enumerate(widths, 1):
        yield f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    letters = [get_column_letter(number) for number in range(1, len(widths) + 1)]
    # Most cells repeat a word or a whole number. Equal decimals may differ in their places.
    repeating = lru_cache(maxsize=4096, typed=True)(cells.after_place)
    for number, (values, is_bold) in enumerate(rows, 1):
        row = [f'<row r="{number}">']
        for letter, value in zip(letters, values, strict=False):
            if value is not None and value != "":
                write = cells.after_place if isinstance(value, Decimal) else repeating
                row.append(f'<c r="{letter}{number}"{write(value, is_bold)}')
        yield f"{''.join(row)}</row>"
    yield "</sheetData></worksheet>"


def _book(tabs: Sequence[Tab]) -> Iterator[str]:
    yield f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews><sheets>'
    for number, tab in enumerate(tabs, 1):
        name = quoteattr(_NOT_IN_A_TITLE.sub("-", tab.title[:_LONGEST_TITLE]))
        yield f'<sheet name={name} sheetId="{number}" r:id="rId{number}"/>'
    yield "</sheets></workbook>"


def _relations(parts: Mapping[str, str]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for number, (target, kind) in enumerate(parts.items(), 1):
        yield f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
    yield "</Relationships>"


def _content_types(parts: Mapping[str, str]) -> Iterator[str]:
    yield (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
    )
    for name, kind in {"workbook.xml": "sheet.main", **parts}.items():
        yield f'<Override PartName="/xl/{name}" ContentType="{_MEDIA}.{kind}+xml"/>'
    yield "</Types>"
