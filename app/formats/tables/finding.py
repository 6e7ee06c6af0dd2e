"""Finds the table in a file: its format, its sheet and its header."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from app.domain.errors import Invalid, TooLarge
from app.domain.text import Text
from app.formats.places import PlacedFault
from app.formats.tables import text
from app.formats.tables.cells import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    Merged,
    Row,
    Tab,
    is_workbook,
    too_wide,
)
from app.formats.tables.columns import FOOTNOTE_MARK, Column, is_unit, recognise
from app.formats.tables.table import Table

_HEADER_WITHIN_ROWS = 30
_CELLS_AT_LEAST, _CELLS_A_ROW = 300_000, 12
_FOOTER = re.compile(r"[^\W\d][^\d:]{2,40}:.*")
# A footnote starts with a word, which tells it from a marked bid.
_COMMENT = re.compile(rf"# |{FOOTNOTE_MARK}\s?[^\W\d]{{1,40}}\b")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9][0-9.,\s]*")


def read_table(
    data: bytes,
    required: Sequence[Column],
    optional: Sequence[Column] = (),
    *,
    max_rows: int,
    max_bytes: int = MAX_FILE_BYTES,
    typed: bool = False,
    totals: bool = True,
    adapt: Callable[[Iterator[Row]], Iterator[Row]] = iter,
) -> Table:
    """The table that has the required columns, in whatever order and spelling.

    A `typed` table comes from a form: nobody sees its header, and each cell is typed by itself.
    Without `totals`, no row is left out as one. That is for tables in which any word can be data.
    `adapt` turns somebody else's layout into ours, before the header is looked for.
    """
    wanted = _Wanted(required, (*required, *optional), typed, totals)
    searches = (
        wanted.search(adapt(tab.rows), max_rows) for tab in _tabs(data, max_bytes, max_rows, typed)
    )
    return wanted.only_table(searches, in_workbook=is_workbook(data))


class TabContent(NamedTuple):
    """A tab's table, or why it has none. `above` is the text above the table's header.

    Where no header `was_found`, `above` is the top of the tab, which may have some of the required
    headings or a row of numbers.
    """

    name: str
    table: Table | Invalid
    above: str = ""
    was_found: bool = True
    has_a_heading: bool = False
    has_numbers: bool = False


def read_tabs(
    data: bytes, required: Sequence[Column], optional: Sequence[Column], *, max_rows: int
) -> Iterator[TabContent]:
    """Each tab of a workbook, or the one table of a text. `max_rows` is for all together."""
    if not is_workbook(data):
        table = read_table(data, required, optional, max_rows=max_rows)
        yield TabContent("", table, _text_of(table.titles))
        return
    wanted, rows_left = _Wanted(required, (*required, *optional), typed=False), max_rows
    for name, rows in _tabs(data, MAX_FILE_BYTES, max_rows, typed=False):
        try:
            found, named, titles = wanted.search(rows, max_rows)
        except Invalid as refusal:
            yield TabContent(name, refusal)
            continue
        if found is None:
            yield TabContent(
                name,
                wanted.missing(named),
                _text_of(titles),
                was_found=False,
                has_a_heading=not named.isdisjoint(required),
                has_numbers=any(map(_has_numbers, titles)),
            )
        elif (rows_left := rows_left - len(found.rows)) < 0:
            raise _too_many_rows(max_rows)
        else:
            yield TabContent(name, found, _text_of(titles))


def _text_of(rows: Sequence[Row]) -> str:
    return " ".join(cell for row in rows for cell in row.cells if cell)


class _Search(NamedTuple):
    """`named` has the columns of the row that came closest to a header."""

    table: Table | None
    named: set[Column]
    titles: Sequence[Row]


class _Wanted(NamedTuple):
    required: Sequence[Column]
    columns: Sequence[Column]
    typed: bool
    totals: bool = True

    def search(self, rows: Iterator[Row], max_rows: int) -> _Search:
        best: set[Column] = set()
        titles: list[Row] = []
        for row in islice(rows, _HEADER_WITHIN_ROWS):
            header = _with_row_above(row, titles, self.columns)
            matches = (recognise(cell, self.columns) for cell in header.cells[:MAX_COLUMNS])
            named = {match.column for match in matches if match}
            if named.issuperset(self.required):
                _refuse_numbers_in(titles)
                header, body = _with_units(header, _bounded(header, rows, max_rows))
                body, remarks = _without_remarks(body)
                options = {"typed": self.typed, "totals": self.totals}
                table = Table(header, body, self.columns, titles + remarks, **options)
                return _Search(table, named, titles)
            best = max(best, named, key=len)
            titles.append(Row(row.number, row.cells[:MAX_COLUMNS]))
        return _Search(None, best, titles)

    def only_table(self, searches: Iterable[_Search], *, in_workbook: bool) -> Table:
        """A text is tried with one separator after another, and the first that fits counts."""
        best: set[Column] = set()
        found: Table | None = None
        for table, named, _ in searches:
            if table is None:
                best = max(best, named, key=len)
            elif in_workbook:
                found = _the_filled_one(found, table)
            else:
                return table
        if found is None:
            raise self.missing(best)
        return found

    def missing(self, named: set[Column]) -> Invalid:
        names = [column.name for column in self.required if column not in named]
        place = _all_of(names) if named else Text("file")
        message = missing_headings(names, self.required)
        return Invalid([PlacedFault.at(place, "missing_column", message, 1)])


def _all_of(names: Sequence[str]) -> Text:
    if len(names) == 1:
        return Text.verbatim(names[0])
    return Text("{first} and {second}", first=_all_of(names[:-1]), second=names[-1])


def missing_headings(names: Sequence[str], example: Sequence[Column]) -> Text:
    return Text(
        "No heading for {missing} was found. Start the table with a row like: {example}",
        missing=_all_of(names),
        example=",".join(column.name for column in example),
    )


def _tabs(data: bytes, max_bytes: int, max_rows: int, typed: bool) -> Iterator[Tab]:
    if not is_workbook(data):
        readings = text.readings(text.decode(data), first_row=0 if typed else 1)
        return (Tab("", rows) for rows in readings)
    # Its libraries take longer to load than `tieline clear` takes for a small text file.
    from app.formats.tables import workbooks

    return workbooks.sheets(data, max_bytes, max_rows)


def _with_row_above(row: Row, titles: Sequence[Row], columns: Sequence[Column]) -> Row:
    """In a header of two rows, a heading merged over both stands in the upper one."""
    if not titles or titles[-1].number != row.number - 1 or len(row.cells) > MAX_COLUMNS:
        return row
    pairs = zip_longest(row.cells, titles[-1].cells, fillvalue="")
    merged = [own or (above if recognise(above, columns) else "") for own, above in pairs]
    return row._replace(cells=merged)


def _with_units(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """A row of units below the header belongs to it."""
    units = ["" if isinstance(c, Merged) else c.strip("-–") for c in rows[0].cells] if rows else []
    if not any(units) or not all(map(is_unit, filter(None, units))):
        return header, rows
    pairs = zip_longest(header.cells, units, fillvalue="")
    cells = [f"{a} [{b.strip('[]()')}]" if b else a for a, b in pairs]
    return header._replace(cells=cells), rows[1:]


def _without_remarks(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split the rows into data and remarks: comments, footnotes, footers like `Signed: …`."""
    end = len(rows)
    while (
        end and _FOOTER.fullmatch(" ".join(rows[end - 1].cells)) and _is_only_words(rows[end - 1])
    ):
        end -= 1
    body, remarks = list[Row](), rows[end:]
    for row in islice(rows, end):
        first = row.cells[0] or next(filter(None, row.cells), "")
        (remarks if _COMMENT.match(first) and _is_only_words(row) else body).append(row)
    return body, remarks


