"""The market at a glance: what is open, and a month's gates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import Select, func, select

from app.db.tables.auctions import Auction
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.life_cycle import Stage, Status
from app.domain.participants import Horizon
from app.domain.periods import DAY, LONG_TERM, Period, Timeframe, at, day_of, period_name
from app.usecases.auctions import auctions, views
from app.usecases.auctions.views import AuctionView
from app.usecases.bidding import own_sheets, sheets
from app.usecases.bidding.outlooks import Outlook, Outlooks
from app.usecases.bidding.own_sheets import OwnSheet
from app.usecases.borders.days_off import calendar_of
from app.usecases.credit.exposure import Credits
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants

_DRAFTED_WITHIN = 31 * DAY


class OpenAuction(NamedTuple):
    """All but `auction` is for a trader. With `lacks_credit`, clearing would drop its bids."""

    auction: AuctionView
    outlook: Outlook | None = None
    own: OwnSheet | None = None
    lacks_credit: bool = False


@query(Permission.PUBLIC)
def open_gates(tx: Tx) -> list[list[OpenAuction]]:
    """The open auctions, grouped by gate and product.

    Shadow auctions are open for a month ahead, so only the next day's are among them.
    """
    pending = (Auction.stage == Stage.PENDING, Auction.closes_at > tx.now)
    is_shadow = Auction.timeframe == Timeframe.SHADOW
    next_shadow = tx.session.scalar(select(func.min(Auction.first_day)).where(*pending, is_shadow))
    coming = select(Auction).where(
        *pending, Auction.opens_at <= tx.now, ~is_shadow | (Auction.first_day == next_shadow)
    )
    return _by_gate(tx, coming, Status.OPEN)


@query(Permission.BID)
def coming_gates(tx: Tx) -> list[list[OpenAuction]]:
    """The auctions that open next: one day's daily ones, and a month's long-term ones."""
    later = (
        Auction.stage == Stage.PENDING,
        Auction.closes_at > tx.now,
        (Auction.opens_at > tx.now) | Auction.atc_mw.is_(None),
    )
    is_daily = Auction.timeframe.in_((Timeframe.DAILY, Timeframe.INTRADAY))
    next_gate = tx.session.scalar(select(func.min(Auction.closes_at)).where(*later, is_daily))
    is_next = is_daily & (Auction.closes_at < at(day_of(next_gate or tx.now) + DAY))
    is_long_term = Auction.timeframe.in_(LONG_TERM)
    is_soon = is_long_term & (Auction.opens_at < tx.now + _DRAFTED_WITHIN)
    return _by_gate(tx, select(Auction).where(*later, is_next | is_soon), Status.ANNOUNCED)


def _by_gate(tx: Tx, wanted: Select[Auction], status: Status) -> list[list[OpenAuction]]:
    order = (Auction.closes_at, Auction.timeframe, Auction.first_day, Auction.code)
    found = [v for v in views.views_of(tx, wanted.order_by(*order)) if v.status is status]
    sees_bids = tx.actor.may(Permission.READ_BIDS)
    shown = _for_a_trader(tx, found) if sees_bids else map(OpenAuction, found)
    gate_and_product = attrgetter("auction.closes_at", "auction.timeframe", "auction.period")
    return [list(together) for _, together in groupby(shown, gate_and_product)]


def _for_a_trader(tx: Tx, found: Sequence[AuctionView]) -> Iterator[OpenAuction]:
    """The auctions that the company is admitted to, each with its outlook and own sheet."""
    company = participants.own(tx)
    outlooks, sent_to = Outlooks(tx, company), auctions.has_sheet_by_auction(tx, company.id)
    standing, credits = sheets.with_standing_bids(tx, company.id), Credits(tx, [company])
    rows = tx.session.scalars(select(Auction).where(Auction.code.in_([v.id for v in found])))
    by_code = {auction.code: auction for auction in rows}
    for view in found:
        if company.is_admitted(view.direction.border, Horizon.of(view.timeframe)):
            auction = by_code[view.id]
            may_have_bids = sent_to.get(auction, (view.direction, view.timeframe) in standing)
            own = own_sheets.find(tx, auction, company) if may_have_bids else None
            yield OpenAuction(
                view, outlooks.of(auction), own, _lacks_credit(credits, company, auction)
            )


def _lacks_credit(credits: Credits, company: Participant, auction: Auction) -> bool:
    """While an exchange rate is missing, the credit is not known."""
    with suppress(Conflict):
        return (
            bool(auction.checks_credit) and credits.in_auction(company.id, auction).available <= 0
        )
    return False


class Closing(NamedTuple):
    closes_at: datetime
    timeframe: Timeframe
    period_name: str
    auction_count: int


class CalendarDay(NamedTuple):
    day: date
    is_working: bool
    closings: Sequence[Closing]


@query(Permission.PUBLIC)
def calendar_days(tx: Tx, period: Period, border: str | None = None) -> list[CalendarDay]:
    """Each day with its gates. Cancelled auctions are left out."""
    product = (Auction.closes_at, Auction.timeframe, Auction.first_day)
    counts = select(*product, func.count()).where(
        Auction.closes_at >= period.start,
        Auction.closes_at < period.end,
        Auction.stage != Stage.CANCELLED,
    )
    if border:
        counts = counts.where(Auction.on_border(border))
    closings: dict[date, list[Closing]] = defaultdict(list)
    for gate, timeframe, day, count in tx.session.execute(
        counts.group_by(*product).order_by(*product)
    ):
        name = period_name(timeframe, Period.of(timeframe, day))
        closings[day_of(gate)].append(Closing(gate, timeframe, name, count))
    days_off = calendar_of(tx, border)
    return [CalendarDay(day, days_off.is_working(day), closings[day]) for day in period.days()]
