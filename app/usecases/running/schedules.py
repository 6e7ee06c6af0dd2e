"""Each border's standing schedule of daily or shadow auctions, and of intraday sessions."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Unpack

from sqlalchemy import Select, select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet
from app.db.tables.borders import Border
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import Announcement
from app.domain.errors import Conflict, Refusal
from app.domain.life_cycle import Stage
from app.domain.nominations import deadlines
from app.domain.periods import DAY, YEARS, Period, Timeframe, at, local_text
from app.domain.rulebook import Rulebook
from app.domain.sessions import SessionPlan, in_order
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders import borders, configuring
from app.usecases.borders.borders import require_held
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, command
from app.usecases.running import announcing, changes, redating

# Longer than any run of days off, so a daily auction always exists before it is held.
_DAILY_DAYS_AHEAD = 14
_SESSION_DAYS_AHEAD = 2


@command(Permission.RUN_AUCTIONS)
def set_schedule(tx: Tx, country: str, timeframe: Timeframe | None) -> None:
    """Hold a daily or a shadow auction for every day, or with None stop doing so."""
    border = borders.existing(tx, country)
    require_held(border, timeframe)
    if timeframe:
        borders.require_active(border)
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
        Auction.on_border(border.id),
    )


def _usual_dates(tx: Tx, border: Border, timeframe: Timeframe, period: Period) -> rules.Dates:
    rulebook = borders.usual_rulebook(tx, border, timeframe)
    return rules.usual_dates(rulebook, timeframe, period, calendar_of(tx, border.id))


def _unused(border: Border) -> Select[Auction]:
    has_sheet = select(Sheet.id).where(Sheet.auction_id == Auction.id).exists()
    return _scheduled_on(border).where(~Auction.atc_overridden, ~has_sheet)


def _retire_unused(tx: Tx, border: Border, successor: Timeframe | None) -> None:
    """Cancel what the old schedule made for later days.

    An auction stays if it has a sheet or an ATC of the office's, or if it is too late to replace.
    """
    unused = _unused(border).where(
        Auction.timeframe != Timeframe.INTRADAY,
        Auction.atc_at >= at(tx.today + DAY),
    )
    for auction in tx.session.scalars(unused).all():
        if not successor or _usual_dates(tx, border, successor, auction.period).closes_at > tx.now:
            changes.call_off(tx, auction, Text("The border's schedule has changed."), routine=True)


@command(Permission.RUN_AUCTIONS)
def set_sessions(tx: Tx, country: str, sessions: Sequence[SessionPlan]) -> list[Text]:
    """Hold these sessions on every day. Returns warnings.

    An auction of a former session stays if it has a sheet or an ATC of the office's, or is closed.
    """
    border = borders.existing(tx, country)
    if sessions:
        borders.require_active(border)
    rulebook = borders.usual_rulebook(tx, border, Timeframe.INTRADAY)
    plans, staying = in_order(sessions, rulebook), list[str]()
    if plans != border.sessions:
        kept = {plan.clock_hours for plan in plans if plan in border.sessions}
        border.session_rows, border.sessions_until = [plan.stored() for plan in plans] or None, None
        tx.audit("border.scheduled", country, sessions=border.session_rows)
        staying = _retire_sessions(tx, border, kept)
        extend_schedule(tx, border)
    warnings = list(_early_session_warnings(tx, border, rulebook))
    if staying:
        warnings.append(Text("These keep their former times: {codes}.", codes=", ".join(staying)))
    return warnings


def _retire_sessions(tx: Tx, border: Border, kept: Collection[tuple[int, int]]) -> list[str]:
    """Returns the codes of those that stay."""
    ahead, staying = (Auction.timeframe == Timeframe.INTRADAY, Auction.closes_at > tx.now), []
    unused = set(tx.session.scalars(_unused(border).where(*ahead)))
    in_force = _scheduled_on(border).where(*ahead).order_by(Auction.code)
    for auction in tx.session.scalars(in_force).all():
        if auction.period.clock_hours in kept:
            continue
        if auction in unused:
            changes.call_off(tx, auction, Text("The border's schedule has changed."), routine=True)
        else:
            staying.append(auction.code)
    return staying


def _early_session_warnings(tx: Tx, border: Border, rulebook: Rulebook) -> Iterator[Text]:
    """Warns of sessions that open before daily rights are nominated.

    Times that were swapped, or meant for the day of delivery, give such a session.
    """
    day, daily = tx.today + DAY, borders.usual_rulebook(tx, border, Timeframe.DAILY)
    due = deadlines(daily.rights, calendar_of(tx, border.id), day, holds_daily=True)
    for plan in border.sessions:
        if (dates := plan.dates(rulebook, day)).opens_at < due.nominate_by:
            yield Text(
                "For {day}, the session {hours} takes bids from {opens} to {closes}. Daily rights "
                "count in full until {deadline}, so it may offer nothing. Check its times.",
                day=day,
                hours=plan.hours,
                opens=local_text(dates.opens_at),
                closes=local_text(dates.closes_at),
                deadline=local_text(due.nominate_by),
            )


@command(Permission.RUN_AUCTIONS)
def change_border(tx: Tx, /, country: str, **settings: Unpack[configuring.BorderSettings]) -> None:
    """The schedule follows a change of directions at once."""
    border = borders.existing(tx, country)
    before = border.ways_in_use
    _change_settings(tx, border, settings)
    for direction in (way for way in before if way not in border.ways_in_use):
        for auction in auctions.unfinished_in(tx, direction, Period(tx.today, date.max)):
            if not auction.scheduled:
                detail = Text(
                    "{code} sells that direction. Cancel or publish it first.", code=auction.code
                )
                raise Conflict("direction_in_use", detail)
            changes.call_off(tx, auction, Text("This direction is closed."), routine=True)
    if border.ways_in_use != before:
        border.scheduled_until = border.sessions_until = None
        extend_schedule(tx, border)


def _days_to_schedule(tx: Tx, border: Border) -> list[date]:
    if border.schedule is None:
        return []
    ahead = _DAILY_DAYS_AHEAD
    if border.schedule is Timeframe.SHADOW:
        ahead = borders.usual_rulebook(tx, border, Timeframe.SHADOW).schedule.shadow_days_ahead + 1
    first = max(border.scheduled_until or tx.today, tx.today) + DAY
    return [day for day in Period(first, tx.today + DAY * ahead).days() if day.year in YEARS]


def _session_days(tx: Tx, border: Border) -> list[date]:
    first = max(border.sessions_until + DAY, tx.today) if border.sessions_until else tx.today
    days = Period(first, tx.today + DAY * _SESSION_DAYS_AHEAD).days() if border.session_rows else []
    return [day for day in days if day.year in YEARS]


def is_behind(tx: Tx, border: Border) -> bool:
    """Whether the schedule has days to add, or cannot tell for lack of a rulebook."""
    return bool(obstacle(tx, border) or _days_to_schedule(tx, border) or _session_days(tx, border))


def obstacle(tx: Tx, border: Border) -> Refusal | None:
    """Why the schedule has stopped: a rulebook that it needs is missing or broken."""
    try:
        if border.schedule is Timeframe.SHADOW:
            borders.usual_rulebook(tx, border, Timeframe.SHADOW)
        if _session_days(tx, border):
            borders.usual_rulebook(tx, border, Timeframe.INTRADAY)
    except Refusal as refusal:
        return refusal
    return None


def _may_be_replaced(earlier: Auction, timeframe: Timeframe) -> bool:
    """What the office cancelled stays cancelled; what a schedule cancelled may come back."""
    by_office = earlier.timeframe is timeframe and not earlier.scheduled
    return earlier.stage is Stage.CANCELLED and not by_office


def extend_schedule(tx: Tx, border: Border) -> int:
    """Create the auctions that have come within reach. Each day is looked at only once."""
    created = 0
    if timeframe := border.schedule:
        for day in _days_to_schedule(tx, border):
            period = Period(day, day)
            dates = _usual_dates(tx, border, timeframe, period)
            created += _create(tx, border, timeframe, period, dates)
            border.scheduled_until = day
    for day in _session_days(tx, border):
        rulebook = borders.usual_rulebook(tx, border, Timeframe.INTRADAY)
        for plan in border.sessions:
            dates = plan.dates(rulebook, day)
            created += _create(tx, border, Timeframe.INTRADAY, plan.period(day), dates)
        border.sessions_until = day
    return created


def _create(
    tx: Tx, border: Border, timeframe: Timeframe, period: Period, dates: rules.Dates
) -> int:
    """Announce the period's auction in each direction that lacks it. Returns how many.

    The clock change can leave a session with no time, and then there are none.
    """
    created, text = 0, borders.text_on(tx, border, timeframe)
    if not period.hours or dates.closes_at <= max(tx.now, dates.opens_at):
        return 0
    for direction in border.directions:
        earlier = announcing.same_product(tx, direction, timeframe, period)
        if all(_may_be_replaced(each, timeframe) for each in earlier):
            announcement = Announcement(direction, timeframe, period)
            announcing.create(tx, announcement, text, dates).scheduled = True
            created += 1
    return created


def _change_settings(tx: Tx, border: Border, settings: configuring.BorderSettings) -> None:
    with redating.changing_calendar(tx):
        configuring.configure(tx, border, settings)
    tx.audit("border.changed", border.id, **settings)
    if "checks_credit" not in settings:
        return
    # An auction that has opened keeps the terms under which its bids came.
    waiting = select(Auction).where(
        Auction.stage == Stage.PENDING, Auction.opens_at > tx.now, Auction.on_border(border.id)
    )
    for auction in tx.session.scalars(waiting).all():
        auction.checks_credit = borders.checks_credit(border, auction.rulebook, auction.timeframe)
