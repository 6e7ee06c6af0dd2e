"""Auctions as each caller may see them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, func, select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet, StandingBids
from app.domain.access import Permission
from app.domain.auctions import Direction, Notice, Reduction
from app.domain.life_cycle import UNFINISHED, Action, Hold, LifeCycle, Stage, Status
from app.domain.participants import Horizon
from app.domain.periods import Period, Timeframe
from app.domain.product import Product
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.rulebooks import CitedRulebook
from app.usecases.frame.paging import Page, Paging
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants


class OfficeFacts(NamedTuple):
    """`expected_atc_mw` is filled in by `capacity.with_expected_atcs`, which knows what is free."""

    sheet_count: int
    hold: Hold | None
    failure: Text | None
    expected_atc_mw: Sequence[int] | None = None


@dataclass(frozen=True, slots=True)
class AuctionView:
    """`atc_mw` is None while it is unknown, or not yet for this caller to know.

    `ntc_mw` and `allocated_mw` are what it was derived from, where the rulebook publishes that.
    """

    id: str
    direction: Direction
    timeframe: Timeframe
    period: Period
    period_name: str
    rulebook: Rulebook
    product: Product
    checks_credit: bool
    is_financial: bool
    is_imported: bool
    returned_mw: int
    status: Status
    atc_mw: Sequence[int] | None
    ntc_mw: Sequence[int] | None
    allocated_mw: Sequence[int] | None
    reductions: Sequence[Reduction]
    atc_at: datetime
    opens_at: datetime
    closes_at: datetime
    results_at: datetime
    warned_at: datetime | None
    fallback_at: datetime | None
    finished_at: datetime | None
    final_at: datetime | None
    annulled_at: datetime | None
    notices: Sequence[Notice]
    office: OfficeFacts | None
    _life_cycle: LifeCycle
    _seen_at: datetime

    def allows(self, action: Action | str) -> bool:
        """Whether the auction's state allows it. Who may do it is the use case's concern."""
        return self._life_cycle.allows(Action(action), self._seen_at)

    @property
    def awaits_fallback(self) -> bool:
        return self._life_cycle.awaits_fallback

    @property
    def is_provisional(self) -> bool:
        return self.allows(Action.CONTEST)

    @property
    def label(self) -> str | None:
        """Its name in the legal text, such as H1."""
        return self.rulebook.labels.of(self.direction.ends, self.timeframe)

    @property
    def awaits_atc(self) -> bool:
        return self.atc_mw is None and self.allows(Action.SET_ATC)

    @property
    def offers_nothing(self) -> bool:
        """Its gate is ahead, and its ATC is 0 throughout or is expected to be."""
        atc_mw = self.atc_mw or (self.office.expected_atc_mw if self.office else None)
        return atc_mw is not None and not any(atc_mw) and self.allows(Action.SET_ATC)


@dataclass(frozen=True, slots=True)
class AuctionFilter:
    """`period` selects auctions whose delivery overlaps those days."""

    source: str | None = None
    sink: str | None = None
    border: str | None = None
    timeframe: Timeframe | None = None
    status: Sequence[Status] = ()
    period: Period | None = None
    gate_from: datetime | None = None
    gate_until: datetime | None = None
    soonest_first: bool = False


def _status(tx: Tx, auction: Auction) -> Status:
    """Until publication, only those who review results can tell `cleared` from `closed`."""
    status = auction.life_cycle.status(tx.now)
    is_hidden = status is Status.CLEARED and not tx.actor.may(Permission.REVIEW)
    return Status.CLOSED if is_hidden else status


def _has_status(tx: Tx, wanted: Sequence[Status]) -> ColumnElement[bool]:
    """A finished auction's status is stored. That of the few unfinished ones is worked out."""
    stored = [each for each in Stage if each not in UNFINISHED and Status(each.value) in wanted]
    if len(stored) == len(set(wanted)):
        return Auction.stage.in_(stored)
    unfinished = tx.session.scalars(select(Auction).where(Auction.stage.in_(UNFINISHED)))
    matching = Auction.id.in_([each.id for each in unfinished if _status(tx, each) in wanted])
    return matching | Auction.stage.in_(stored) if stored else matching


def _sheet_counts(tx: Tx, auction_ids: Sequence[int]) -> dict[int, int]:
    """By auction, how many participants have a sheet that they have not withdrawn."""
    counts = (
        select(Sheet.auction_id, func.count())
        .where(Sheet.auction_id.in_(auction_ids), Sheet.is_in_force())
        .group_by(Sheet.auction_id)
    )
    return {row[0]: row[1] for row in tx.session.execute(counts)}


