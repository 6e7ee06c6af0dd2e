"""Reads a former system's table. Each row is checked as the same request would be in a form."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from app.domain.errors import Invalid
from app.domain.moving_in import ImportKind
from app.domain.text import Text
from app.formats.reports import Report
from app.formats.requests.base import Input, Request
from app.formats.requests.moving_in import ROWS
from app.formats.requests.values import Exact, Flag, Megawatts
from app.formats.tables import text
from app.formats.tables.cells import Row, is_workbook
from app.formats.tables.columns import Column, folded, names_currency
from app.formats.tables.finding import read_table
from app.formats.tables.table import Table, yes_or_no
from app.translations import in_every_language

_MOST_ROWS = dict.fromkeys(ImportKind, 2000) | {ImportKind.RESULTS: 20_000}
# Besides a column's name and its label.
_ALIASES = {
    "eic": ("eic code",),
    "name": ("company name",),
    "vat_id": ("vat number",),
    "email": ("e mail",),
    "participant": ("eic", "company"),
    "holder": ("participant", "eic"),
    "number": ("invoice", "invoice number"),
    "issued_on": ("issued", "invoice date"),
    "due_on": ("due",),
    "open_amount": ("open",),
    "price_unit": ("unit",),
    "offered_mw": ("offered", "atc"),
    "requested_mw": ("requested",),
    "allocated_mw": ("allocated",),
    "won_mw": ("won",),
}
_Parsers = dict[Column, Callable[[str], Any]]


class StatedRow(NamedTuple):
    """`values` lacks what was left empty."""

    number: int
    values: dict[str, Any]


class StatedTable(NamedTuple):
    """`unit` is what the heading of its price or amount says."""

    rows: Sequence[StatedRow]
    unit: str
    unread_headings: Sequence[str]


def _label(name: str, field: Input[Any]) -> Text:
    return field.label or Text.verbatim(name)


def _column(name: str, field: Input[Any]) -> Column:
    aliases = (*map(folded, in_every_language(_label(name, field))), *_ALIASES.get(name, ()))
    return Column(name, aliases, numeric=isinstance(field, Exact | Megawatts))


def read_former_table(kind: ImportKind, data: bytes) -> StatedTable:
    schema = ROWS[kind]()
    fields = {_column(name, field): field for name, field in schema.inputs().items()}
    required = [column for column, field in fields.items() if field.required]
    optional = [column for column in fields if column not in required]
    table = read_table(data, required, optional, max_rows=_MOST_ROWS[kind], totals=False)
    _require_certain_letters(data)
    currency = _only_currency(table, required)
    parsers = {c: parse for c, f in fields.items() if (parse := _parser(table, c, f, currency))}
    rows = [_stated(table, row, schema, list(fields), parsers) for row in table.rows]
    table.raise_faults()
    if not rows:
        raise Invalid.at("file", "missing_value", Text("This table has no rows. Check the file."))
    units = (table.unit_of(column) for column, field in fields.items() if isinstance(field, Exact))
    return StatedTable(rows, "".join(units), table.unread_headings)


def _require_certain_letters(data: bytes) -> None:
    """These names go on invoices, and one byte is “ø” in Denmark and “ř” in Hungary."""
    if not is_workbook(data) and text.has_doubtful_letters(data):
        message = Text(
            "This file does not say how its accented letters are to be read. Save it as CSV UTF-8, "
            "or as XLSX."
        )
        raise Invalid.at("file", "unreadable_file", message)


def _only_currency(table: Table, columns: Sequence[Column]) -> str | None:
    """The one that every row states."""
    stated = (column for column in columns if column.name == "currency")
    codes = {table.text(row, column).upper() for column in stated for row in table.rows}
    return codes.pop() if len(codes) == 1 else None


def _parser(
    table: Table, column: Column, field: Input[Any], currency: str | None
) -> Callable[[str], Any] | None:
    """For the cells that a spreadsheet writes otherwise than a form does."""
    if isinstance(field, Megawatts):
        return table.megawatt_parser(column)
    if isinstance(field, Exact):
        # The heading's unit is checked with the rulebook at hand. A cell can repeat it, or
        # name the currency of all rows.
        allowed = {"", folded(table.unit_of(column))}

        def is_allowed(unit: str) -> bool:
            names_it = currency is not None and names_currency(unit, currency)
            return names_it or folded(unit) in allowed

        return table.number_parser(column, Text("plain figures"), is_allowed)
    return yes_or_no if isinstance(field, Flag) else None


def _stated(
    table: Table, row: Row, schema: Request, columns: Sequence[Column], parsers: _Parsers
) -> StatedRow:
    """Its faults are noted in the table."""
    typed = {column.name: [table.text(row, column)] for column in columns}
    parsed = {c.name: table.read(row, c, p) for c, p in parsers.items() if table.text(row, c)}
    try:
        values = schema.read_typed(typed, **parsed)
    except Invalid as refusal:
        noted = {name for name, value in parsed.items() if value is None}
        table.faults += (replace(f, row=row.number) for f in refusal.faults if f.field not in noted)
        values = {}
    return StatedRow(row.number, {name: each for name, each in values.items() if each is not None})


def template(kind: ImportKind) -> Report:
    """Only the headings. Those of the required columns come first."""
    inputs = ROWS[kind]().inputs()
    return Report(kind.value, sorted(inputs, key=lambda name: not inputs[name].required))


def labels(kind: ImportKind) -> dict[str, Text]:
    """Each column's label, which may head it in place of its name, in any of our languages."""
    return {name: _label(name, field) for name, field in ROWS[kind]().inputs().items()}
