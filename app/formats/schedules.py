"""Nominations and the neighbour's schedule from a table: a row for each CAI, day and interval."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from functools import partial

from app.domain.errors import Fault, Invalid, quoted
from app.domain.hours import Window
from app.domain.nominations import DayNomination, HourRow
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.documents import load_json
from app.formats.requests.identifiers import Eic, ZoneCode
from app.formats.requests.nominations import Nominations
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import DAY, DIRECTION, FROM, HOUR, MW, TO, Column, direction_letters
from app.formats.tables.finding import read_table
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table
from app.formats.uploads import Upload

# Looks up the time range and resolution of rights by their CAIs. Unknown CAIs are left out.
StepsOf = Callable[[Collection[str]], Mapping[str, Window]]
_MAX_ROWS = 25_000
_CAI = Column("cai", ("capacity agreement identification", "right", "jog"))
_PARTNER = Column("partner", ("counterpart", "counterparty", "partner eic"))
_TWO_ZONES = re.compile("([A-Z]{2}[0-9]?)([A-Z]{2}[0-9]?)")


def _ends(cell: str) -> tuple[str, str]:
    if not (found := _TWO_ZONES.fullmatch(direction_letters(cell))):
        raise Unreadable(
            "bad_value", Text("{cell} is no direction. Write it like AT-HU.", cell=quoted(cell))
        )
    return found[1], found[2]


def steps_on(known: Mapping[str, Window], cai: str, day: date) -> Window:
    """An unknown CAI is read by the hour, and refused later."""
    return (known.get(cai) or Window.of(Period(day, day))).on(day)


def read_schedule(data: bytes, steps_of: StepsOf = lambda _: {}) -> list[HourRow]:
    rows, faults, _ = _readable_rows(data, steps_of)
    if faults:
        raise Invalid(faults)
    return rows


def _readable_rows(
    data: bytes, steps_of: StepsOf
) -> tuple[list[HourRow], list[Fault], Mapping[str, Window]]:
    table = read_table(
        data, (_CAI, DAY, HOUR, MW), (_PARTNER, DIRECTION, FROM, TO), max_rows=_MAX_ROWS
    )
    megawatts, zone, eic = table.megawatt_parser(MW), ZoneCode().parse, Eic().parse
    rows: dict[tuple[object, ...], HourRow] = {}
    known = steps_of(set(table.texts(_CAI)))
    for row in table.rows:
        known_faults = len(table.faults)
        day = table.read(row, DAY, times.calendar_day)
        cai = table.text(row, _CAI)
        position = day and table.read(
            row, HOUR, partial(times.position_in, steps_on(known, cai, day))
        )
        mw = table.read(row, MW, megawatts)
        partner = table.read_if_filled(row, _PARTNER, eic)
        ends = _stated_ends(table, row, zone)
        if day and position and mw is not None and len(table.faults) == known_faults:
            read = HourRow(row.number, cai, day, position, mw, ends, partner)
            if rows.setdefault((cai, day, position, partner, ends), read) is not read:
                table.fault(
                    row, HOUR, "repeated_row", Text("An earlier row has this hour. Keep one.")
                )
    found = list(rows.values())
    return found, [*table.faults, *_too_coarse_days(table, found, known)], known


def _stated_ends(table: Table, row: Row, zone: Callable[[str], str]) -> tuple[str, str] | None:
    """The zones in a row's direction, or in its from and to. If it has both, they must agree."""
    ends = None
    if table.text(row, FROM) or table.text(row, TO):
        ends = (table.read(row, FROM, zone) or "", table.read(row, TO, zone) or "")
    if not table.text(row, DIRECTION):
        return ends
    direction = table.read(row, DIRECTION, _ends)
    if direction and ends not in (None, direction):
        message = Text("From and to say otherwise. Keep one.")
        table.fault(row, DIRECTION, "wrong_direction", message)
    return direction


def _too_coarse_days(
    table: Table, rows: list[HourRow], known: Mapping[str, Window]
) -> Iterator[Fault]:
    """Refuse a day whose rows may be meant as longer intervals than its right has.

    If 24 hours were read as 24 quarter hours, the rest of the day would lapse.
    """
    finer = {cai for cai, window in known.items() if not window.is_hourly}
    cells = {row.number: table.text(row, HOUR) for row in table.rows} if finer else {}
    days: dict[tuple[str, date], dict[str, int]] = defaultdict(dict)
    for each in (row for row in rows if row.cai in finer):
        days[each.cai, each.day].setdefault(cells[each.row], each.row)
    for (cai, day), own in days.items():
        window = known[cai].on(day)
        heading = table.text(table.header, HOUR)
        if times.coarser_meant(window, heading, own) is not times.Coarser.NO:
            error = times.too_coarse(window)
            yield Fault(error.code, error.message, "hour", min(own.values()))


def read_nominations(
    upload: Upload, steps_of: StepsOf = lambda _: {}
) -> tuple[list[DayNomination], list[Fault]]:
    """The readable nominations, and the faults of the other rows. A missing hour has 0 MW."""
    if upload.kind == "json":
        return list(Nominations().read(load_json(upload.data))["nominations"]), []
    rows, faults, known = _readable_rows(upload.data, steps_of)
    days: dict[DayNomination, dict[int, HourRow]] = defaultdict(dict)
    for row in rows:
        days[DayNomination(row.cai, row.day, (), row.partner, row.ends)][row.position - 1] = row
    found = []
    for key, own in days.items():
        hours = [own.get(index) for index in range(len(steps_on(known, key.cai, key.day)))]
        mw = [each.mw if each else 0 for each in hours]
        found.append(key._replace(mw=mw, rows=[each.row if each else None for each in hours]))
    return found, faults
