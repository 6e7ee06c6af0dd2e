"""Changing the days off, and moving the scheduled auctions that depend on them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from sqlalchemy import delete, select

from app.db.custody import changing_whole
from app.db.tables.auctions import Auction
from app.db.tables.borders import DayOff
from app.domain.access import Permission
from app.domain.auctions import usual_dates
from app.domain.errors import Invalid, NotFound, quoted
from app.domain.life_cycle import Stage
from app.domain.periods import DAY, Timeframe, at
from app.domain.text import Text
from app.usecases.borders import borders, days_off, past_calendars
from app.usecases.frame.service import Tx, command
from app.usecases.rights import deadlines
from app.usecases.running import announcing, changes


@command(Permission.RUN_AUCTIONS)
def set_day_off(tx: Tx, country: str, day: date, name: str) -> list[Text]:
    """Returns a warning if gates remain on that day."""
    if country not in days_off.countries_that_count(tx):
        message = Text(
            "Days off in {country} don't count. First tick that country on a border.",
            country=country,
        )
        raise Invalid.at("country", "days_off_not_shared", message)
    with changing_calendar(tx), changing_whole(tx.session, DayOff):
        tx.session.merge(DayOff(country=country, day=day, name=name))
    tx.audit("day_off.set", f"{country} {day}", name=name)
    return _about_gates_left_on(tx, country, day)


def _about_gates_left_on(tx: Tx, country: str, day: date) -> list[Text]:
    """Shadow auctions are held on days off too, and so are some rulebooks' daily ones."""
    left = select(Auction).where(
        Auction.stage == Stage.PENDING,
        Auction.timeframe != Timeframe.SHADOW,
        Auction.closes_at > max(at(day), tx.now),
        Auction.closes_at < at(day + DAY),
        Auction.border.in_([e.id for e in borders.all_borders(tx) if country in e.days_off]),
    )
    found = tx.session.scalars(left.order_by(Auction.code))
    if not (codes := [a.code for a in found if a.rulebook.schedule.held_on != "day_before"]):
        return []
    warning = Text(
        "Gates that stay on this day off: {count}, starting with {code}. Move them if need be.",
        count=len(codes),
        code=codes[0],
    )
    return [warning]


@command(Permission.RUN_AUCTIONS)
def remove_day_off(tx: Tx, country: str, day: date) -> None:
    if tx.session.get(DayOff, (country, day)) is None:
        raise NotFound(
            Text("There is no day off on {day} in {country}.", day=day, country=quoted(country))
        )
    with changing_calendar(tx), changing_whole(tx.session, DayOff):
        tx.session.execute(delete(DayOff).where(DayOff.country == country, DayOff.day == day))
    tx.audit("day_off.removed", f"{country} {day}")


@contextmanager
def changing_calendar(tx: Tx) -> Iterator[None]:
    """Wraps a change of days off or of a border: keeps past dates, and redates later ones."""
    with past_calendars.keeping_the_past(tx), deadlines.keeping_passed(tx):
        yield
    _redate_scheduled(tx)


def _redate_scheduled(tx: Tx) -> None:
    """Daily auctions that the schedule made follow the calendar until they open.

    None moves to a time that has passed, or to before the nominations that its ATC depends on.
    """
    waiting = select(Auction).where(
        Auction.scheduled,
        Auction.stage == Stage.PENDING,
        Auction.timeframe == Timeframe.DAILY,
        Auction.opens_at > tx.now,
    )
    for auction in tx.session.scalars(waiting).all():
        calendar = days_off.calendar_of(tx, auction.direction.border)
        dates = usual_dates(auction.rulebook, auction.timeframe, auction.period, calendar)
        if dates.closes_at == auction.closes_at or dates.opens_at <= tx.now:
            continue
        earliest = announcing.derivable_at(tx, auction.direction, auction.first_day)
        if earliest is None or earliest <= dates.atc_at:
            before = auction.dates
            auction.atc_at, auction.opens_at, auction.closes_at, auction.results_at = dates
            changes.tell_of_new_dates(tx, auction, before, Text("The days off have changed."))
            tx.audit("auction.redated", auction.code, closes_at=dates.closes_at)
