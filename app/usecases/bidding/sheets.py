"""Stored sheets: storing one, and finding those that count. No permission is checked here."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from hashlib import sha256
from typing import Any, TypedDict

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Channel, DraftSheet, Sheet, StandingBids, Submission
from app.db.tables.frame import AuditEntry
from app.db.tables.participants import Participant
from app.domain.auctions import Direction
from app.domain.bids import Bid, Breach, SheetCheck
from app.domain.messages import Topic
from app.domain.periods import Timeframe, market_zone
from app.domain.rulebook import cited
from app.domain.sheets import in_force, standing_bids_in, takes_standing_bids
from app.domain.text import Text
from app.usecases.bidding import eligibility, receipts
from app.usecases.frame.service import Tx
from app.usecases.messages import messages

_FAULTS_TOLD = 50


class Receipt(TypedDict):
    receipt: str
    received_at: str
    sha256: str
    bid_count: int
    audit_position: int
    audit_hash: str
    participant: str
    subject: str
    signature: str


def receipt_number(audit_position: int) -> str:
    return f"R-{audit_position:08}"


def receipt_of(tx: Tx, submission: Submission, entry: AuditEntry | None = None) -> Receipt:
    """Standing bids keep their own receipt when they become a sheet, which nobody sent."""
    if entry is None:
        submission = _as_sent(tx, submission)
        entry = tx.session.get_one(AuditEntry, submission.audit_position)
    receipt: Receipt = {
        "receipt": receipt_number(entry.position),
        "received_at": submission.received_at.astimezone(market_zone()).isoformat(
            timespec="microseconds"
        ),
        "sha256": submission.sha256,
        "bid_count": len(submission.bid_rows or ()),
        "audit_position": entry.position,
        "audit_hash": entry.hash,
        "participant": tx.session.get_one(Participant, submission.participant_id).eic,
        "subject": entry.subject,
        "signature": "",
    }
    receipt["signature"] = receipts.signature(tx, receipt)
    return receipt


def _as_sent(tx: Tx, submission: Submission) -> Submission:
    if not (isinstance(submission, Sheet) and submission.channel is Channel.STANDING):
        return submission
    auction = tx.session.get_one(Auction, submission.auction_id)
    (origin,) = _standing_at_gate(tx, auction, submission.participant_id)
    return origin


def receipt_text(receipt: Receipt) -> Text:
    number, chain_hash = receipt["receipt"], receipt["audit_hash"]
    return Text("Receipt {number}; audit chain hash {hash}.", number=number, hash=chain_hash)


def submission_columns(
    participant_id: int, received_at: datetime, raw: bytes, bids: Sequence[Bid] | None
) -> dict[str, Any]:
    """The columns that sheets and standing bids share."""
    return {
        "participant_id": participant_id,
        "received_at": received_at,
        "raw": raw,
        "sha256": sha256(raw).hexdigest(),
        "bid_rows": bids,
        "salt": secrets.token_hex(16),
    }


def bytes_sent(tx: Tx, sheet: Sheet) -> bytes:
    """Bytes are kept once: with a bundle's first sheet, or with a draft. A sheet has their hash."""

    def kept_in(table: type[Sheet | DraftSheet]) -> bytes | None:
        same = select(table.raw).where(
            table.audit_position <= sheet.audit_position,
            table.participant_id == sheet.participant_id,
            table.sha256 == sheet.sha256,
            func.length(table.raw) > 0,
        )
        return tx.session.scalar(same.order_by(table.audit_position.desc()).limit(1))

    return sheet.raw or kept_in(DraftSheet) or kept_in(Sheet) or b""


def of_participant(tx: Tx, auction: Auction, participant_id: int) -> Sequence[Sheet]:
    own = select(Sheet).where(
        Sheet.auction_id == auction.id, Sheet.participant_id == participant_id, Sheet.unstruck()
    )
    return tx.session.scalars(own).all()


