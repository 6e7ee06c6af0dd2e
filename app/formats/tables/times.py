"""Days, hours and instants as people write them.

People name an interval by the clock, so this is the one reader that knows how long an hour is.
"""

import re
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, timedelta
from enum import Enum, auto

from babel.dates import get_day_names, get_month_names

from app.domain.errors import quoted
from app.domain.hours import MINUTE, RESOLUTIONS, Window, named_steps, steps_of_day
from app.domain.periods import DAY, HOUR, YEARS, Period, at, market_zone
from app.domain.text import Text
from app.formats.tables.columns import folded
from app.formats.tables.market_clock import market_clock
from app.formats.tables.numbers import Unreadable

_NUMBERED = re.compile(r"(h|hour)?\s*([0-9]{1,4})(?:[.,]0?)?\s*(h|hour|óra|ora)?")
_JAO_PRODUCT = re.compile(r"b([0-9]{2})(dst)?-*")
_DOTTED_CLOCK = re.compile(r"([0-9]{1,2})\.([0-9]{2}) ?[-–] ?([0-9]{1,2})\.([0-9]{2})")
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-9]{2})(?::00)?)?"
    r"(?:\s*[-–]\s*(?P<end>[0-9]{1,2})(?::(?P<end_minute>[0-9]{2})(?::00)?)?)?"
    r"\s*\(?(?P<which>[a-z]{1,4}|\*)?\)?"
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
_LONGEST_DAY = DAY + HOUR
# Besides the clock's own names, these tell the two of October's repeated hours apart.
_FIRST_MARKS, _SECOND_MARKS = ("a",), ("b", "*")
# Under any other heading, a number may well be meant as an hour's.
_INTERVAL_HEADINGS = ("position", "interval", "mtu")


def resolution_is(step: timedelta) -> Text:
    if step == HOUR:
        return Text("The resolution is one hour; quarter hours are not taken.")
    return Text(
        "The resolution is {minutes} minutes, and nothing is stretched or summed.",
        minutes=step // MINUTE,
    )


def _off_the_steps(cell: str, step: timedelta) -> Unreadable:
    problem = Text("{cell} is no full hour.", cell=quoted(cell))
    if step != HOUR:
        problem = Text("{cell} is none of the {steps}.", cell=quoted(cell), steps=named_steps(step))
    return Unreadable("wrong_resolution", Text.joined([problem, resolution_is(step)]))


def _check_length(cell: str, length: timedelta, step: timedelta) -> None:
    if length == step:
        return
    if step != HOUR:
        raise _off_the_steps(cell, step)
    message = Text("{cell} is not one hour. Give each hour a row.", cell=quoted(cell))
    raise Unreadable("bad_hour", message)


def on_24_hours(cell: str) -> str:
    """`7:00 PM`, as an English spreadsheet writes a time into CSV, becomes `19:00`."""

    def converted(clock: re.Match[str]) -> str:
        return f"{int(clock[1]) % 12 + (12 if clock[3] in 'pP' else 0):02}{clock[2]}"

    return _TWELVE_HOURS.sub(converted, cell)


def position(cell: str, day: date | None, step: timedelta = HOUR) -> int:
    """An interval's number in its day, 1 for the first, from that number or from its times."""
    cell = on_24_hours(cell)
    written = cell.casefold()
    if not written:
        raise Unreadable("missing_value", Text("Give the hour; 1 is the first."))
    numbered, product = _NUMBERED.fullmatch(written), _JAO_PRODUCT.fullmatch(written)
    if step != HOUR and (product or (numbered and (numbered[1] or numbered[3]))):
        raise _off_the_steps(cell, step)
    if numbered:
        return _checked_position(int(numbered[2]), day, step)
    if product:
        start = HOUR * (int(product[1]) - 1)
        return _position_of_clock(cell, start, "*" if product[2] else "first", day, step)
    if day and _DATED.match(cell):
        return _position_of_dated(cell, day, step)
    if not (clock := _clock(written)):
        message = Text(
            "{cell} is no hour. Write 1 for the first, or 00:00-01:00.", cell=quoted(cell)
        )
        raise Unreadable("bad_hour", message)
    start, length, which = clock
    if start % step or (length and length % step):
        raise _off_the_steps(cell, step)
    _check_length(cell, step if length is None else length, step)
    return _position_of_clock(cell, start, which, day, step)


