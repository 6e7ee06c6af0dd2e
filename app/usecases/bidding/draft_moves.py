"""Takes drafts a step on: to a colleague, to the opening of bidding, or into force."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.bidding import DraftSheet
from app.db.tables.billing import Invoice
from app.domain.drafts import DraftStatus, status_once_submitted
from app.domain.errors import Conflict, Invalid
from app.domain.life_cycle import Status
from app.domain.participants import Horizon
from app.domain.periods import local_text
from app.domain.text import Text
from app.formats.sheets.parsed import ParsedSheet, Target
from app.usecases.bidding import drafts, eligibility, gate, intake, standing_bids, together
from app.usecases.bidding.intake import Earlier
from app.usecases.bidding.sheets import Receipt
from app.usecases.frame.service import Tx
from app.usecases.participants import admissions, participants


class Move(NamedTuple):
    draft: DraftSheet
    status: DraftStatus
    earlier: Earlier | None = None


def require_draft_allowed(tx: Tx, auction: Auction) -> None:
    """Refuse a closed auction, or a company that is not admitted to it.

    Debts and deposits can still change, so they count only once the sheet is submitted.
    """
    if auction.life_cycle.status(tx.stamp) is not Status.ANNOUNCED:
        gate.admit(tx, auction)
    border, horizon = auction.direction.border, Horizon.of(auction.timeframe)
    if obstacle := admissions.admission_obstacle(tx, participants.own(tx), border, horizon):
        raise obstacle


def judge(
    tx: Tx,
    draft: DraftSheet,
    overdue: Sequence[Invoice],
    *,
    is_approved: bool,
    replace: bool = True,
) -> Move:
    """Work out what submitting a draft now would do, or refuse it as a sheet. It only reads."""
    auction, company = draft.auction, participants.own(tx)
    if auction:
        require_draft_allowed(tx, auction)
    _require_valid(tx, draft)
    asks = company.own_rules.require_approval_of(auction.product if auction else None, draft.bids)
    status = status_once_submitted(
        lacks_approval=asks and not is_approved,
        opens_later=bool(auction and auction.life_cycle.status(tx.stamp) is Status.ANNOUNCED),
    )
    if not (auction and status is DraftStatus.SUBMITTED):
        return Move(draft, status)
    if obstacle := eligibility.bidding_obstacle(tx, company, auction, tx.stamp, overdue):
        raise obstacle
    return Move(draft, status, intake.unchangeable_sheet(tx, auction, draft.bids, replace=replace))


def _require_valid(tx: Tx, draft: DraftSheet) -> None:
    """The ATC, the company's limits or the rulebook may have changed since it was saved."""
    try:
        if auction := draft.auction:
            target = Target(draft.direction, auction.rulebook, auction.code, auction.product)
        else:
            standing_bids.require_admission(tx, draft.recurring)
            target = standing_bids.target_of(tx, draft.recurring)
        if draft.as_set(target.kind) != target.kind:
            message = Text("These auctions have another currency or resolution now.")
            raise Invalid.at(None, "bad_currency", message)
        parsed = ParsedSheet(target)
        parsed.add_numbered(draft.bids)
        parsed.checked(
            auction.atc_mw if auction else None, participants.own(tx).own_rules
        ).accepted()
    except Invalid as refusal:
        first, count = refusal.faults[0], len(refusal.faults)
        more = Text("Further faults: {count}.", count=count - 1) if count > 1 else None
        detail = Text.joined([first.message, more, Text("Change the draft.")])
        raise Conflict("draft_invalid", detail) from None


def carry_out(tx: Tx, moves: Sequence[Move]) -> dict[int, Receipt]:
    """Gives the receipts of those that went in, by the draft's id."""
    by_status: dict[DraftStatus, list[DraftSheet]] = defaultdict(list)
    for draft, status, _ in moves:
        drafts.set_status(tx, draft, status)
        by_status[status].append(draft)
    for status, own in by_status.items():
        drafts.audit(tx, status, own)
    if waiting := by_status.get(DraftStatus.AWAITING_APPROVAL):
        _ask_for_approval(tx, waiting)
    submitted = [move for move in moves if move.status is DraftStatus.SUBMITTED]
    receipts = {move.draft.id: _put_in(tx, move) for move in submitted}
    if of_sheets := [receipts[move.draft.id] for move in submitted if move.draft.auction]:
        together.send_receipts(tx, of_sheets)
    return receipts


def _put_in(tx: Tx, move: Move) -> Receipt:
    draft = move.draft
    if draft.auction:
        return together.record(tx, draft.auction, draft.bids, move.earlier, b"", draft.sha256)
    kind = standing_bids.target_of(tx, draft.recurring).kind
    return standing_bids.put_in_force(tx, draft.recurring, kind, draft.raw, draft.bids)


def _ask_for_approval(tx: Tx, waiting: Sequence[DraftSheet]) -> None:
    lines = [Text("These bids do not count until a second trader approves them, under Drafts.")]
    for draft in waiting:
        line = Text("Standing bids from {way}", way=draft.recurring.text)
        if auction := draft.auction:
            line = Text(
                "{code}, until {gate}", code=auction.code, gate=local_text(auction.closes_at)
            )
        lines.append(line)
    drafts.tell(tx, Text("Drafts to approve: {count}", count=len(waiting)), lines)
