"""A table of results for people and programs. Text stays text: it is never a formula."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

from app.domain.periods import market_zone
from app.domain.text import Text, restored_value, stored_value
from app.formats import xlsx

# A `Text` is our own words, which the portal translates. The API has its English.
Cell = str | Text | int | Decimal | date | None
XLSX_MEDIA = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_THAT_SET_WIDTHS = 200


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

    def only(self, columns: Sequence[str]) -> "Report":
        """The same rows, with these columns alone."""
        places = [self.columns.index(name) for name in columns]

        def narrowed(rows: Sequence[Sequence[Cell]]) -> list[Sequence[Cell]]:
            return [[row[place] for place in places] for row in rows]

        rows, totals = narrowed(self.rows), narrowed(self.totals)
        return replace(self, columns=columns, rows=rows, totals=totals)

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
    if cell is None or type(cell) is str or isinstance(cell, int):
        return cell
    if isinstance(cell, datetime):
        return cell.astimezone(market_zone()).isoformat(timespec="seconds")
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def as_items(report: Report) -> Iterator[dict[str, Any]]:
    names = list(map(str, report.columns))
    return (dict(zip(names, map(_plain, row), strict=True)) for row in report.all_rows)


def as_csv(report: Report) -> bytes:
    """With a byte order mark, without which Excel garbles accents."""
    output = io.BytesIO()
    text = io.TextIOWrapper(output, "utf-8-sig", newline="")
    writer = csv.writer(text)
    for row in (*([title] for title in report.titles), report.columns, *report.all_rows):
        writer.writerow(map(_csv_cell, row))
    text.flush()
    return output.getvalue()


def _csv_cell(cell: Cell) -> str | int | None:
    """An apostrophe keeps a spreadsheet from taking a text for a formula."""
    if isinstance(cell, (str, Text)) and str(cell).startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return _plain(cell)


def as_xlsx(*reports: Report) -> bytes:
    """A tab for each."""
    return xlsx.workbook([_tab(each) for each in reports])


def _tab(report: Report) -> xlsx.Tab:
    rows = chain(
        (xlsx.Row([title]) for title in report.titles),
        [xlsx.Row(map(_xlsx_cell, report.columns), is_bold=True)],
        (xlsx.Row(map(_xlsx_cell, row)) for row in report.rows),
        (xlsx.Row(map(_xlsx_cell, row), is_bold=True) for row in report.totals),
    )
    columns = zip(report.columns, *report.rows[:_ROWS_THAT_SET_WIDTHS], strict=True)
    longest = (max(len(str(_plain(cell) or "")) for cell in column) for column in columns)
    widths = [min(max(length, 8) + 3, 50) for length in longest]
    return xlsx.Tab(report.name, widths, len(report.titles) + 1, rows)


def _xlsx_cell(cell: Cell) -> xlsx.Value:
    """A spreadsheet's times have no zone, so an instant goes in as text."""
    return _plain(cell) if isinstance(cell, (Text, datetime)) else cell


WRITERS: dict[str, Callable[[Report], bytes]] = {"csv": as_csv, "xlsx": as_xlsx}
