"""Saving, submitting and approving drafts. Each may store sheets, so each obeys the gate."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from hashlib import sha256
from typing import TypedDict, cast

from app.db.tables.auctions import Auction
from app.db.tables.bidding import DraftSheet
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.drafts import UNDER_WAY, DraftStatus
from app.domain.errors import Conflict, Forbidden, Invalid, Refusal
from app.domain.product import ProductKind
from app.domain.sheets import Recurring
from app.domain.text import Text
from app.formats.sheets.bundles import Bundle
from app.formats.sheets.parsed import ParsedSheet
from app.formats.uploads import Upload
from app.usecases.bidding import (
    bundles,
    draft_moves,
    drafts,
    intake,
    refusals,
    sheets,
    standing_bids,
    together,
)
from app.usecases.bidding.draft_moves import Move
from app.usecases.bidding.intake import Arrival, Batch
from app.usecases.bidding.sheets import Receipt
from app.usecases.credit import overview
from app.usecases.frame.service import Call, Tx, staged
from app.usecases.participants import participants


class DraftOutcome(TypedDict):
    """A draft has a `receipt` once it has become a binding sheet."""

    id: int
    subject: str
    status: str
    receipt: Receipt | None
    warnings: Sequence[Text]


class DraftOutcomes(TypedDict):
    items: list[DraftOutcome]
    warnings: list[Text]


_Accept = Callable[[Tx, Batch], DraftOutcomes]


def _hand_in(
    call: Call, codes: Sequence[str], accept: _Accept, submitted: Upload | None = None
) -> DraftOutcomes:
    """An upload that was `submitted` is archived if it is refused, as a sheet is."""

    def archive(tx: Tx, refusal: Refusal) -> None:
        if submitted:
            refusals.archive_bundle(tx, refusal, codes=codes, raw=submitted.data)

    return cast(DraftOutcomes, intake.hand_in(Arrival(call, codes, accept, archive)))


@staged(Permission.BID)
def save_draft(
    call: Call, code: str, upload: Upload, submit: bool = False, replace: bool = True
) -> DraftOutcomes:
    """It takes the place of the company's earlier draft there. `replace` is as for a sheet."""
    parsed = intake.read(call, code, upload)

    def accept(tx: Tx, batch: Batch) -> DraftOutcomes:
        auction = batch.auctions[code]
        draft_moves.require_draft_allowed(tx, auction)
        bids = parsed.checked(auction.atc_mw, participants.own(tx).own_rules).accepted()
        return _save(tx, batch, _for_auctions(tx, {auction: bids}, upload.data), submit, replace)

    return _hand_in(call, [code], accept, upload if submit else None)


@staged(Permission.BID)
def save_drafts(call: Call, upload: Upload, submit: bool = False) -> DraftOutcomes:
    """Save drafts for several auctions: all or none."""
    bundle = bundles.read(call, upload)
    codes, accept = list(bundle.sheets), partial(_accept_bundle, bundle, upload.data, submit)
    return _hand_in(call, codes, accept, upload if submit else None)


def _accept_bundle(bundle: Bundle, raw: bytes, submit: bool, tx: Tx, batch: Batch) -> DraftOutcomes:
    loaded, rules = batch.auctions, participants.own(tx).own_rules
    together.for_each(
        bundle.sheets, lambda code: draft_moves.require_draft_allowed(tx, loaded[code])
    )
    accepted = bundle.accepted(lambda code: loaded[code].atc_mw, rules)
    new = _for_auctions(tx, {loaded[code]: bids for code, bids in accepted.items()}, raw)
    outcomes = _save(tx, batch, new, submit)
    outcomes["warnings"] += bundle.left_out
    return outcomes


@staged(Permission.BID)
def save_standing_draft(
    call: Call, recurring: Recurring, upload: Upload, submit: bool = False
) -> DraftOutcomes:
    parsed = standing_bids.read(call, recurring, upload)
    return _hand_in(call, [], partial(_accept_standing, recurring, parsed, upload.data, submit))


def _accept_standing(
    recurring: Recurring,
    parsed: ParsedSheet,
    raw: bytes,
    submit: bool,
    tx: Tx,
    batch: Batch,
) -> DraftOutcomes:
    standing_bids.require_admission(tx, recurring)
    bids = parsed.checked(None, participants.own(tx).own_rules).accepted()
    return _save(tx, batch, [_new(tx, recurring, parsed.target.kind, raw, bids)], submit)


def _new(
    tx: Tx, recurring: Recurring, kind: ProductKind, raw: bytes, bids: Sequence[Bid]
) -> DraftSheet:
    if not bids:
        message = Text("A draft needs bids. To take back a sheet, withdraw it.")
        raise Invalid.at("bids", "empty_sheet", message)
    return DraftSheet(
        **recurring.direction.columns,
        timeframe=recurring.timeframe,
        **DraftSheet.columns_for(kind),
        status=DraftStatus.SAVED,
        status_at=tx.stamp,
        **sheets.submission_columns(tx.actor.company_id, tx.stamp, raw, bids),
    )


def _for_auctions(tx: Tx, bids: Mapping[Auction, Sequence[Bid]], raw: bytes) -> list[DraftSheet]:
    """A draft for each auction. All have the upload's hash, and only the first its bytes."""
    new: list[DraftSheet] = []
    digest = sha256(raw).hexdigest()
    for auction, own in bids.items():
        recurring = Recurring(auction.direction, auction.timeframe)
        draft = _new(tx, recurring, auction.product.kind, b"" if new else raw, own)
        draft.auction, draft.auction_id, draft.sha256 = auction, auction.id, digest
        new.append(draft)
    return new


