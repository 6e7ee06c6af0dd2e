"""Announcing an auction, and running a cancelled one again."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from app.db.tables.auctions import Auction, reduction_rows
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import Announcement, Dates, Direction
from app.domain.errors import Conflict
from app.domain.hours import Window
from app.domain.life_cycle import Action, Stage
from app.domain.messages import Topic
from app.domain.nominations import deadlines
from app.domain.periods import WHOLE_DAY, Period, Timeframe, local_text
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.auctions import auctions, notices
from app.usecases.borders import borders, rulebooks
from app.usecases.borders.days_off import calendar_of
from app.usecases.capacity import curtailed_hours, positions
from app.usecases.frame.service import Tx, command
from app.usecases.returns import returns
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.running import offers


def same_product(
    tx: Tx, direction: Direction, timeframe: Timeframe, period: Period
) -> Sequence[Auction]:
    """Auctions of the same product, cancelled or not. A day has a daily or a shadow, never both."""
    found = auctions.overlapping(direction, period.first_day, period.last_day)
    peers = tx.session.scalars(found.where(Auction.timeframe.in_(timeframe.peers)))
    delivery = Window.of(period)
    return [each for each in peers if delivery.overlaps(each.period.start, each.period.end)]


def standing_among(runs: Sequence[Auction]) -> Auction | None:
    """Of one product's auctions, the one that is not cancelled."""
    return next((each for each in runs if each.stage is not Stage.CANCELLED), None)


