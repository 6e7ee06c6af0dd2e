"""Finds the table in a file: its format, its sheet and its header."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

from app.domain.errors import Invalid, TooLarge
from app.formats.tables import text, workbooks
from app.formats.tables.cells import MAX_COLUMNS, MAX_FILE_BYTES, Row, too_wide
from app.formats.tables.columns import Column, is_unit, recognise
from app.formats.tables.table import Table

_HEADER_WITHIN_ROWS = 30
_CELLS_A_ROW = 60
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9][0-9.,\s]*")


def read_table(
    data: bytes,
    required: Sequence[Column],
    optional: Sequence[Column] = (),
    *,
    max_rows: int,
    max_bytes: int = MAX_FILE_BYTES,
    first_row: int = 1,
) -> Table:
    """The table that has the required columns, in whatever order and spelling."""
    columns, is_workbook = (*required, *optional), workbooks.is_workbook(data)
    readings = (
        workbooks.sheets(data, max_bytes)
        if is_workbook
        else text.readings(text.decode(data), first_row)
    )
    best: set[Column] = set()
    found: Table | None = None
    for rows in readings:
        titles: list[Row] = []
        for row in islice(rows, _HEADER_WITHIN_ROWS):
            header = _with_row_above(row, titles, columns)
            named = {
                match.column for c in header.cells[:MAX_COLUMNS] if (match := recognise(c, columns))
            }
            if named.issuperset(required):
                _refuse_data_in(titles)
                header, body = _with_units(header, _bounded(header, rows, max_rows))
                found = _only(found, Table(header, body, columns, titles))
                break
            best = max(best, named, key=len)
            titles.append(Row(row.number, row.cells[:MAX_COLUMNS]))
        if found and not is_workbook:
            break
    if found:
        return found
    missing = " and ".join(column.name for column in required if column not in best)
    example = ",".join(column.name for column in required)
    message = f"No heading for {missing} was found. Start the table with a row like: {example}"
    raise Invalid.at(missing if best else "file", "missing_column", message, 1)


def _with_row_above(row: Row, titles: Sequence[Row], columns: Sequence[Column]) -> Row:
    """In a header of two rows, a heading merged over both stands in the upper one."""
    if not titles or titles[-1].number != row.number - 1 or len(row.cells) > MAX_COLUMNS:
        return row
    pairs = zip_longest(row.cells, titles[-1].cells, fillvalue="")
    merged = [own or (above if recognise(above, columns) else "") for own, above in pairs]
    return Row(row.number, merged)


def _with_units(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """A row of units below the header belongs to it."""
    units = [cell.strip("-–") for cell in rows[0].cells] if rows else []
    if not any(units) or not all(map(is_unit, filter(None, units))):
        return header, rows
    pairs = zip_longest(header.cells, units, fillvalue="")
    return Row(header.number, [f"{a} [{b.strip('[]()')}]" if b else a for a, b in pairs]), rows[1:]


def _only(earlier: Table | None, table: Table) -> Table:
    if earlier is None or not earlier.rows:
        return table
    if table.rows:
        message = "Several sheets hold such a table, and only one can count. Keep one."
        raise Invalid.at("file", "several_tables", message)
    return earlier


def _bounded(header: Row, rows: Iterator[Row], max_rows: int) -> list[Row]:
    if len(header.cells) > MAX_COLUMNS:
        raise too_wide()
    kept, cells_left = [], max_rows * _CELLS_A_ROW
    for count, row in enumerate(rows):
        cells_left -= len(row.cells)
        if len(row.cells) > MAX_COLUMNS:
            raise too_wide()
        if count >= max_rows or cells_left < 0:
            raise TooLarge("too_many_rows", f"A table has at most {max_rows} rows. Shorten it.")
        if not (row.cells[0].startswith("# ") and len(row.cells) == 1):
            kept.append(row)
    return kept


def _refuse_data_in(titles: Sequence[Row]) -> None:
    for row in titles:
        if sum(bool(_PLAIN_NUMBER.fullmatch(cell)) for cell in row.cells) > 1:
            message = "These numbers stand above the header. Move them below it, or remove them."
            raise Invalid.at(None, "data_above_header", message, row.number)
