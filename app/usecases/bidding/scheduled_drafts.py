"""Puts scheduled drafts in as soon as bidding opens."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import DraftSheet
from app.domain.access import Permission
from app.domain.drafts import DraftStatus
from app.domain.errors import Conflict, Forbidden
from app.domain.life_cycle import Action, Stage
from app.domain.text import Text
from app.usecases.bidding import draft_moves, drafts
from app.usecases.bidding.draft_moves import Move
from app.usecases.frame.service import Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.payments import debts


def _open_auction_ids(tx: Tx) -> list[int]:
    awaited = select(DraftSheet.auction_id).where(DraftSheet.status == DraftStatus.SCHEDULED)
    begun = select(Auction).where(
        Auction.stage == Stage.PENDING, Auction.opens_at <= tx.stamp, Auction.id.in_(awaited)
    )
    found = tx.session.scalars(begun)
    return [each.id for each in found if each.life_cycle.allows(Action.BID, tx.stamp)]


def _due(tx: Tx) -> list[Job]:
    """Equal prices rank by time, so companies take turns in the order in which they were ready."""
    if not (open_ids := _open_auction_ids(tx)):
        return []
    waiting = select(DraftSheet.participant_id).where(
        DraftSheet.status == DraftStatus.SCHEDULED, DraftSheet.auction_id.in_(open_ids)
    )
    in_order = waiting.group_by(DraftSheet.participant_id).order_by(func.max(DraftSheet.status_at))
    return [_job(participant_id) for participant_id in tx.session.scalars(in_order)]


def _job(participant_id: int) -> Job:
    return Job("Scheduled drafts", lambda call: _put_in(call.on_behalf_of(participant_id)))


@command(Permission.RUN_AUCTIONS)
def _put_in(tx: Tx) -> str | None:
    """Nobody is there to correct one, so one that is refused does not hold up the others."""
    ripe = drafts.unfinished(tx).where(
        DraftSheet.status == DraftStatus.SCHEDULED, DraftSheet.auction_id.in_(_open_auction_ids(tx))
    )
    by_moment: dict[datetime, list[Move]] = defaultdict(list)
    for move in _judge_or_fail(tx, tx.session.scalars(ripe.order_by(DraftSheet.id)).all()):
        by_moment[_ready_at(move.draft)].append(move)
    count = sum(len(draft_moves.carry_out(tx.stamped(at), own)) for at, own in by_moment.items())
    return f"{count} scheduled drafts are submitted" if count else None


def _ready_at(draft: DraftSheet) -> datetime:
    """It counts from the opening, so that no sheet which was sent since can be older."""
    return max(draft.status_at, draft.auction.opens_at) if draft.auction else draft.status_at


def judge_again(tx: Tx) -> None:
    """Check the scheduled drafts against changed rules, while they can still be mended."""
    waiting = drafts.unfinished(tx).where(DraftSheet.status == DraftStatus.SCHEDULED)
    found = tx.session.scalars(waiting.order_by(DraftSheet.id)).all()
    moves = _judge_or_fail(
        tx, [d for d in found if d.auction and drafts.takes_drafts(tx, d.auction)]
    )
    draft_moves.carry_out(tx, [m for m in moves if m.status is DraftStatus.AWAITING_APPROVAL])


def _judge_or_fail(tx: Tx, scheduled: Sequence[DraftSheet]) -> list[Move]:
    """The moves of the drafts that pass. The others are marked as failed, and reported."""
    overdue, moves, failed = debts.overdue_of(tx, [tx.actor.company_id]), [], []
    for draft in scheduled:
        try:
            drafts.require_not_overtaken(tx, draft)
            is_approved = draft.approver_id is not None
            moves.append(draft_moves.judge(tx, draft, overdue, is_approved=is_approved))
        except (Conflict, Forbidden) as refusal:
            drafts.set_status(tx, draft, DraftStatus.FAILED, refusal.detail)
            failed.append(draft)
    if failed:
        _tell_of_failures(tx, failed)
    return moves


def _tell_of_failures(tx: Tx, failed: Sequence[DraftSheet]) -> None:
    drafts.audit(tx, "failed", failed)
    intro = Text("These drafts were submitted, and cannot go in. They are kept under Drafts.")
    lines = (Text.joined([each.subject, each.failure], ": ") for each in failed)
    drafts.tell(tx, Text("Drafts that did not go in: {count}", count=len(failed)), [intro, *lines])


def _next_moment(tx: Tx) -> datetime | None:
    openings = select(func.min(Auction.opens_at)).join(DraftSheet)
    is_awaited = (DraftSheet.status == DraftStatus.SCHEDULED) & (Auction.stage == Stage.PENDING)
    return tx.session.scalar(openings.where(is_awaited, Auction.opens_at > tx.now))


SCHEDULED_DRAFTS = TimedStep(_due, _next_moment)
