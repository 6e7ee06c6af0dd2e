"""Many auctions at once: a year's long-term dates, and each border's standing schedule."""

from collections.abc import Sequence
from datetime import date
from typing import TypedDict, Unpack

from sqlalchemy import Select, select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet
from app.db.tables.borders import Border
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import HOME, Announcement, LongTermDays
from app.domain.errors import Conflict, Fault, Invalid
from app.domain.life_cycle import Stage
from app.domain.periods import DAY, YEARS, Period, Timeframe, at
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.auctions import auctions
from app.usecases.borders import borders
from app.usecases.borders.borders import all_borders, border_named, require_held, rulebook_text_for
from app.usecases.borders.days_off import calendar_of
from app.usecases.borders.rulebooks import suitable_rulebook_text
from app.usecases.frame.service import Tx, command, query
from app.usecases.running import announcing, changes, redating

# Longer than any run of days off, so a daily auction always exists before it is held.
_DAILY_DAYS_AHEAD = 14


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


@command(Permission.RUN_AUCTIONS)
def set_schedule(tx: Tx, country: str, timeframe: Timeframe | None) -> None:
    """Hold a daily or a shadow auction for every day, or with None stop doing so."""
    border = borders.existing(tx, country)
    require_held(border, timeframe)
    if timeframe is border.schedule:
        return
    tx.audit("border.scheduled", country, timeframe=timeframe)
    _retire_unused(tx, border, timeframe)
    border.schedule, border.scheduled_until = timeframe, None
    extend_schedule(tx, border)


def _scheduled_on(border: Border) -> Select[Auction]:
    return select(Auction).where(
        Auction.scheduled,
        Auction.stage == Stage.PENDING,
        Auction.on_border(border.country),
    )


def _usual_dates(tx: Tx, border: Border, timeframe: Timeframe, period: Period) -> rules.Dates:
    text = suitable_rulebook_text(tx, border.rulebooks[timeframe], timeframe)
    return rules.usual_dates(loader.parse(text), timeframe, period, calendar_of(tx, border.country))


def _retire_unused(tx: Tx, border: Border, successor: Timeframe | None) -> None:
    """Cancel what the old schedule made for later days.

    An auction stays if it has a sheet or an ATC of the office's, or if it is too late to replace.
    """
    unused = _scheduled_on(border).where(
        Auction.atc_at >= at(tx.today + DAY),
        ~Auction.atc_overridden,
        ~select(Sheet.id).where(Sheet.auction_id == Auction.id).exists(),
    )
    for auction in tx.session.scalars(unused).all():
        if not successor or _usual_dates(tx, border, successor, auction.period).closes_at > tx.now:
            changes.call_off(tx, auction, Text("The border's schedule has changed."), routine=True)


@command(Permission.RUN_AUCTIONS)
def change_border(tx: Tx, /, country: str, **settings: Unpack[borders.BorderSettings]) -> None:
    """The schedule follows a change of directions at once."""
    border = borders.existing(tx, country)
    before = border.directions
    _change_settings(tx, border, settings)
    for direction in (way for way in before if way not in border.directions):
        for auction in auctions.unfinished_in(tx, direction, Period(tx.today, date.max)):
            if not auction.scheduled:
                detail = Text(
                    "{code} sells that direction. Cancel or publish it first.", code=auction.code
                )
                raise Conflict("direction_in_use", detail)
            changes.call_off(tx, auction, Text("This direction is closed."), routine=True)
    if border.directions != before:
        border.scheduled_until = None
        extend_schedule(tx, border)


def days_to_schedule(tx: Tx, border: Border) -> list[date]:
    if border.schedule is None:
        return []
    ahead = _DAILY_DAYS_AHEAD
    if border.schedule is Timeframe.SHADOW:
        text = suitable_rulebook_text(tx, border.rulebooks[border.schedule], border.schedule)
        ahead = loader.parse(text).schedule.shadow_days_ahead + 1
    first = max(border.scheduled_until or tx.today, tx.today) + DAY
    return [day for day in Period(first, tx.today + DAY * ahead).days() if day.year in YEARS]


def _leaves_room(earlier: Auction, timeframe: Timeframe) -> bool:
    """What the office cancelled stays cancelled; what a schedule cancelled may come back."""
    by_office = earlier.timeframe is timeframe and not earlier.scheduled
    return earlier.stage is Stage.CANCELLED and not by_office


def extend_schedule(tx: Tx, border: Border) -> int:
    """Create the auctions that have come within reach. Each day is looked at only once."""
    timeframe, created = border.schedule, 0
    if timeframe is None:
        return created
    text = suitable_rulebook_text(tx, border.rulebooks[timeframe], timeframe)
    for day in days_to_schedule(tx, border):
        period = Period(day, day)
        dates = _usual_dates(tx, border, timeframe, period)
        for direction in border.directions if dates.closes_at > tx.now else ():
            earlier = announcing.same_product(tx, direction, timeframe, period)
            if all(_leaves_room(each, timeframe) for each in earlier):
                announcement = Announcement(direction, timeframe, period)
                announcing.create(tx, announcement, text, dates).scheduled = True
                created += 1
        border.scheduled_until = day
    return created


def _change_settings(tx: Tx, border: Border, settings: borders.BorderSettings) -> None:
    with redating.changing_calendar(tx):
        borders.configure(tx, border, settings)
    tx.audit("border.changed", border.country, **settings)
