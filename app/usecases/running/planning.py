"""A year's long-term auctions, announced at once."""

from collections.abc import Sequence
from datetime import date
from typing import TypedDict

from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import HOME, Announcement, LongTermDays
from app.domain.errors import Fault, Invalid
from app.domain.periods import Period, Timeframe
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.borders.borders import all_borders, border_named, rulebook_text_for
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.running import announcing


class Planned(TypedDict):
    announced: list[str]
    already_announced: int


@query(Permission.REVIEW)
def usual_year(tx: Tx, year: int) -> list[LongTermDays]:
    """The usual dates of the year's auctions whose gates are still ahead."""
    periods = [(Timeframe.YEARLY, date(year, 1, 1))]
    periods += [(Timeframe.MONTHLY, date(year, month, 1)) for month in range(1, 13)]
    calendar = calendar_of(tx, HOME)
    usual = (rules.usual_days(kind, Period.of(kind, day), calendar) for kind, day in periods)
    return [days for days in usual if days.gate_day > tx.today]


@command(Permission.RUN_AUCTIONS)
def plan_long_term(tx: Tx, dates: Sequence[LongTermDays], borders: Sequence[str] = ()) -> Planned:
    """Announce each row in every direction of the borders (default: all), with no ATC yet."""
    chosen = [border_named(tx, country, "borders") for country in borders] or all_borders(tx)
    planned: Planned = {"announced": [], "already_announced": 0}
    faults: dict[int, Fault] = {}
    for row, days in enumerate(dates, 1):
        for direction in (way for border in chosen for way in border.directions):
            if announcing.is_announced(tx, direction, days.timeframe, days.period):
                planned["already_announced"] += 1
                continue
            text = rulebook_text_for(tx, direction, days.timeframe)
            times = rules.long_term_dates(loader.parse(text), days)
            if problem := _problem(tx, days, times):
                faults[row] = Fault("bad_dates", problem, "gate_day", row)
                break
            announcement = Announcement(direction, days.timeframe, days.period)
            planned["announced"].append(announcing.create(tx, announcement, text, times).code)
    if faults:
        raise Invalid(faults.values())
    return planned


def _problem(tx: Tx, days: LongTermDays, times: rules.Dates) -> Text | None:
    if days.results_day < days.gate_day:
        return Text("The results cannot come before the gate.")
    try:
        rules.check_gate(times.closes_at, times.opens_at, days.period, tx.now)
    except Invalid as refusal:
        return refusal.faults[0].message
    return None