def _by_participant(sheets: Iterable[Sheet]) -> dict[int, list[Sheet]]:
    grouped: dict[int, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        grouped[sheet.participant_id].append(sheet)
    return grouped


def in_force_by_participant(tx: Tx, auction: Auction) -> dict[int, list[Sheet]]:
    rule = auction.rulebook.bids.second_sheet
    sheets = tx.session.scalars(
        select(Sheet).where(Sheet.auction_id == auction.id, Sheet.unstruck()).order_by(Sheet.id)
    )
    standing = {key: in_force(own, rule) for key, own in _by_participant(sheets).items()}
    return {participant_id: own for participant_id, own in standing.items() if own}


def standing_bids(
    tx: Tx,
    direction: Direction,
    timeframe: Timeframe,
    before: datetime,
    participant_id: int | None = None,
) -> list[StandingBids]:
    """Each participant's standing bids in force at a moment, in the order they were set."""
    table = StandingBids
    newest_first = func.row_number().over(
        partition_by=table.participant_id, order_by=(table.received_at.desc(), table.id.desc())
    )
    ranked = select(table.id, newest_first.label("place")).where(
        table.towards(direction),
        table.are_for(timeframe),
        table.received_at < before,
    )
    if participant_id is not None:
        ranked = ranked.where(table.participant_id == participant_id)
    places = ranked.subquery()
    latest = select(table).join(places, places.c.id == table.id).where(places.c.place == 1)
    in_order = latest.where(table.bid_rows.is_not(None)).order_by(table.received_at, table.id)
    return list(tx.session.scalars(in_order))


def applicable_standing_bids(
    tx: Tx, auction: Auction, participant_id: int | None = None
) -> list[StandingBids]:
    return [
        row for row in _standing_without_sheet(tx, auction, participant_id) if _fits(row, auction)
    ]


def _fits(row: StandingBids, auction: Auction) -> bool:
    """Bids are never converted into another currency or unit, stretched or summed."""
    kind = auction.product.kind
    return takes_standing_bids(kind) and row.as_set(kind) == kind


def _standing_without_sheet(
    tx: Tx, auction: Auction, participant_id: int | None
) -> list[StandingBids]:
    """The standing bids of those who sent neither a sheet nor a withdrawal for the auction."""
    if not (rows := _standing_at_gate(tx, auction, participant_id)):
        return []
    senders = select(Sheet.participant_id).where(Sheet.auction_id == auction.id, Sheet.unstruck())
    with_sheet = set(tx.session.scalars(senders))
    return [row for row in rows if row.participant_id not in with_sheet]


def _standing_at_gate(tx: Tx, auction: Auction, participant_id: int | None) -> list[StandingBids]:
    return standing_bids(
        tx, auction.direction, auction.timeframe, auction.closes_at, participant_id
    )


def with_standing_bids(tx: Tx, participant_id: int) -> set[tuple[Direction, Timeframe]]:
    """Where a participant has ever set standing bids. It saves a query for each auction."""
    table = StandingBids
    own = select(table.source, table.sink, table.border, table.other_timeframe)
    rows = tx.session.execute(own.where(table.participant_id == participant_id).distinct())
    return {(Direction(*way), other or Timeframe.SHADOW) for *way, other in rows}


def enter_standing_bids(tx: Tx, auction: Auction, participant_id: int | None = None) -> None:
    """At the gate, standing bids become sheets, so that a result rests on sheets alone."""
    entered, subject = [], Text("{code}: your standing bids did not count", code=auction.code)
    for row in _standing_without_sheet(tx, auction, participant_id):
        participant = tx.session.get_one(Participant, row.participant_id)
        bids = standing_bids_in(auction.product, row.bids)
        if not _fits(row, auction):
            unfit = Text("They are in another currency, unit or resolution than this auction.")
            tell_bidder(tx, auction, participant.id, subject, unfit)
        elif obstacle := eligibility.bidding_obstacle(tx, participant, auction, auction.closes_at):
            tell_bidder(tx, auction, participant.id, subject, obstacle.detail)
        elif bids:
            columns = submission_columns(
                participant.id, max(row.received_at, auction.opens_at), row.raw, bids
            )
            entered.append(Sheet(auction_id=auction.id, channel=Channel.STANDING, **columns))
    if entered:
        tx.audit("sheet.standing_entered", auction.code, entered)


def enter_standing_bids_again(tx: Tx, auction: Auction, participant_id: int) -> None:
    """A paper entry made or struck out after clearing has the effect that it would have had before.

    So standing bids give way to it whatever their time, and come back once it is struck out.
    """
    own = of_participant(tx, auction, participant_id)
    standing = [sheet for sheet in own if sheet.channel is Channel.STANDING]
    if not own:
        enter_standing_bids(tx, auction, participant_id)
    elif standing and len(own) > 1:
        strike(tx, auction, standing[0], "A paper entry takes the place of standing bids.")


def strike(tx: Tx, auction: Auction, sheet: Sheet, reason: str) -> None:
    sheet.struck_at = tx.now
    receipt = receipt_number(sheet.audit_position)
    tx.audit("sheet.struck", auction.code, receipt=receipt, reason=reason)


def tell_bidder(tx: Tx, auction: Auction, participant_id: int, subject: Text, body: Text) -> None:
    messages.tell(
        tx,
        [participant_id],
        Topic.WARNING,
        subject,
        body,
        auction_code=auction.code,
        reveals_bids=True,
    )


def warn_of_voided_bids(tx: Tx, auction: Auction) -> None:
    """Tell each bidder at once whose bids the ATC just set makes invalid."""
    bids = {key: own[-1].bids for key, own in in_force_by_participant(tx, auction).items()}
    for row in applicable_standing_bids(tx, auction):
        bids[row.participant_id] = standing_bids_in(auction.product, row.bids)
    for participant_id, own in bids.items():
        warn_bidder(tx, auction, participant_id, own)


def above_atc(auction: Auction, bids: Sequence[Bid]) -> list[Breach]:
    breaches = SheetCheck(auction.rulebook, auction.atc_mw).breaches(bids)
    return [each for each in breaches if each.code in ("mw_above_atc", "total_above_atc")]


def warn_bidder(tx: Tx, auction: Auction, participant_id: int, bids: Sequence[Bid]) -> None:
    lines = []
    for breach in above_atc(auction, bids):
        line = cited(breach.text, breach.article)
        if breach.place is not None:
            line = Text.joined([auction.product.place(bids[breach.place].position), line], ": ")
        lines.append(line)
    if not lines:
        return
    if len(lines) > _FAULTS_TOLD:
        lines[_FAULTS_TOLD:] = [Text("… and {count} more.", count=len(lines) - _FAULTS_TOLD)]
    intro = Text(
        "These bids exceed the ATC, and will not count unless you correct them before the gate."
    )
    subject = Text("{code}: your bids exceed the ATC", code=auction.code)
    tell_bidder(tx, auction, participant_id, subject, Text.lines([intro, *lines]))