def _is_only_words(row: Row) -> bool:
    filled = list(filter(None, row.cells))
    return len(filled) <= 2 and not any(map(_PLAIN_NUMBER.fullmatch, filled))


def _the_filled_one(earlier: Table | None, table: Table) -> Table:
    if earlier is None or not earlier.rows:
        return table
    if table.rows:
        message = Text("Several sheets hold such a table, and only one can count. Keep one.")
        raise Invalid.at("file", "several_tables", message)
    return earlier


def _bounded(header: Row, rows: Iterator[Row], max_rows: int) -> list[Row]:
    if len(header.cells) > MAX_COLUMNS:
        raise too_wide()
    kept, cells_left = [], max(_CELLS_AT_LEAST, max_rows * _CELLS_A_ROW)
    for count, row in enumerate(rows):
        cells_left -= len(row.cells)
        if len(row.cells) > MAX_COLUMNS:
            raise too_wide()
        if count >= max_rows or cells_left < 0:
            raise _too_many_rows(max_rows)
        kept.append(row)
    return kept


def _too_many_rows(max_rows: int) -> TooLarge:
    detail = Text("A table has at most {max_rows} rows. Shorten it.", max_rows=max_rows)
    return TooLarge("too_many_rows", detail)


def _has_numbers(row: Row) -> bool:
    return sum(bool(_PLAIN_NUMBER.fullmatch(cell)) for cell in row.cells) > 1


def _refuse_numbers_in(titles: Sequence[Row]) -> None:
    for row in titles:
        if _has_numbers(row):
            message = Text(
                "These numbers stand above the header. Move them below it, or remove them."
            )
            raise Invalid.at(None, "data_above_header", message, row.number)