def _standing_counts(tx: Tx, found: Sequence[Auction]) -> dict[int, int]:
    """Standing bids become sheets only at the gate, but the office should not see an empty book."""
    table = StandingBids
    latest = select(func.max(table.id)).group_by(
        table.participant_id, table.source, table.border, table.other_timeframe
    )
    own_sheet = select(Sheet.id).where(
        Sheet.auction_id == Auction.id,
        Sheet.participant_id == table.participant_id,
        Sheet.unstruck(),
    )
    counts = (
        select(Auction.id, func.count())
        .join(table, (table.source == Auction.source) & (table.border == Auction.border))
        .where(Auction.id.in_([each.id for each in found if each.stage is Stage.PENDING]))
        .where(table.are_for(Auction.timeframe), ~own_sheet.exists())
        .where(table.id.in_(latest), table.bid_rows.is_not(None))
    )
    return {row[0]: row[1] for row in tx.session.execute(counts.group_by(Auction.id))}


def views_of(tx: Tx, statement: Select[*tuple[Any, ...]]) -> list[AuctionView]:
    return _views(tx, tx.session.scalars(statement).all())


def _views(tx: Tx, rows: Sequence[Auction]) -> list[AuctionView]:
    reviews = tx.actor.may(Permission.REVIEW)
    counts: Counter[int] = Counter()
    if reviews:
        counts.update(_sheet_counts(tx, [auction.id for auction in rows]))
        counts.update(_standing_counts(tx, rows))
    company = participants.own(tx) if tx.actor.may(Permission.READ_BIDS) else None

    def knows_atc(auction: Auction) -> bool:
        if reviews or auction.warned_at or not auction.awaits_fallback:
            return True
        return bool(company and company.is_admitted(auction.direction.border, Horizon.SHADOW))

    return [
        AuctionView(
            id=auction.code,
            direction=auction.direction,
            timeframe=auction.timeframe,
            period=auction.period,
            period_name=auction.period_name,
            rulebook=auction.rulebook,
            product=auction.product,
            checks_credit=bool(auction.checks_credit),
            is_financial=bool(auction.is_financial),
            is_imported=bool(auction.is_imported),
            returned_mw=auction.returned_mw or 0,
            status=_status(tx, auction),
            atc_mw=auction.atc_mw if knows_atc(auction) else None,
            ntc_mw=auction.ntc_mw if knows_atc(auction) else None,
            allocated_mw=auction.allocated_mw if knows_atc(auction) else None,
            reductions=auction.reductions,
            atc_at=auction.atc_at,
            opens_at=auction.opens_at,
            closes_at=auction.closes_at,
            results_at=auction.results_at,
            warned_at=auction.warned_at,
            fallback_at=auction.fallback_at,
            finished_at=auction.finished_at,
            final_at=auction.final_at,
            annulled_at=auction.annulled_at,
            notices=auction.notices,
            office=OfficeFacts(counts[auction.id], auction.hold, auction.failure)
            if reviews
            else None,
            _life_cycle=auction.life_cycle,
            _seen_at=tx.now,
        )
        for auction in rows
    ]


def view_of(tx: Tx, code: str) -> AuctionView:
    return _views(tx, [auctions.load(tx, code)])[0]


@query(Permission.PUBLIC)
def get_auction(tx: Tx, code: str) -> AuctionView:
    return view_of(tx, code)


@query(Permission.PUBLIC)
def rulebook_of(tx: Tx, code: str) -> CitedRulebook:
    """The rulebook as it stood when the auction was announced."""
    return CitedRulebook.of(auctions.load(tx, code).rulebook_text.text)


@query(Permission.PUBLIC)
def list_auctions(tx: Tx, wanted: AuctionFilter, paging: Paging) -> Page[AuctionView]:
    gate = Auction.closes_at if wanted.soonest_first else Auction.closes_at.desc()
    statement = select(Auction).where(*selection(tx, wanted)).order_by(gate, Auction.code)
    sortable = (Auction.code, Auction.timeframe, Auction.first_day, Auction.closes_at)
    return paging.of(views_of(tx, paging.cut(statement, *sortable)))


def selection(tx: Tx, wanted: AuctionFilter) -> list[ColumnElement[bool]]:
    equal = (
        (Auction.source, wanted.source),
        (Auction.sink, wanted.sink),
        (Auction.timeframe, wanted.timeframe),
    )
    conditions = [column == value for column, value in equal if value]
    if wanted.border:
        conditions.append(Auction.on_border(wanted.border))
    if wanted.status:
        conditions.append(_has_status(tx, wanted.status))
    if wanted.period:
        conditions.append(Auction.last_day >= wanted.period.first_day)
        conditions.append(Auction.first_day <= wanted.period.last_day)
    if wanted.gate_from:
        conditions.append(Auction.closes_at >= wanted.gate_from)
    if wanted.gate_until:
        conditions.append(Auction.closes_at < wanted.gate_until)
    return conditions
