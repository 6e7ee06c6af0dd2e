"""Puts scheduled drafts in as soon as bidding opens."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import DraftSheet, Sheet
from app.domain.access import Permission
from app.domain.drafts import DraftStatus
from app.domain.errors import Conflict, Forbidden
from app.domain.life_cycle import Action, Stage
from app.domain.text import Text
from app.usecases.bidding import draft_moves, drafts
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
    overdue, moves, failed = debts.overdue_of(tx, [tx.actor.company_id]), [], []
    for draft in tx.session.scalars(ripe.order_by(DraftSheet.id)).all():
        try:
            _require_no_later_word(tx, draft)
            is_approved = draft.approver_id is not None
            moves.append(draft_moves.judge(tx, draft, overdue, is_approved=is_approved))
        except (Conflict, Forbidden) as refusal:
            drafts.set_status(tx, draft, DraftStatus.FAILED, refusal.detail)
            failed.append(draft)
    receipts = draft_moves.carry_out(tx, moves)
    if failed:
        _tell_of_failures(tx, failed)
    return f"{len(receipts)} scheduled drafts are submitted" if receipts else None


def _require_no_later_word(tx: Tx, draft: DraftSheet) -> None:
    """Before the opening nothing could be sent, so whatever is there is newer than the draft."""
    sent = select(Sheet.id).filter_by(
        auction_id=draft.auction_id, participant_id=draft.participant_id
    )
    if tx.session.scalar(sent.where(Sheet.unstruck()).limit(1)):
        detail = Text("Your company has sent a sheet or a withdrawal since, and that stands.")
        raise Conflict("draft_changed", detail)


def _tell_of_failures(tx: Tx, failed: Sequence[DraftSheet]) -> None:
    drafts.audit(tx, "failed", failed)
    intro = Text("Bidding has opened, and these drafts did not go in. They are kept under Drafts.")
    lines = (Text.joined([each.subject, each.failure], ": ") for each in failed)
    drafts.tell(tx, Text("Drafts that did not go in: {count}", count=len(failed)), [intro, *lines])


def _next_moment(tx: Tx) -> datetime | None:
    openings = select(func.min(Auction.opens_at)).join(DraftSheet)
    is_awaited = (DraftSheet.status == DraftStatus.SCHEDULED) & (Auction.stage == Stage.PENDING)
    return tx.session.scalar(openings.where(is_awaited, Auction.opens_at > tx.now))


SCHEDULED_DRAFTS = TimedStep(_due, _next_moment)