def _judge(
    tx: Tx,
    batch: Batch,
    own: Sequence[DraftSheet],
    *,
    is_approved: bool,
    replace: bool = True,
) -> list[Move]:
    named = {each.subject: each for each in own}
    judge = partial(
        draft_moves.judge, tx, overdue=batch.overdue, is_approved=is_approved, replace=replace
    )
    return list(together.for_each(named, lambda subject: judge(named[subject])).values())


def _save(
    tx: Tx, batch: Batch, new: Sequence[DraftSheet], submit: bool, replace: bool = True
) -> DraftOutcomes:
    moves = _judge(tx, batch, new, is_approved=False, replace=replace) if submit else []
    subjects = {each.subject for each in new}
    same_auctions = DraftSheet.auction_id.in_([each.auction_id for each in new])
    earlier = drafts.unfinished(tx).where(same_auctions | DraftSheet.auction_id.is_(None))
    replaced = [each for each in tx.session.scalars(earlier) if each.subject in subjects]
    stopped = [each.subject for each in replaced if each.status in UNDER_WAY]
    drafts.tell_if_stopped(tx, replaced)
    for each in replaced:
        drafts.set_status(tx, each, DraftStatus.DISCARDED)
    if submit:
        for each in new:
            each.submitter_id = tx.actor.user_id
    tx.audit("draft.saved", participants.own(tx).eic, new, count=len(new))
    tx.session.flush()
    outcomes = _outcomes(tx, batch, new, draft_moves.carry_out(tx, moves))
    if stopped and not submit:
        outcomes["warnings"].append(
            Text(
                "The earlier drafts for {subjects} were submitted, and are replaced. Nothing goes "
                "in there until you submit the new ones.",
                subjects=", ".join(stopped),
            )
        )
    return outcomes


def _outcomes(
    tx: Tx, batch: Batch, own: Sequence[DraftSheet], receipts: Mapping[int, Receipt]
) -> DraftOutcomes:
    items: list[DraftOutcome] = []
    sheets = [(each.auction, each.bids) for each in own if each.auction]
    of_credit = overview.warnings(batch.credits, tx.actor.company_id, sheets)
    for draft in own:
        auction = draft.auction
        doubts = (
            batch.guides.of(draft.direction, auction.product).doubts(draft.bids) if auction else []
        )
        items.append(
            {
                "id": draft.id,
                "subject": draft.subject,
                "status": draft.status.value,
                "receipt": receipts.get(draft.id),
                "warnings": [*doubts, *of_credit.get(draft.subject, ())],
            }
        )
    waiting = (each for each in own if each.status in UNDER_WAY)
    if not (binding := [each.subject for each in waiting if drafts.replaces_bids(tx, each)]):
        return {"items": items, "warnings": []}
    still = Text("Your earlier bids there still bind, until a draft goes in or you withdraw them.")
    return {"items": items, "warnings": [Text.joined([", ".join(binding), still], ": ")]}


@staged(Permission.BID)
def submit_drafts(call: Call, ids: Collection[int]) -> DraftOutcomes:
    """All or none. Each goes in now, or once it is approved and bidding is open.

    One that is under way already stays as it is.
    """

    def accept(tx: Tx, batch: Batch) -> DraftOutcomes:
        own = drafts.load_all(tx, ids)
        overtaken = [each for each in own if drafts.is_overtaken(tx, each)]
        fresh = [d for d in own if d.status is not DraftStatus.SCHEDULED or d in overtaken]
        judged = _judge(tx, batch, fresh, is_approved=False)
        moves = [m for m in judged if m.status is not m.draft.status or m.draft in overtaken]
        for move in moves:
            move.draft.submitter_id, move.draft.approver_id = tx.actor.user_id, None
        return _outcomes(tx, batch, own, draft_moves.carry_out(tx, moves))

    return _hand_in(call, [], accept)


@staged(Permission.BID)
def approve_drafts(call: Call, ids: Collection[int]) -> DraftOutcomes:
    """All or none. The approval's own stamp must be before the gate, and is the sheet's time."""

    def accept(tx: Tx, batch: Batch) -> DraftOutcomes:
        own = drafts.load_all(tx, ids)
        for draft in own:
            _require_approvable(tx, draft)
        moves = _judge(tx, batch, own, is_approved=True)
        for draft in own:
            draft.approver_id = tx.actor.user_id
        drafts.audit(tx, "approved", own)
        return _outcomes(tx, batch, own, draft_moves.carry_out(tx, moves))

    return _hand_in(call, [], accept)


def _require_approvable(tx: Tx, draft: DraftSheet) -> None:
    drafts.require_not_overtaken(tx, draft)
    if draft.status is not DraftStatus.AWAITING_APPROVAL:
        detail = Text("The draft for {subject} awaits no approval.", subject=draft.subject)
        raise Conflict("draft_changed", detail)
    if draft.submitter_id == tx.actor.user_id:
        detail = Text(
            "You submitted the draft for {subject}, so a colleague must approve it.",
            subject=draft.subject,
        )
        raise Forbidden("own_draft", detail)
