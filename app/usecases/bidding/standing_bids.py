"""Bids that a trader sets once for every coming shadow auction of a direction."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import StandingBids
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.bids import Bid
from app.domain.errors import NotFound
from app.domain.life_cycle import Stage
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.participants import Horizon
from app.domain.periods import Timeframe, local_text
from app.domain.rulebook import Rulebook
from app.domain.sheets import standing_bids_on
from app.domain.text import Text
from app.formats.sheets.parsed import ParsedSheet, Target
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.rulebooks import loader
from app.usecases.bidding import sheets
from app.usecases.bidding.sheets import Receipt
from app.usecases.borders import borders
from app.usecases.borders.borders import all_borders, border_of
from app.usecases.frame.service import Call, Tx, command, query, reading, staged
from app.usecases.messages import messages
from app.usecases.participants import admissions, participants

_EVER = datetime.max.replace(year=9000, tzinfo=UTC)


class StandingBidsView(NamedTuple):
    """One direction's standing bids; `receipt` is None where there are none."""

    direction: Direction
    rulebook: Rulebook
    receipt: Receipt | None
    bids: Sequence[Bid]
    is_scheduled: bool


def _rulebook(tx: Tx, direction: Direction) -> Rulebook:
    return loader.parse(borders.rulebook_text_for(tx, direction, Timeframe.SHADOW))


def _own(tx: Tx, direction: Direction) -> StandingBids | None:
    return next(iter(sheets.standing_bids(tx, direction, _EVER, tx.actor.company_id)), None)


def _standing(tx: Tx, direction: Direction) -> StandingBidsView:
    row = _own(tx, direction)
    receipt = sheets.receipt_of(tx, row) if row else None
    rulebook, is_scheduled = (
        _rulebook(tx, direction),
        border_of(tx, direction).schedule is Timeframe.SHADOW,
    )
    return StandingBidsView(direction, rulebook, receipt, row.bids if row else (), is_scheduled)


@query(Permission.TRADE)
def get_standing(tx: Tx, direction: Direction) -> StandingBidsView:
    return _standing(tx, direction)


@query(Permission.TRADE)
def list_standing(tx: Tx) -> list[StandingBidsView]:
    return [_standing(tx, way) for border in all_borders(tx) for way in border.directions]


@staged(Permission.TRADE)
def set_standing(call: Call, direction: Direction, upload: Upload) -> Receipt:
    with reading(call) as tx:
        rulebook = _rulebook(tx, direction)
    parsed = read_sheet(upload, Target(direction, rulebook))
    return _set(call, direction, upload, parsed.checked(None))


@command(Permission.TRADE)
def _set(tx: Tx, direction: Direction, upload: Upload, parsed: ParsedSheet) -> Receipt:
    participant = participants.own(tx)
    if obstacle := admissions.admission_obstacle(tx, participant, direction.border, Horizon.SHADOW):
        raise obstacle
    bids = parsed.accepted()
    receipt = _store(tx, direction, parsed.target.kind.currency, upload.data, bids)
    with_atc = select(Auction).where(
        Auction.stage == Stage.PENDING,
        Auction.source == direction.source,
        Auction.sink == direction.sink,
        Auction.closes_at > tx.stamp,
        Auction.atc_mw.is_not(None),
    )
    for auction in tx.session.scalars(with_atc).all():
        if sheets.applicable_standing_bids(tx, auction, participant.id):
            sheets.warn_bidder(
                tx, auction, participant.id, standing_bids_on(auction.first_day, bids)
            )
    return receipt


@command(Permission.TRADE)
def withdraw_standing(tx: Tx, direction: Direction) -> Receipt:
    row = _own(tx, direction)
    if row is None:
        raise NotFound(
            Text("There is no standing bid of yours from {direction}.", direction=direction.text)
        )
    return _store(tx, direction, row.currency, b"", None)


def _store(
    tx: Tx, direction: Direction, currency: Currency, raw: bytes, bids: Sequence[Bid] | None
) -> Receipt:
    """These pass no gate of their own, so they are dated under the lock.

    That way they can never be dated before a fallback that was cleared without them.
    """
    columns = sheets.submission_columns(tx.actor.company_id, tx.now, raw, bids)
    row = StandingBids(**direction._asdict(), currency=currency, **columns)
    verb = "set" if bids else "withdrawn"
    receipt = sheets.receipt_of(tx, row, tx.audit(f"standing_bids.{verb}", str(direction), [row]))
    way, time = direction.text, local_text(tx.now, precise=True)
    subject = Text("Standing bids set")
    done = Text("Your standing bids from {way} were set at {time}.", way=way, time=time)
    if not bids:
        subject = Text("Standing bids withdrawn")
        done = Text("Your standing bids from {way} were withdrawn at {time}.", way=way, time=time)
    body = Text.lines([done, sheets.receipt_text(receipt)])
    messages.tell(tx, [row.participant_id], Topic.RECEIPT, subject, body, reveals_bids=True)
    return receipt