def _clock(written: str) -> tuple[timedelta, timedelta | None, str | None] | None:
    """The time of day, the length of a range, and what tells a repeated hour apart."""
    clock = _CLOCK.fullmatch(_DOTTED_CLOCK.sub(r"\1:\2-\3:\4", written))
    if not clock or not (clock["minute"] or clock["end"]):
        return None
    market = market_clock()
    if clock["which"] not in (None, market.summer, market.winter, *_FIRST_MARKS, *_SECOND_MARKS):
        return None
    minutes = [int(clock[name] or 0) for name in ("minute", "end_minute")]
    if max(minutes) > 59:
        return None
    start = timedelta(hours=int(clock["hour"]), minutes=minutes[0])
    end = timedelta(hours=int(clock["end"] or 0), minutes=minutes[1])
    return start, (end - start) % DAY if clock["end"] else None, clock["which"]


def stated_step(cell: str) -> timedelta | None:
    """The length of a range of clock times, if an interval can have that length."""
    _, length, _ = _clock(on_24_hours(cell).casefold()) or (None, None, None)
    return length if length and length // MINUTE in RESOLUTIONS else None


def position_in(window: Window, cell: str) -> int:
    """Like `position`, in a day or a part of one. A number counts from the part's start."""
    day = window.period.first_day
    whole = steps_of_day(day, window.step)
    number = position(cell, day, window.step)
    if window == whole:
        return number
    if not _NUMBERED.fullmatch(cell.casefold()):
        number -= (window.start - whole.start) // window.step
    if 1 <= number <= len(window):
        return number
    message = Text(
        "{cell} is not among the {count} {steps} of {hours}, which are numbered from 1.",
        cell=quoted(cell),
        count=len(window),
        steps=named_steps(window.step),
        hours=window.text,
    )
    raise Unreadable("no_such_hour", message)


class Coarser(Enum):
    """Whether cells that were read as parts of an hour may be meant as longer intervals."""

    NO = auto()
    PERHAPS = auto()
    LIKELY = auto()


def coarser_meant(window: Window, heading: str, cells: Collection[str]) -> Coarser:
    """A range says how long it is, and so does a number under a heading like `position`."""
    longer = [minutes for minutes in RESOLUTIONS if minutes > window.minutes]
    if not (cells and longer):
        return Coarser.NO
    numbered = [_NUMBERED.fullmatch(cell) for cell in cells]
    if not all(numbered):
        starts = [_minute_of_start(cell) for cell in cells]
        if any(minute is None or minute % longer[-1] for minute in starts):
            return Coarser.NO
        return Coarser.LIKELY if len(cells) > 1 else Coarser.PERHAPS
    if folded(heading) in _INTERVAL_HEADINGS:
        return Coarser.NO
    numbers = sorted({int(each[2]) for each in numbered if each})
    if any(numbers == list(run) for minutes in longer for run in _whole_runs(window, minutes)):
        return Coarser.LIKELY
    return Coarser.PERHAPS if numbers[-1] <= _LONGEST_DAY // HOUR else Coarser.NO


