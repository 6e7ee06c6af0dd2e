"""Rates from a table: a row for each day, with a column for each series or a column naming it."""

from collections.abc import Collection, Sequence
from functools import partial

from app.domain.errors import quoted
from app.domain.rates import DatedRate, RateSeries
from app.domain.text import Text
from app.formats import bank_rates
from app.formats.requests.issuers import MAX_RATE_ROWS
from app.formats.tables import times
from app.formats.tables.columns import DAY, Column, folded
from app.formats.tables.finding import missing_headings, read_table
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table

_SERIES = Column("series", ("sorozat",))
_VALUE = Column("value", ("rate", "ertek", "arfolyam", "kamat"), numeric=True)


def _series(known: Sequence[RateSeries], cell: str) -> RateSeries:
    for series in known:
        if folded(cell) == folded(series):
            return series
    raise Unreadable(
        "bad_value",
        Text(
            "{cell} is no series. Use one of {series}.", cell=quoted(cell), series=", ".join(known)
        ),
    )


def _read_table(data: bytes, by_series: Collection[Column]) -> Table:
    optional = (_SERIES, _VALUE, *by_series)
    table = read_table(
        bank_rates.unpacked(data),
        (DAY,),
        optional,
        max_rows=MAX_RATE_ROWS,
        adapt=partial(bank_rates.own_rows, ours=optional),
    )
    missing = [column for column in (_SERIES, _VALUE) if not table.has(column)]
    if len(missing) == 1 or (missing and not any(map(table.has, by_series))):
        message = missing_headings([column.name for column in missing], (DAY, _SERIES, _VALUE))
        table.fault(table.header, missing[-1], "missing_column", message)
        table.raise_faults()
    return table


def read_rates(data: bytes, known: Sequence[RateSeries]) -> list[DatedRate]:
    by_series = {Column(str(series), numeric=True): series for series in known}
    table = _read_table(data, by_series)
    units = {"", "%", "Ft", *filter(None, (each.currency for each in known))}
    parsers = {
        column: table.number_parser(
            column, Text("% or the rate's currency"), lambda unit: unit in units, small=True
        )
        for column in (_VALUE, *by_series)
        if table.has(column)
    }
    rates: dict[tuple[object, ...], DatedRate] = {}
    for row in table.rows:
        day = table.read(row, DAY, times.calendar_day)
        for column, parse in parsers.items():
            if column is not _VALUE and not table.text(row, column):
                continue
            series = by_series.get(column) or table.read(row, _SERIES, partial(_series, known))
            value = table.read(row, column, parse)
            if day and series and value is not None:
                rate = DatedRate(series, day, value)
                if problem := series.problem_with(value):
                    table.fault(row, column, "implausible_rate", problem)
                elif rates.setdefault((series, day), rate) != rate:
                    table.fault(
                        row, DAY, "repeated_row", Text("An earlier row differs for this day.")
                    )
    table.raise_faults()
    return list(rates.values())
