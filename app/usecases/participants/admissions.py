"""Who may take part: admission, refusal, exclusion and leaving."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Charge, Invoice
from app.db.tables.borders import Border
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Conflict, Forbidden
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.participants import Admission, Horizon, Standing
from app.domain.periods import day_of
from app.usecases.auctions import auctions
from app.usecases.borders.borders import calendar_of
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.payments import debts, deposits
from app.usecases.rights import rights


def admitted_ids(tx: Tx, auction: Auction) -> list[int]:
    horizon = Horizon.of(auction.timeframe)
    members = select(Participant).where(Participant.status == Standing.ADMITTED)
    return [
        participant.id
        for participant in tx.session.scalars(members.order_by(Participant.id))
        if participant.is_admitted(auction.direction.border, horizon)
    ]


def admission_obstacle(
    tx: Tx, participant: Participant, border: str, horizon: Horizon
) -> Forbidden | None:
    if not participant.is_admitted(border, horizon):
        kind = horizon.replace("_", "-")
        detail = f"{participant.name} is not admitted to {kind} auctions on the {border} border."
        if participant.status is not Standing.ADMITTED:
            detail += f" Its status is: {participant.status}."
        return Forbidden("not_admitted", f"{detail} Ask the auction office.")
    if border not in participant.consents and tx.session.get_one(Border, border).needs_consent:
        detail = (
            f"The {border} border needs that operator's consent. Send it to the auction office."
        )
        return Forbidden("consent_missing", detail)
    return None


def bidding_obstacle(
    tx: Tx,
    participant: Participant,
    auction: Auction,
    received_at: datetime,
    overdue: Sequence[Invoice] | None = None,
) -> Forbidden | None:
    """Why a participant may not bid, if there is a reason. `overdue` saves looking it up."""
    border, rulebook = auction.direction.border, auction.rulebook
    if obstacle := admission_obstacle(tx, participant, border, Horizon.of(auction.timeframe)):
        return obstacle
    if overdue is None:
        overdue = debts.overdue_of(tx, [participant.id])
    unpaid = [each for each in overdue if each.participant_id == participant.id]
    if obstacle := debts.bidding_obstacle(tx, unpaid, auction, day_of(received_at)):
        return obstacle
    if needed := rulebook.participants.deposit_eur * 100:
        by = calendar_of(tx, border).before(day_of(auction.closes_at))
        lodged = deposits.balance(tx, participant.id, received_by=by)
        if lodged < needed:
            detail = (
                f"This auction needs a deposit of {Currency.EUR.shown(needed)}, received by {by} "
                f"({rulebook.article('deposit_eur')}). The office had {Currency.EUR.shown(lodged)}."
            )
            return Forbidden("deposit_missing", detail)
    return None


def _tell(tx: Tx, participant: Participant, subject: str, body: str) -> None:
    messages.tell(tx, [participant.id], Topic.ACCOUNT, subject, body)


@command(Permission.RUN_AUCTIONS)
def admit(tx: Tx, eic: str, admissions: Sequence[Admission] | None = None) -> None:
    """Grant exactly these admissions, or with None those on record. It also lifts an exclusion."""
    participant = participants.load(tx, eic)
    if admissions is not None:
        participant.admission_pairs = participants.admission_pairs(tx, admissions)
    participants.set_status(tx, participant, Standing.ADMITTED)
    granted = "\n".join(f"{b}: {h.replace('_', '-')}" for b, h in participant.admissions) or "none"
    _tell(tx, participant, "Your admissions", f"You are admitted to these auctions:\n{granted}")
    tx.audit("participant.admitted", eic, admissions=participant.admission_pairs)


def _require(participant: Participant, status: Standing, verb: str) -> None:
    if participant.status is not status:
        detail = (
            f"Only a participant that is {status} can {verb}; this one is {participant.status}."
        )
        raise Conflict("wrong_status", detail)


@command(Permission.RUN_AUCTIONS)
def refuse(tx: Tx, eic: str, reason: str) -> None:
    participant = participants.load(tx, eic)
    _require(participant, Standing.APPLIED, "be refused")
    participants.set_status(tx, participant, Standing.REFUSED, reason)
    _tell(tx, participant, "Application refused", f"Reason: {reason}\nYou may apply again.")
    tx.audit("participant.refused", eic, reason=reason)


@command(Permission.RUN_AUCTIONS)
def exclude(tx: Tx, eic: str, reason: str) -> None:
    """Its bids in auctions not yet cleared stop counting. Its rights and debts remain."""
    participant = participants.load(tx, eic)
    _require(participant, Standing.ADMITTED, "be excluded")
    participants.set_status(tx, participant, Standing.EXCLUDED, reason)
    body = f"Reason: {reason}\nYour bids in auctions not yet cleared no longer count."
    owed = select(Invoice).where(Invoice.participant_id == participant.id, Invoice.open_amount > 0)
    for invoice in tx.session.scalars(owed).all():
        if days := invoice.rulebook.participants.exclusion_due_working_days:
            soon = calendar_of(tx, invoice.border).after(tx.today, days)
            invoice.payable_by = min(invoice.payable_by, soon)
            body += f"\nInvoice {invoice.number} is due on {invoice.payable_by}."
    _tell(tx, participant, "You are excluded from the auctions", body)
    tx.audit("participant.excluded", eic, reason=reason)


@command(Permission.LEAVE)
def leave(tx: Tx, eic: str) -> None:
    participant = participants.load(tx, eic)
    _require(participant, Standing.ADMITTED, "leave")
    if ties := _ties(tx, participant):
        raise Conflict(
            "cannot_leave", " ".join(f"{participant.name} still has {tie}." for tie in ties)
        )
    participants.set_status(tx, participant, Standing.LEFT)
    body = "You can no longer bid. The office can admit you again."
    if due := deposits.return_due(tx, participant):
        body += f" Your deposit will be returned by {due}."
    _tell(tx, participant, "You have left the auctions", body)
    tx.audit("participant.left", eic)


def _ties(tx: Tx, participant: Participant) -> list[str]:
    owed = select(Invoice.id).where(
        Invoice.participant_id == participant.id, Invoice.open_amount > 0
    )
    unbilled = (
        select(Charge.id)
        .join(Right)
        .where(Right.participant_id == participant.id, Charge.unbilled())
    )
    found = {
        "rights for future hours": rights.holds_after(tx, participant.id, tx.now),
        "unpaid invoices": tx.session.scalar(owed.limit(1)),
        "awards not yet invoiced": tx.session.scalar(unbilled.limit(1)),
        "bids in an auction that is not finished": auctions.with_bids_of(tx, participant.id),
    }
    return [tie for tie, holds in found.items() if holds]
