"""Transfer capacities from a table: a row for each direction and period, or interval."""

import re
from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from app.domain.auctions import Direction
from app.domain.capacity import Capacity, net_capacity
from app.domain.errors import Fault, Invalid, quoted
from app.domain.hours import Window, step_of
from app.domain.periods import Period, Timeframe, any_period
from app.domain.text import Text
from app.formats.requests.borders import MAX_CAPACITY_ROWS
from app.formats.requests.identifiers import BorderId, ZoneCode
from app.formats.requests.values import Minutes
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import BORDER, DAY, FROM, HOUR, TO, Column, folded
from app.formats.tables.finding import read_table
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table

_PERIOD = Column("period", ("day", "month", "year", "honap", "ev", *DAY.aliases))
_WHOLE_PERIODS = {
    **dict.fromkeys(("month", "honap"), Timeframe.MONTHLY),
    **dict.fromkeys(("year", "ev"), Timeframe.YEARLY),
}
_MINUTES = Column("minutes", ("perc",))
_ALL_HOURS = ("all", "mind")
_MW = [Column(name, numeric=True) for name in ("ntc", "ttc", "trm")]


def read_capacities(data: bytes) -> list[Capacity]:
    table = read_table(
        data, (FROM, TO, _PERIOD), (HOUR, _MINUTES, BORDER, *_MW), max_rows=MAX_CAPACITY_ROWS
    )
    found: dict[tuple[object, ...], Capacity] = {}
    for row, capacity in _readable_rows(table):
        key = (capacity.direction, capacity.start, capacity.end)
        if found.setdefault(key, capacity) != capacity:
            message = Text("An earlier row gives another capacity for the same time. Keep one.")
            table.fault(row, _PERIOD, "repeated_row", message)
    table.raise_faults()
    # Later entries win, so a day's own figure goes in after its month's.
    return sorted(found.values(), key=lambda each: each.end - each.start, reverse=True)


def _readable_rows(table: Table) -> Iterator[tuple[Row, Capacity]]:
    """Each row with its capacity. The faults of the other rows are noted in the table."""
    parsers = {column: table.megawatt_parser(column) for column in _MW}
    whole = _WHOLE_PERIODS.get(folded(table.text(table.header, _PERIOD)), Timeframe.DAILY)
    has_hours = any(table.texts(HOUR))
    for row in table.rows:
        known_faults = len(table.faults)
        source, sink = (table.read(row, each, ZoneCode().parse) for each in (FROM, TO))
        border = table.read_if_filled(row, BORDER, BorderId().parse)
        period = table.read(row, _PERIOD, partial(_period, whole=whole))
        step = _step(table, row)
        hour = _hour(table, row, period, step) if period and has_hours else None
        ntc, ttc, trm = (table.read_if_filled(row, each, parsers[each]) for each in _MW)
        if len(table.faults) > known_faults or not (source and sink and period):
            continue
        try:
            net_mw = net_capacity(ntc, ttc, trm)
        except Invalid as refusal:
            for fault in refusal.faults:
                column = str(fault.field).removesuffix("_mw")
                table.faults.append(Fault(fault.code, fault.message, column, row.number))
            continue
        steps = Window.of(period, step)
        start, end = steps.start, steps.end
        if hour:
            start, end = steps.start_of(hour - 1), steps.start_of(hour)
        yield row, Capacity(Direction(source, sink, border or ""), start, end, net_mw, ttc, trm)


def _period(cell: str, whole: Timeframe) -> Period:
    """A spreadsheet stores a month as its first day, so the heading says what a date stands for."""
    if not re.fullmatch(r"[0-9]{4}([-./][0-9]{2}\.?)?", cell):
        day = times.calendar_day(cell)
        period = Period.of(whole, day)
        if period.first_day != day:
            message = Text(
                "{cell} is a day. Head the column period, to give days too.", cell=quoted(cell)
            )
            raise Unreadable("bad_period", message)
        return period
    try:
        return any_period(re.sub("[./]", "-", cell.rstrip(".")))
    except Invalid as refusal:
        raise Unreadable("bad_period", refusal.faults[0].message) from None


def _step(table: Table, row: Row) -> timedelta:
    """A row is for an hour, unless its minutes or its range of clock times say otherwise."""
    if table.text(row, _MINUTES):
        return step_of(table.read(row, _MINUTES, Minutes().parse))
    return times.stated_step(table.text(row, HOUR)) or step_of(None)


def _hour(table: Table, row: Row, period: Period, step: timedelta) -> int | None:
    """None for the whole period. Among hourly rows, a day's empty cell may well be a slip."""
    cell, is_one_day = table.text(row, HOUR), period.first_day == period.last_day
    if folded(cell) in _ALL_HOURS or not (cell or is_one_day):
        return None
    if not cell:
        message = Text("The hour is empty. Give it, or write all for the whole day.")
        table.fault(row, HOUR, "missing_value", message)
        return None
    if not is_one_day:
        table.fault(row, HOUR, "bad_hour", Text("An hour needs a single day as its period."))
        return None
    return table.read(row, HOUR, partial(times.position, day=period.first_day, step=step))
