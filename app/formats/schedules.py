"""Nominations and the neighbour's schedule from a table: a row for each CAI, day and hour."""

from functools import partial

from app.domain.errors import quoted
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
    table = read_table(
        data, (_CAI, DAY, HOUR, MW), (_PARTNER, DIRECTION, FROM, TO), max_rows=_MAX_ROWS
    )
    megawatts, country, eic = table.megawatt_parser(MW), Country().parse, Eic().parse
    rows: dict[tuple[object, ...], HourRow] = {}
    for row in table.rows:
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
        if day and position and mw is not None:
            cai = table.text(row, _CAI)
            read = HourRow(row.number, cai, day, position, mw, ends, partner)
            if rows.setdefault((cai, day, position, partner, ends), read) is not read:
                table.fault(
                    row, HOUR, "repeated_row", Text("An earlier row has this hour. Keep one.")
                )
    table.raise_faults()
    return list(rows.values())


def read_nominations(upload: Upload) -> list[DayNomination]:
    """In a table, an hour without a row has 0 MW."""
    if upload.kind == "json":
        return list(Nominations().read(load_json(upload.data))["nominations"])
    series: dict[DayNomination, list[int]] = {}
    for row in read_schedule(upload.data):
        key = DayNomination(row.cai, row.day, (), row.partner, row.ends)
        series.setdefault(key, [0] * len(Window.of(Period(row.day, row.day))))[row.position - 1] = (
            row.mw
        )
    return [key._replace(mw=mw) for key, mw in series.items()]
