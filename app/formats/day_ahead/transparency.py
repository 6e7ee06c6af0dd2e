"""The CSV exports of the ENTSO-E Transparency Platform, turned into our own table.

A row has its interval, day first, on the clock that the heading names. Older exports name
the zone in a heading, and newer ones in a column.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import chain, islice
from zoneinfo import ZoneInfo

from app.domain.errors import Invalid, quoted
from app.domain.text import Text
from app.formats.tables.cells import Row
from app.formats.tables.market_clock import market_clock

_HEADING = re.compile(r"MTU \((?P<clock>[A-Z]{3})[A-Z/]*\)", re.IGNORECASE)
_PRICE_HEADING = re.compile(r"Day-ahead Price\b(?P<unit>.*)", re.IGNORECASE)
_CLOCKS = {"UTC": "UTC", "WET": "Europe/Lisbon", "CET": "Europe/Brussels", "EET": "Europe/Helsinki"}
_MOMENT = (
    r"([0-9]{2})[./]([0-9]{2})[./]([0-9]{4}) ([0-9]{2}):([0-9]{2})(?::00)?(?: \(([A-Z]{3,4})\))?"
)
_INTERVAL = re.compile(f"{_MOMENT} [-–] {_MOMENT}")
# Austria and Germany also show a local exchange's auction, as their second sequence.
_COUPLED = re.compile(r"|without sequence|(sequence )*1", re.IGNORECASE)
_ZONE_PREFIX = "BZN|"
_MOST_ROWS_ABOVE = 10
_CLOCK_CHANGE = timedelta(hours=1)


class Export:
    """Counts the rows of other sequences, which it leaves out."""

    def __init__(self) -> None:
        self.left_out = 0

    def own_rows(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Any other table stays as it is."""
        first = list(islice(rows, _MOST_ROWS_ABOVE + 1))
        for place, row in enumerate(first):
            headings = _spaced(row)
            times = [found for each in headings if (found := _HEADING.fullmatch(each))]
            prices = [found for each in headings if (found := _PRICE_HEADING.fullmatch(each))]
            if len(times) == len(prices) == 1:
                own = ["zone", "start", "end", f"price{prices[0]['unit']}", "currency"]
                below = [*first[place + 1 :], *rows]
                converted = self._converted(headings, times[0], prices[0][0], below)
                return chain([Row(row.number, own)], converted)
        return chain(first, rows)

    def _converted(
        self, headings: Sequence[str], time: re.Match[str], price: str, rows: Sequence[Row]
    ) -> Iterator[Row]:
        if (clock := _CLOCKS.get(time["clock"].upper())) is None:
            message = Text(
                "{clock} is no clock that is read. Export in UTC.", clock=quoted(time[0])
            )
            raise Invalid.at("file", "wrong_clock", message)
        names = [each.upper() for each in headings]
        named = [(row, dict(zip(names, _spaced(row), strict=False))) for row in rows]
        coupled = [each for each in named if _COUPLED.fullmatch(each[1].get("SEQUENCE", ""))]
        self.left_out = len(named) - len(coupled)
        only_zone = next((each for each in names if each.startswith(_ZONE_PREFIX)), "")
        keys = [(own.get("AREA", only_zone), own.get(time[0].upper(), "")) for _, own in coupled]
        counts, seen = Counter(keys), Counter[tuple[str, str]]()
        for (row, cells), (zone, interval) in zip(coupled, keys, strict=True):
            # Without a label, only their order tells the autumn's two hours from 02:00 apart.
            turn = seen[zone, interval] if counts[zone, interval] == 2 else None
            seen[zone, interval] += 1
            times = _times(interval, ZoneInfo(clock), turn)
            figures = (cells.get(price.upper(), ""), cells.get("CURRENCY", ""))
            beyond = row.cells[len(headings) :]
            yield Row(row.number, [zone.removeprefix(_ZONE_PREFIX), *times, *figures, *beyond])


def _spaced(row: Row) -> list[str]:
    return [" ".join(each.split()) for each in row.cells]


def _times(interval: str, zone: ZoneInfo, turn: int | None) -> tuple[str, str]:
    """The start and the end, as instants. What is no one interval stays as it is, to be refused."""
    with suppress(ValueError, OverflowError):
        if found := _INTERVAL.fullmatch(interval):
            start, end = _on_clock(found.groups()[:5]), _on_clock(found.groups()[6:11])
            if moment := _instant(start, zone, found[6], turn):
                return moment.isoformat(), (moment + _length(moment, zone, end - start)).isoformat()
            if (hour := market_clock().repeated_hour) is not None:
                # The market's clock skips or repeats this hour, so the table's reader says why.
                return f"{start:%Y-%m-%d} {hour:02}:{start:%M}", ""
    return interval, ""


def _instant(
    clock: datetime, zone: ZoneInfo, label: str | None, turn: int | None
) -> datetime | None:
    """None where the clock skips that time, or shows it twice and nothing says which is meant."""
    local = [clock.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    first, second = (each.astimezone(UTC) for each in local)
    if first >= second:
        return first if first == second else None
    labels = [each.tzname() for each in local]
    turn = labels.index(label) if label in labels else turn
    return None if turn is None else (first, second)[turn]


def _length(start: datetime, zone: ZoneInfo, by_the_clock: timedelta) -> timedelta:
    """An interval that ends as the clock changes seems an hour too long, or too short."""
    offsets = {each.astimezone(zone).utcoffset() for each in (start, start + _CLOCK_CHANGE)}
    return by_the_clock if len(offsets) == 1 else by_the_clock % _CLOCK_CHANGE or _CLOCK_CHANGE


def _on_clock(parts: Sequence[str]) -> datetime:
    """As if in UTC, so that two of them differ as the clock's face does."""
    day, month, year, hour, minute = map(int, parts)
    return datetime(year, month, day, hour, minute, tzinfo=UTC)
