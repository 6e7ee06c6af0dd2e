"""Use it or sell it: at each deadline, what was not nominated leaves its right."""

from datetime import date, datetime
from functools import partial
from itertools import takewhile

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.hours import Window
from app.domain.periods import DAY, Period, day_of
from app.domain.rights import EntryKind, cheapest
from app.usecases.auctions import auctions
from app.usecases.capacity import ledger
from app.usecases.capacity.ledger import Movement
from app.usecases.frame.service import Call, Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.rights import holdings, rights
from app.usecases.rights.deadlines import RightDeadlines

# After an outage, one transaction catches up on this many days.
_DAYS_AT_ONCE = 7


def _release_times(tx: Tx) -> dict[str, datetime]:
    """By auction, when its next day is released. Its rights share their deadlines.

    Nominations that were stamped in time may be queued until the grace has passed.
    """
    waiting = select(Auction.id).where(Auction.release_from.is_not(None))
    samples = select(func.min(Right.id)).where(Right.auction_id.in_(waiting))
    found = rights.matching(tx, Right.id.in_(samples.group_by(Right.auction_id)))
    deadlines = RightDeadlines(tx, found)
    return {
        each.auction.code: deadlines.nomination(each, day).nominate_by + GRACE
        for each in found
        if (day := each.auction.release_from)
    }


@command(Permission.RUN_AUCTIONS)
def _release_some_days(tx: Tx, code: str) -> int:
    """Returns how many days it released. A repeat takes only MW that were gained since."""
    auction = auctions.load(tx, code)
    if auction.release_from is None:
        return 0
    last_day = day_of(auction.voided.start) if auction.voided else auction.last_day
    near = Period(auction.release_from, auction.release_from + (_DAYS_AT_ONCE - 1) * DAY)
    found = rights.matching(tx, Right.auction_id == auction.id, *rights.during(Window.of(near)))
    deadlines = RightDeadlines(tx, found)

    def is_closed(day: date) -> bool:
        return all(deadlines.nomination(each, day).nominate_by + GRACE <= tx.now for each in found)

    if not (days := list(takewhile(is_closed, near.days()))):
        return 0
    held = holdings.of(tx, found, Window.of(Period(days[0], days[-1])))
    movements = [
        Movement(each.right, EntryKind.RELEASED, lots, code)
        for each in held
        if (lots := cheapest(each.lots, each.unreleased_mw))
    ]
    if movements:
        ledger.record(tx, "rights.released", code, movements, first=days[0], last=days[-1])
    auction.release_from = days[-1] + DAY if days[-1] < last_day else None
    return len(days)


def _release(code: str, call: Call) -> str | None:
    count = 0
    while released := _release_some_days(call, code):
        count += released
    return f"{code}: unused rights are released" if count else None


def _due(tx: Tx) -> list[Job]:
    ripe = (code for code, moment in _release_times(tx).items() if moment <= tx.now)
    return [Job(code, partial(_release, code)) for code in ripe]


def _next_moment(tx: Tx) -> datetime | None:
    return min((moment for moment in _release_times(tx).values() if moment > tx.now), default=None)


RELEASES = TimedStep(_due, _next_moment)
