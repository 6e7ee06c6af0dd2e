"""Nominations and the neighbour's schedule from a table: a row for each CAI, day and hour."""

from collections import defaultdict
from functools import partial

from app.domain.errors import Fault, Invalid, quoted
from app.domain.hours import Window
from app.domain.nominations import DayNomination, HourRow
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.documents import load_json
from app.formats.requests.identifiers import Country, Eic
from app.formats.requests.nominations import Nominations
from app.formats.tables import times
from app.formats.tables.columns import DAY, DIRECTION, FROM, HOUR, MW, TO, Column, direction_letters
from app.formats.tables.finding import read_table
from app.formats.tables.numbers import Unreadable
from app.formats.uploads import Upload

_MAX_ROWS = 25_000
_CAI = Column("cai", ("capacity agreement identification", "right", "jog"))
_PARTNER = Column("partner", ("counterpart", "counterparty", "partner eic"))


def _ends(cell: str) -> tuple[str, str]:
    letters = direction_letters(cell)
    if len(letters) != 4 or not letters.isalpha():
        raise Unreadable(
            "bad_value", Text("{cell} is no direction. Write it like AT-HU.", cell=quoted(cell))
        )
    return letters[:2], letters[2:]


def read_schedule(data: bytes) -> list[HourRow]:
    rows, faults = _readable_rows(data)
    if faults:
        raise Invalid(faults)
    return rows


def _readable_rows(data: bytes) -> tuple[list[HourRow], list[Fault]]:
    table = read_table(
        data, (_CAI, DAY, HOUR, MW), (_PARTNER, DIRECTION, FROM, TO), max_rows=_MAX_ROWS
    )
    megawatts, country, eic = table.megawatt_parser(MW), Country().parse, Eic().parse
    rows: dict[tuple[object, ...], HourRow] = {}
    for row in table.rows:
        known_faults = len(table.faults)
        day = table.read(row, DAY, times.calendar_day)
        position = table.read(row, HOUR, partial(times.position, day=day))
        mw = table.read(row, MW, megawatts)
        partner = table.read(row, _PARTNER, eic) if table.text(row, _PARTNER) else None
        ends = None
        if table.text(row, FROM) or table.text(row, TO):
            ends = (table.read(row, FROM, country) or "", table.read(row, TO, country) or "")
        if table.text(row, DIRECTION):
            stated = table.read(row, DIRECTION, _ends)
            if stated and ends not in (None, stated):
                table.fault(
                    row, DIRECTION, "wrong_direction", Text("From and to say otherwise. Keep one.")
                )
            ends = stated
        if day and position and mw is not None and len(table.faults) == known_faults:
            cai = table.text(row, _CAI)
            read = HourRow(row.number, cai, day, position, mw, ends, partner)
            if rows.setdefault((cai, day, position, partner, ends), read) is not read:
                table.fault(
                    row, HOUR, "repeated_row", Text("An earlier row has this hour. Keep one.")
                )
    return list(rows.values()), table.faults


def read_nominations(upload: Upload) -> tuple[list[DayNomination], list[Fault]]:
    """Those that can be read, and the faults of a table's other rows. A missing hour has 0 MW."""
    if upload.kind == "json":
        return list(Nominations().read(load_json(upload.data))["nominations"]), []
    rows, faults = _readable_rows(upload.data)
    days: dict[DayNomination, dict[int, HourRow]] = defaultdict(dict)
    for row in rows:
        days[DayNomination(row.cai, row.day, (), row.partner, row.ends)][row.position - 1] = row
    found = []
    for key, own in days.items():
        hours = [own.get(index) for index in range(len(Window.of(Period(key.day, key.day))))]
        mw = [each.mw if each else 0 for each in hours]
        found.append(key._replace(mw=mw, rows=[each.row if each else None for each in hours]))
    return found, faults
