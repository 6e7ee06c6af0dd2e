"""Reads a Schedule document: a holder's nominations."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, timedelta

from app.domain.bids import MAX_MW
from app.domain.errors import Fault, Invalid, quoted
from app.domain.hours import Window, named_steps
from app.domain.nominations import DayNomination
from app.domain.periods import DAY, at, day_of, local_text
from app.domain.text import Text
from app.formats.entsoe.documents import (
    Addressing,
    check_product,
    contract_timeframes,
    interval_at,
    number_at,
    steps_of,
    subject_of,
)
from app.formats.requests.identifiers import Eic
from app.formats.schedules import StepsOf
from app.formats.tables.numbers import Unreadable
from app.formats.xml import Element, text_at

_LONGEST, _MOST_SERIES = 32 * DAY, 200
# Day ahead, long term, schedule day and intraday total. Other types, like forecasts, are refused.
_PROCESSES = ("A01", "A12", "A17", "A18")


def schedules_in(
    root: Element, addressing: Addressing, steps_of_rights: StepsOf = lambda _: {}
) -> list[DayNomination]:
    if (process := text_at(root, "process.processType")) and process not in _PROCESSES:
        message = Text(
            "A nomination's process type is one of {known}, not {stated}.",
            known=", ".join(_PROCESSES),
            stated=quoted(process),
        )
        raise Invalid.at("process.processType", "wrong_process", message)
    try:
        whole = interval_at(root, "schedule_Time_Period.timeInterval")
        if whole[1] - whole[0] > _LONGEST or any(at(day_of(bound)) != bound for bound in whole):
            raise Unreadable(
                "wrong_interval", Text("A schedule covers whole market days, up to a month.")
            )
    except Unreadable as error:
        raise Invalid.at("schedule_Time_Period.timeInterval", error.code, error.message) from None
    listed = root.findall("TimeSeries")
    if not 0 < len(listed) <= _MOST_SERIES:
        raise Invalid.at(
            "TimeSeries",
            "missing_value",
            Text("Give 1 to {most} series.", most=_MOST_SERIES),
        )
    found: dict[object, DayNomination] = {}
    faults = []
    known = steps_of_rights({text_at(series, "marketAgreement.mRID") for series in listed})
    for number, series in enumerate(listed, 1):
        try:
            for each in _of_series(series, whole, addressing, subject_of(root), known):
                if (key := (each.cai, each.day, each.partner, each.ends)) in found:
                    raise Unreadable(
                        "repeated_series", Text("An earlier one has this CAI and partner.")
                    )
                found[key] = each._replace(series=number)
        except Unreadable as error:
            faults.append(Fault(error.code, error.message, f"TimeSeries {number}"))
    if faults:
        raise Invalid(faults)
    return list(found.values())


def _of_series(
    series: Element,
    whole: tuple[datetime, datetime],
    addressing: Addressing,
    subject: str,
    known: Mapping[str, Window],
) -> list[DayNomination]:
    cai, ends = text_at(series, "marketAgreement.mRID"), addressing.ends(series)
    if text_at(series, "businessType") != "A03" or not cai:
        raise Unreadable(
            "wrong_business_type", Text("A nomination has businessType A03 and a CAI.")
        )
    if text_at(series, "measurement_Unit.name") != "MAW":
        raise Unreadable("wrong_unit", Text("Quantities are in MAW. Nothing is converted."))
    check_product(series)
    sides = [text_at(series, f"{end}_MarketParticipant.mRID") for end in ("out", "in")]
    at_home, abroad = sides if ends[0] == addressing.home_of(ends) else reversed(sides)
    partner = Eic().parse(abroad) if abroad else None
    parties = frozenset(Eic().parse(each) for each in (at_home, subject) if each)
    timeframes = contract_timeframes(series)
    return [
        DayNomination(cai, day, mw, partner, ends, timeframes=timeframes, parties=parties)
        for day, mw in _mw_by_day(series, whole, known.get(cai) or Window(*whole)).items()
    ]


def _mw_by_day(
    series: Element, whole: tuple[datetime, datetime], right: Window
) -> dict[date, list[int]]:
    """Each day's MW in the right's steps. Shorter steps are taken if they agree within each."""
    window = Window(*whole, right.step)
    values: dict[int, set[int]] = defaultdict(set)
    covered: dict[int, timedelta] = defaultdict(timedelta)
    for start, end, point in steps_of(series, whole):
        mw = number_at(point, "quantity")
        if mw != int(mw) or not 0 <= mw <= MAX_MW:
            raise Unreadable(
                "bad_mw",
                Text(
                    "{mw} is no whole number of MW from 0 to {max_mw}.", mw=f"{mw:f}", max_mw=MAX_MW
                ),
            )
        while start < end:
            index = (start - window.start) // window.step
            step_end = window.start_of(index + 1)
            values[index].add(int(mw))
            covered[index] += min(end, step_end) - start
            start = step_end
    days: dict[date, list[int]] = {}
    for index, own in values.items():
        hour = window.start_of(index)
        if len(own) > 1 or covered[index] != window.step:
            message = Text(
                "This right is nominated in {steps}, but the MW change within that from {hour}.",
                steps=named_steps(window.step),
                hour=local_text(hour),
            )
            raise Unreadable("wrong_resolution", message)
        day = day_of(hour)
        steps = right.on(day)
        nominated, agreed = days.setdefault(day, [0] * len(steps)), own.pop()
        if steps.start <= hour < steps.end:
            nominated[(hour - steps.start) // steps.step] = agreed
        elif agreed:
            message = Text("This right is for {hours} alone.", hours=steps.text)
            raise Unreadable("outside_right", message)
    return days
