"""Days, hours and instants as people write them.

People name an interval by the clock, so this is the one reader that knows how long an hour is.
"""

import re
from datetime import UTC, date, datetime

from babel.dates import get_day_names, get_month_names

from app.domain.errors import quoted
from app.domain.periods import HOUR, MAX_HOURS_IN_DAY, YEARS, ZONE, at, clock_hours
from app.domain.text import Text
from app.formats.tables.columns import folded
from app.formats.tables.numbers import Unreadable

_NUMBERED = re.compile(r"(?:h|hour)?\s*([0-9]{1,4})(?:[.,]0?)?\s*(?:h|hour|óra|ora)?")
_JAO_PRODUCT = re.compile(r"b([0-9]{2})(dst)?-*")
_DOTTED_CLOCK = re.compile(r"([0-9]{1,2})\.([0-9]{2}) ?[-–] ?([0-9]{1,2})\.([0-9]{2})")
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-9]{2})(?::00)?)?"
    r"(?:\s*[-–]\s*(?P<end>[0-9]{1,2})(?::(?P<end_minute>[0-9]{2})(?::00)?)?)?"
    r"\s*\(?(?P<which>cest|cet|\*|a|b)?\)?"
)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-./] ?([0-9]{1,2})[-./] ?([0-9]{1,2})\.?")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-./]) ?([0-9]{1,2})[-./] ?([0-9]{4})\.?")
_DATED = re.compile(r"[0-9]{1,4}[-./] ?[0-9]{1,2}[-./] ?[0-9]{1,4}\.?[ T][0-9]{1,2}:")
# `00:00-01:00` after a date. Both have seconds or neither has, unlike a time with its offset.
_CLOCK_RANGE = re.compile(
    r"(?P<start>[0-9]{1,2}):[0-9]{2}(:00)? ?[-–] ?"
    r"(?P<end>[0-9]{1,2}):[0-9]{2}(?(2):00) ?\(?[a-z*]*\)?",
    re.IGNORECASE,
)
_SECOND_DATE = re.compile(rf" ?[-–/] ?(?={_DATED.pattern})")
_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00)?$")
_TIME_PART = re.compile(r"[ T](?=[0-9]{1,2}:)")
_TWELVE_HOURS = re.compile(r"(?<![0-9:])(1[0-2]|0?[1-9])((?::[0-9]{2}){1,2})\s?([ap])m\b", re.I)
_SHORT_YEAR = re.compile(r"[0-9]{1,2}([-./])[0-9]{1,2}\1[0-9]{2}\.?")
_MONTHS = {
    folded(name): number
    for locale in ("en", "hu")
    for width in ("wide", "abbreviated")
    for number, name in get_month_names(width, locale=locale).items()
}
_WEEKDAYS = {
    folded(name) for locale in ("en", "hu") for name in get_day_names(locale=locale).values()
}
_QUARTER_HOURS = Text("The resolution is one hour; quarter hours are not taken.")


def _no_full_hour(cell: str) -> Text:
    return Text.joined([Text("{cell} is no full hour.", cell=quoted(cell)), _QUARTER_HOURS])


def _not_one_hour(cell: str) -> Unreadable:
    message = Text("{cell} is not one hour. Give each hour a row.", cell=quoted(cell))
    return Unreadable("bad_hour", message)


def on_24_hours(cell: str) -> str:
    """`7:00 PM`, as an English spreadsheet writes a time into CSV, becomes `19:00`."""

    def converted(clock: re.Match[str]) -> str:
        return f"{int(clock[1]) % 12 + (12 if clock[3] in 'pP' else 0):02}{clock[2]}"

    return _TWELVE_HOURS.sub(converted, cell)


def position(cell: str, day: date | None) -> int:
    """An hour's number, 1 for the first, from that number or from its clock times."""
    cell = on_24_hours(cell)
    written = cell.casefold()
    if not written:
        raise Unreadable("missing_value", Text("Give the hour; 1 is the first."))
    if numbered := _NUMBERED.fullmatch(written):
        return _checked_position(int(numbered[1]), day)
    if product := _JAO_PRODUCT.fullmatch(written):
        return _position_at(cell, int(product[1]) - 1, "*" if product[2] else "first", day)
    if day and _DATED.match(cell):
        return _position_of(cell, day)
    clock = _CLOCK.fullmatch(_DOTTED_CLOCK.sub(r"\1:\2-\3:\4", written))
    if not clock or not (clock["minute"] or clock["end"]):
        message = Text(
            "{cell} is no hour. Write 1 for the first, or 00:00-01:00.", cell=quoted(cell)
        )
        raise Unreadable("bad_hour", message)
    hour = int(clock["hour"])
    if int(clock["minute"] or 0) or int(clock["end_minute"] or 0):
        raise Unreadable("wrong_resolution", _no_full_hour(cell))
    if clock["end"] and int(clock["end"]) % 24 != (hour + 1) % 24:
        raise _not_one_hour(cell)
    return _position_at(cell, hour, clock["which"], day)


def is_clock(cell: str) -> bool:
    return re.fullmatch(r"[0-9]{1,2}:[0-9]{2}(:00)?", on_24_hours(cell)) is not None


