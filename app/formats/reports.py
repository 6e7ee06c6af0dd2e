"""A table of results for people and programs. Text stays text: it is never a formula."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from app.domain.periods import ZONE
from app.domain.text import Text, restored_value, stored_value

# A `Text` is our own words, which the portal translates. Files and JSON have its English.
Cell = str | Text | int | Decimal | date | None
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True, slots=True)
class Report:
    name: str
    columns: Sequence[str]
    rows: list[Sequence[Cell]] = field(default_factory=list)
    titles: Sequence[str] = ()
    # With running balances or totals, the rows make sense in their own order only.
    is_ordered: bool = False
    # Rows of sums, which follow the others.
    totals: list[Sequence[Cell]] = field(default_factory=list)

    def add(self, *cells: Cell) -> None:
        if len(cells) != len(self.columns):
            raise AssertionError(f"{len(cells)} cells for the columns {self.columns}")
        self.rows.append(cells)

    @property
    def all_rows(self) -> list[Sequence[Cell]]:
        return [*self.rows, *self.totals]

    def records(self) -> list[dict[str, Cell]]:
        """The rows by their columns' names, without the totals."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def add_totals(self, label_in: str, per: Sequence[str], of: Sequence[str]) -> None:
        """A row of sums for each value of the columns `per`. A sum of empty cells is empty."""
        groups: dict[tuple[Any, ...], list[dict[str, Any]]] = defaultdict(list)
        for cells in self.records():
            groups[tuple(cells[name] for name in per)].append(cells)
        for key, group in sorted(groups.items()):
            total: dict[str, Cell] = {label_in: Text("total"), **dict(zip(per, key, strict=True))}
            for name in of:
                figures = [cells[name] for cells in group if cells[name] is not None]
                total[name] = sum(figures) if figures else None
            self.totals.append([total.get(name) for name in self.columns])

    def stored(self) -> dict[str, Any]:
        """As plain JSON values. This is part of the stored format."""
        return {
            "columns": list(self.columns),
            "rows": [list(map(_stored, row)) for row in self.rows],
            "totals": [list(map(_stored, row)) for row in self.totals],
        }

    @classmethod
    def restored(cls, name: str, stored: Mapping[str, Any]) -> "Report":
        return cls(
            name,
            stored["columns"],
            [tuple(map(restored_value, row)) for row in stored["rows"]],
            totals=[tuple(map(restored_value, row)) for row in stored["totals"]],
        )


def _stored(cell: Cell) -> object:
    """Like a text's values, but a cell may be empty, and an enum's member stays a plain word."""
    return cell if cell is None or isinstance(cell, str) else stored_value(cell)


def _plain(cell: Cell) -> str | int | None:
    if isinstance(cell, datetime):
        return cell.astimezone(ZONE).isoformat(timespec="seconds")
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return cell if cell is None or isinstance(cell, int) else str(cell)


def as_items(report: Report) -> Iterator[dict[str, Any]]:
    names = list(map(str, report.columns))
    return (dict(zip(names, map(_plain, row), strict=True)) for row in report.all_rows)


def as_csv(report: Report) -> bytes:
    """With a byte order mark, without which Excel garbles accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (*([title] for title in report.titles), report.columns, *report.all_rows):
        writer.writerow(map(_csv_cell, row))
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> str | int | None:
    """An apostrophe keeps a spreadsheet from taking a text for a formula."""
    if isinstance(cell, str | Text) and str(cell).startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return _plain(cell)


def as_xlsx(report: Report) -> bytes:
    book = Workbook(write_only=True)
    sheet = book.create_sheet(report.name[:31])
    for index, name in enumerate(report.columns):
        longest = max(
            len(str(_plain(row[index]) or "")) for row in ([name] * (index + 1), *report.rows[:200])
        )
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(max(longest, 8) + 3, 50)
    sheet.freeze_panes = f"A{len(report.titles) + 2}"
    for title in report.titles:
        sheet.append([_spreadsheet_cell(sheet, title)])
    sheet.append(_bold_row(sheet, report.columns))
    for row in report.rows:
        sheet.append([c if _is_safe_as_it_is(c) else _spreadsheet_cell(sheet, c) for c in row])
    for row in report.totals:
        sheet.append(_bold_row(sheet, row))
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _bold_row(sheet: Any, row: Sequence[Cell]) -> list[Any]:
    cells = [_spreadsheet_cell(sheet, value) for value in row]
    for cell in cells:
        cell.font = Font(bold=True)
    return cells


def _is_safe_as_it_is(value: Cell) -> bool:
    """openpyxl writes bare values faster, but takes some texts for formulas or errors."""
    return type(value) is int or (type(value) is str and value[:1].isalnum())


def _spreadsheet_cell(sheet: Any, value: Cell) -> Any:
    """A spreadsheet's times have no zone, so an instant goes in as text."""
    is_text = isinstance(value, str | Text | datetime)
    cell = WriteOnlyCell(sheet, _plain(value) if is_text else value)  # type: ignore[arg-type]
    if is_text:
        cell.data_type = "s"
    elif isinstance(value, Decimal):
        decimals = max(-int(value.as_tuple().exponent), 0)
        cell.number_format = f"#,##0.{'0' * decimals}".rstrip(".")
    return cell


WRITERS = {"csv": as_csv, "xlsx": as_xlsx}