def is_announced(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> bool:
    return standing_among(same_product(tx, direction, timeframe, period)) is not None


def next_code(
    direction: Direction, timeframe: Timeframe, period: Period, earlier: Sequence[Auction]
) -> str:
    run = 1 + sum(each.timeframe is timeframe for each in earlier)
    return rules.auction_code(direction, timeframe, period, run)


def new_auction(tx: Tx, announcement: Announcement, rulebook_text: str, dates: Dates) -> Auction:
    """Store a new auction. The caller writes the audit entry."""
    direction, timeframe = announcement.direction, announcement.timeframe
    period = announcement.period
    earlier = same_product(tx, direction, timeframe, period)
    if rival := standing_among(earlier):
        detail = Text(
            "{code} sells this capacity already, and it is never offered twice.", code=rival.code
        )
        remedy = Text("To replace it, cancel it first.") if rival.stage is Stage.PENDING else None
        raise Conflict("already_announced", Text.joined([detail, remedy]))
    rulebook, border = loader.parse(rulebook_text), borders.existing(tx, direction.border)
    borders.require_active(border)
    kind = borders.kind_on(tx, direction, rulebook, announcement.minutes)
    auction = Auction(
        code=next_code(direction, timeframe, period, earlier),
        **direction.columns,
        timeframe=timeframe,
        first_day=period.first_day,
        last_day=period.last_day,
        clock_hours=None if period.clock_hours == WHOLE_DAY else list(period.clock_hours),
        checks_credit=borders.checks_credit(border, rulebook, timeframe),
        is_financial=borders.is_financial(border, rulebook),
        minutes=kind.part_minutes,
        rulebook_text=rulebooks.stored_text(tx, rulebook_text),
        reduction_rows=reduction_rows(announcement.reductions),
        **dates._asdict(),
    )
    tx.session.add(auction)
    tx.session.flush()
    return auction


def create(tx: Tx, announcement: Announcement, rulebook_text: str, dates: Dates) -> Auction:
    auction = new_auction(tx, announcement, rulebook_text, dates)
    tx.audit(
        "auction.announced",
        auction.code,
        rulebook=auction.rulebook.id,
        rulebook_sha256=auction.rulebook_text.sha256,
        reductions=auction.reduction_rows,
        **dates._asdict(),
    )
    for row in positions.curtailments_in(tx, auction.direction, auction.product.delivery):
        curtailed_hours.tell_curtailed(tx, auction, row)
    return auction


def derivable_at(
    tx: Tx, direction: Direction, day: date, timeframe: Timeframe = Timeframe.DAILY
) -> datetime | None:
    """When a day's ATC can be derived: at the last nomination deadline of longer rights.

    None if no such right is held or on offer for the day. Netting makes both directions count.
    """
    period, calendar = Period(day, day), calendar_of(tx, direction.border)
    due: list[datetime] = []
    for way in (direction, direction.opposite):
        found = rights.matching(tx, *rights.within(way, Window.of(period)))
        held = [each for each in found if timeframe.is_shorter_than(each.auction.timeframe)]
        of_rights = RightDeadlines(tx, held)
        due += (of_rights.nomination(each, day).nominate_by for each in held)
        due += (
            deadlines(each.rulebook.rights, calendar, day, holds_daily=True).nominate_by
            for each in auctions.unfinished_in(tx, way, period)
            if timeframe.is_shorter_than(each.timeframe)
        )
    return max(due, default=None)


def _announce(tx: Tx, announcement: Announcement) -> Auction:
    direction = borders.in_use(tx, announcement.direction)
    announcement = replace(announcement, direction=direction)
    text = borders.rulebook_text_for(tx, direction, announcement.timeframe, announcement.rulebook)
    rulebook = loader.parse(text)
    rules.check_reductions(announcement.reductions, rulebook, announcement.period)
    timeframe, day = announcement.timeframe, announcement.period.first_day
    waits = timeframe in (Timeframe.DAILY, Timeframe.INTRADAY) and announcement.atc_mw is None
    earliest = derivable_at(tx, direction, day, timeframe) if waits else None
    plans = borders.border_of(tx, direction).sessions if timeframe is Timeframe.INTRADAY else ()
    own = (each.dates(rulebook, day) for each in plans if each.period(day) == announcement.period)
    calendar = calendar_of(tx, direction.border)
    dates = rules.announced_dates(
        announcement, rulebook, calendar, tx.now, earliest, next(own, None)
    )
    auction = create(tx, announcement, text, dates)
    if announcement.atc_mw is not None:
        offers.choose_atc(tx, auction, announcement.atc_mw, announcement.reason)
    elif dates.atc_at <= tx.now:
        offers.take_proposal(tx, auction)
    return auction


@command(Permission.RUN_AUCTIONS)
def announce(tx: Tx, announcement: Announcement) -> str:
    """With no ATC, the auction takes the proposed one when its ATC is due."""
    return _announce(tx, announcement).code


@command(Permission.RUN_AUCTIONS)
def rerun(
    tx: Tx,
    code: str,
    closes_at: datetime,
    opens_at: datetime | None = None,
    atc_mw: Sequence[int] | None = None,
    reason: str | None = None,
) -> str:
    """A new auction for what a cancelled one offered. No bid carries over.

    It keeps an ATC that the office chose. One that was proposed is derived from the latest figures.
    """
    old = auctions.load(tx, code)
    old.life_cycle.require(Action.RERUN, tx.now)
    # What was returned into the old one has been given back.
    old_atc_mw, reductions = returns.offer_with(old, 0)
    keeps_atc = old.atc_overridden and any(old_atc_mw or ())
    announcement = Announcement(
        old.direction,
        old.timeframe,
        old.period,
        atc_mw=atc_mw or (old_atc_mw if keeps_atc else None),
        reason=reason or f"As in {old.code}",
        opens_at=opens_at,
        closes_at=closes_at,
        rulebook=old.rulebook.id,
        reductions=reductions,
        minutes=old.product.delivery.minutes,
    )
    new = _announce(tx, announcement)
    if old.timeframe.long_term and old.atc_mw is not None:
        offers.take_proposal(tx, new)
    notices.give_notice(
        tx,
        old,
        Topic.AUCTION,
        Text(
            "It is run again as {code}, until {closes_at}.",
            code=new.code,
            closes_at=local_text(closes_at),
        ),
        Text("notice"),
    )
    return new.code