def _whole_runs(window: Window, minutes: int) -> Iterator[range]:
    """How all of a window, or of any day, might be numbered in steps of this length."""
    step = MINUTE * minutes
    own = window.widened(step)
    before = (own.start - at(window.period.first_day)) // step
    yield from (range(1, len(own) + 1), range(before + 1, before + len(own) + 1))
    yield from (range(1, (DAY + HOUR * change) // step + 1) for change in (-1, 0, 1))


def _minute_of_start(cell: str) -> int | None:
    """None unless the cell is a start with no end."""
    if clock := _clock(on_24_hours(cell).casefold()):
        return clock[0] % HOUR // MINUTE if clock[1] is None else None
    try:
        return instant(cell).minute
    except Unreadable:
        return None


def too_coarse(window: Window) -> Unreadable:
    problem = Text(
        "The rows seem to be for longer intervals than {steps}.", steps=named_steps(window.step)
    )
    remedy = Text(
        "Write each as a range like {label}, or number them under position.",
        label=window.labels()[0],
    )
    return Unreadable(
        "wrong_resolution", Text.joined([problem, resolution_is(window.step), remedy])
    )


def is_clock(cell: str) -> bool:
    return re.fullmatch(r"[0-9]{1,2}:[0-9]{2}(:00)?", on_24_hours(cell)) is not None


def _position_of_dated(cell: str, day: date, step: timedelta) -> int:
    """From a cell with a date: a start, a start and an end, or a day and a range of clock times."""
    first = _TIME_PART.search(cell)
    if first and (second := _SECOND_DATE.search(cell, first.end())):
        start, end = instant(cell[: second.start()]), instant(cell[second.end() :])
        _check_length(cell, end - start, step)
    elif first and first[0] == " " and _is_clock_range(cell[first.end() :]):
        if calendar_day(cell[: first.start()]) != day:
            raise _wrong_day(cell, day)
        return position(cell[first.end() :], day, step)
    else:
        start = instant(cell)
    index, rest = divmod(start - at(day), step)
    if rest:
        raise _off_the_steps(cell, step)
    if not 0 <= index < len(steps_of_day(day, step)):
        raise _wrong_day(cell, day)
    return index + 1


def _is_clock_range(written: str) -> bool:
    """An end before its start is an offset from UTC, as in `18:00-05:00`, unless it is midnight."""
    clocks = _CLOCK_RANGE.fullmatch(written)
    return clocks is not None and (int(clocks["end"]) or 24) >= int(clocks["start"])


def _wrong_day(cell: str, day: date) -> Unreadable:
    message = Text("{cell} is not on {day}. Check the file.", cell=quoted(cell), day=day)
    return Unreadable("wrong_day", message)


def _checked_position(number: int, day: date | None, step: timedelta) -> int:
    count, steps = len(steps_of_day(day, step)) if day else _LONGEST_DAY // step, named_steps(step)
    if 1 <= number <= count:
        return number
    limit = Text("A day has at most {count} {steps}, numbered from 1.", count=count, steps=steps)
    if day:
        limit = Text(
            "{day} has {count} {steps}, numbered from 1.", day=day, count=count, steps=steps
        )
    message = Text.joined([_there_is_no(number, step), limit])
    if number > _LONGEST_DAY // step:
        raise Unreadable("wrong_resolution", Text.joined([message, resolution_is(step)]))
    raise Unreadable("no_such_hour", message)


def _there_is_no(number: int, step: timedelta) -> Text:
    if step == HOUR:
        return Text("There is no hour {number}.", number=number)
    return Text("There is no interval {number}.", number=number)


def _is_on_utc(instant: datetime) -> bool:
    return not instant.astimezone(market_zone()).utcoffset()


def _position_of_clock(
    cell: str, start: timedelta, which: str | None, day: date | None, step: timedelta
) -> int:
    clock = steps_of_day(day, step).clock_steps if day else range(DAY // step)
    matches = [number for number, each in enumerate(clock, 1) if each == start // step]
    market = market_clock()
    only_when_repeated = [*_FIRST_MARKS, *_SECOND_MARKS]
    # While the market is on summer time, GMT may be meant as UTC.
    if not (day and matches and _is_on_utc(steps_of_day(day, step).start_of(matches[0] - 1))):
        only_when_repeated.append("gmt")
    if day is None and start // HOUR == market.repeated_hour:
        only_when_repeated += [market.summer, market.winter]
    if not matches or (len(matches) == 1 and which in only_when_repeated):
        message = Text("No hour starts at {cell} on an ordinary day.", cell=quoted(cell))
        if day:
            message = Text(
                "No hour starts at {cell} on {day}, which has {count} hours.",
                cell=quoted(cell),
                day=day,
                count=Period(day, day).hours,
            )
        raise Unreadable("no_such_hour", message)
    if len(matches) > 1 and day and not which:
        first, second = (steps_of_day(day, step).labels()[number - 1] for number in matches)
        message = Text(
            "{cell} comes twice on {day}. Write {first} or {second}.",
            cell=quoted(cell),
            day=day,
            first=first,
            second=second,
        )
        raise Unreadable("ambiguous_hour", message)
    return matches[-1] if which in (market.winter, *_SECOND_MARKS) else matches[0]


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
    """A date and a time. Without an offset it is the market's time, where that is unambiguous."""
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
        message = Text("{cell} is no time. Write it like 2027-03-28 09:30.", cell=quoted(cell))
        raise Unreadable("bad_time", message) from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=market_zone())
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            message = Text(
                "The clocks change at {cell}. Add the offset, {offsets}.",
                cell=quoted(cell),
                offsets=" / ".join(sorted(moment.replace(fold=n).isoformat()[-6:] for n in (0, 1))),
            )
            raise Unreadable("ambiguous_time", message)
    return moment.astimezone(UTC)
