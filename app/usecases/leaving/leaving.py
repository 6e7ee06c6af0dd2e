"""Excluding a participant, and a participant's own leaving."""

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.participants import Participant
from app.db.tables.returns import Return
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.life_cycle import UNFINISHED
from app.domain.participants import ParticipantStatus
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, command
from app.usecases.participants import admissions, memberships, participants
from app.usecases.payments import deposits
from app.usecases.rights import rights


@command(Permission.RUN_AUCTIONS)
def exclude(tx: Tx, eic: str, reason: str) -> None:
    """Its bids in auctions not yet cleared stop counting. Its rights and debts remain."""
    participant = participants.load(tx, eic)
    admissions.require_status(participant, ParticipantStatus.ADMITTED, Text("be excluded"))
    participants.set_status(tx, participant, ParticipantStatus.EXCLUDED, reason)
    lines = [
        Text("Reason: {reason}", reason=reason),
        Text("Your bids in auctions not yet cleared no longer count."),
    ]
    owed = select(Invoice).where(Invoice.participant_id == participant.id, Invoice.open_amount > 0)
    for invoice in tx.session.scalars(owed).all():
        if days := invoice.rulebook.participants.exclusion_due_working_days:
            soon = calendar_of(tx, invoice.border).after(tx.today, days)
            invoice.payable_by = min(invoice.payable_by, soon)
            lines.append(
                Text(
                    "Invoice {number} is due on {day}.",
                    number=invoice.number,
                    day=invoice.payable_by,
                )
            )
    subject = Text("You are excluded from the auctions")
    admissions.tell_of_status(tx, participant, subject, Text.lines(lines))
    tx.audit("participant.excluded", eic, reason=reason)


@command(Permission.LEAVE)
def leave(tx: Tx, eic: str) -> None:
    participant = participants.load(tx, eic)
    admissions.require_status(participant, ParticipantStatus.ADMITTED, Text("leave"))
    if ties := _ties(tx, participant):
        raise Conflict(
            "cannot_leave",
            Text.joined(
                Text("{name} still has {tie}.", name=participant.name, tie=tie) for tie in ties
            ),
        )
    participants.set_status(tx, participant, ParticipantStatus.LEFT)
    body = Text("You can no longer bid. The office can admit you again.")
    if due := deposits.return_due(tx, participant):
        body = Text.joined([body, Text("Your deposit will be returned by {day}.", day=due)])
    admissions.tell_of_status(tx, participant, Text("You have left the auctions"), body)
    memberships.tell_members_of_leaving(tx, participant)
    tx.audit("participant.left", eic)


def _ties(tx: Tx, participant: Participant) -> list[Text]:
    owed = select(Invoice.id).where(
        Invoice.participant_id == participant.id, Invoice.open_amount > 0
    )
    unbilled = (
        select(Charge.id)
        .join(Right)
        .where(Right.participant_id == participant.id, Charge.unbilled())
    )
    returned = Return.in_force(
        Return.right.has(participant_id=participant.id),
        Return.auction.has(Auction.stage.in_(UNFINISHED)),
    ).where(Return.mw > 0)
    found = {
        Text("returns into an auction that is not finished"): tx.session.scalar(returned.limit(1)),
        Text("rights for future hours"): rights.holds_after(tx, participant.id, tx.now),
        Text("unpaid invoices"): tx.session.scalar(owed.limit(1)),
        Text("awards not yet invoiced"): tx.session.scalar(unbilled.limit(1)),
        Text("bids in an auction that is not finished"): auctions.with_bids_of(tx, participant.id),
    }
    return [tie for tie, holds in found.items() if holds]