def _position_of(cell: str, day: date) -> int:
    """From a cell with a date: a start, a start and an end, or a day and a range of clock times."""
    first = _TIME_PART.search(cell)
    if first and (second := _SECOND_DATE.search(cell, first.end())):
        start, end = instant(cell[: second.start()]), instant(cell[second.end() :])
        if end - start != HOUR:
            raise _not_one_hour(cell)
    elif first and first[0] == " " and _is_clock_range(cell[first.end() :]):
        if calendar_day(cell[: first.start()]) != day:
            raise _wrong_day(cell, day)
        return position(cell[first.end() :], day)
    else:
        start = instant(cell)
    index, rest = divmod(start - at(day), HOUR)
    if rest:
        raise Unreadable("wrong_resolution", _no_full_hour(cell))
    if not 0 <= index < len(clock_hours(day)):
        raise _wrong_day(cell, day)
    return index + 1


def _is_clock_range(written: str) -> bool:
    """An end before its start is an offset from UTC, as in `18:00-05:00`, unless it is midnight."""
    clocks = _CLOCK_RANGE.fullmatch(written)
    return clocks is not None and (int(clocks["end"]) or 24) >= int(clocks["start"])


def _wrong_day(cell: str, day: date) -> Unreadable:
    message = Text("{cell} is not on {day}. Check the file.", cell=quoted(cell), day=day)
    return Unreadable("wrong_day", message)


def _checked_position(number: int, day: date | None) -> int:
    count = len(clock_hours(day)) if day else MAX_HOURS_IN_DAY
    if 1 <= number <= count:
        return number
    hours = Text("A day has at most {count} hours, numbered from 1.", count=count)
    if day:
        hours = Text("{day} has {count} hours, numbered from 1.", day=day, count=count)
    message = Text.joined([Text("There is no hour {number}.", number=number), hours])
    if number > MAX_HOURS_IN_DAY:
        raise Unreadable("wrong_resolution", Text.joined([message, _QUARTER_HOURS]))
    raise Unreadable("no_such_hour", message)


def _position_at(cell: str, hour: int, which: str | None, day: date | None) -> int:
    hours = clock_hours(day) if day else list(range(24))
    matches = [number for number, starts in enumerate(hours, 1) if starts == hour]
    repeated = ("*", "a", "b", *(("cet", "cest") if day is None and hour == 2 else ()))
    if not matches or (len(matches) == 1 and which in repeated):
        message = Text("No hour starts at {cell} on an ordinary day.", cell=quoted(cell))
        if day:
            message = Text(
                "No hour starts at {cell} on {day}, which has {count} hours.",
                cell=quoted(cell),
                day=day,
                count=len(hours),
            )
        raise Unreadable("no_such_hour", message)
    if len(matches) > 1 and day and not which:
        first, second = (_zoned_label(day, number) for number in matches)
        message = Text(
            "{cell} comes twice on {day}. Write {first} or {second}.",
            cell=quoted(cell),
            day=day,
            first=first,
            second=second,
        )
        raise Unreadable("ambiguous_hour", message)
    return matches[-1] if which in ("cet", "*", "b") else matches[0]


def _zoned_label(day: date, number: int) -> str:
    start = (at(day) + HOUR * (number - 1)).astimezone(ZONE)
    return f"{start.hour:02}:00–{start.hour + 1:02}:00 {start.tzname()}"


def _with_month_number(written: str) -> str:
    """`10 Mar 2027`, `March 10, 2027` and `2027. március 10., szerda` become `2027-3-10`."""
    words = re.findall(r"[a-z]+|[0-9]+", folded(written[:40]))
    parts = [word for word in words if word not in _WEEKDAYS]
    numbers = sorted(filter(str.isdigit, parts), key=len, reverse=True)
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    if len(parts) == 3 and len(numbers) == 2 and months:
        return f"{numbers[0]}-{months[0]}-{numbers[1]}"
    return written


def calendar_day(cell: str) -> date:
    written = _with_month_number(_MIDNIGHT.sub("", on_24_hours(cell)))
    if match := _YEAR_FIRST.fullmatch(written) or _COMPACT.fullmatch(written):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(written):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and day != month and max(day, month) <= 12:
            message = Text(
                "{cell} can be read as two dates. Write it like 2027-03-28.", cell=quoted(cell)
            )
            raise Unreadable("ambiguous_date", message)
        if match[2] != "." and month > 12:
            day, month = month, day
    elif _SHORT_YEAR.fullmatch(written):
        message = Text(
            "{cell} does not show which number is the year. Write it like 2027-03-28.",
            cell=quoted(cell),
        )
        raise Unreadable("bad_date", message)
    else:
        year = month = day = 0
    try:
        if year in YEARS:
            return date(year, month, day)
    except ValueError:
        pass
    raise Unreadable(
        "bad_date", Text("{cell} is no date. Write it like 2027-03-28.", cell=quoted(cell))
    )


def instant(cell: str) -> datetime:
    """A date and a time. Without an offset it is Budapest time, where that is unambiguous."""
    day_part, *time_part = _TIME_PART.split(on_24_hours(cell), maxsplit=1)
    clock = re.sub(r"^([0-9]):", r"0\1:", time_part[0]) if time_part else ""
    if _is_clock_range(clock):
        message = Text(
            "{cell} can be a range of times, or one time with its offset. Give one time, "
            "with seconds: 2027-03-28T09:00:00+02:00.",
            cell=quoted(cell),
        )
        raise Unreadable("ambiguous_time", message)
    try:
        moment = datetime.fromisoformat(f"{calendar_day(day_part.strip())}T{clock}")
    except ValueError:
        message = Text(
            "{cell} is no time. Write it like 2027-03-28T09:30:00+02:00.", cell=quoted(cell)
        )
        raise Unreadable("bad_time", message) from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZONE)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            message = Text(
                "The clocks change at {cell}. Add the offset, +01:00 or +02:00.", cell=quoted(cell)
            )
            raise Unreadable("ambiguous_time", message)
    return moment.astimezone(UTC)
