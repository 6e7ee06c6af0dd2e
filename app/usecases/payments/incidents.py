"""A document that stays unpaid after its notice becomes a payment incident."""

from datetime import date, datetime

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.credit import Guarantee, GuaranteeCall
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.messages import Topic
from app.domain.participants import ParticipantStatus
from app.domain.payments import Use
from app.domain.periods import at
from app.domain.text import Text
from app.usecases.billing import allocations, invoices
from app.usecases.borders import rulebooks
from app.usecases.frame.service import Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages
from app.usecases.payments import debts


def _incident_days(tx: Tx) -> dict[Invoice, date]:
    """The overdue documents that are no incident yet, each with the day on which it will be."""
    if not (texts := rulebooks.stored_ids(tx, lambda each: each.arrears.incident_working_days)):
        return {}
    wanted = (Invoice.incident_on.is_(None), Invoice.rulebook_text_id.in_(texts))
    found = tx.session.scalars(debts.overdue(tx).where(*wanted).order_by(Invoice.id)).all()
    return {each: day for each in found if (day := debts.incident_from(tx, each))}


def _to_declare(tx: Tx) -> list[Invoice]:
    return [each for each, day in _incident_days(tx).items() if day <= tx.today]


@command(Permission.BILL)
def _declare(tx: Tx) -> str | None:
    declared = _to_declare(tx)
    for invoice in declared:
        invoice.incident_on = tx.today
        tx.audit("invoice.incident", invoice.number)
        body = Text(
            "{amount} of {number} is still unpaid. The office may now draw on your collateral, "
            "and suspend your company.",
            amount=invoice.currency.shown(invoice.open_amount),
            number=invoice.number,
        )
        subject = Text("Payment incident: {number}", number=invoice.number)
        messages.tell(
            tx, [invoice.participant_id], Topic.BILLING, subject, body, invoice_ids=[invoice.id]
        )
    return f"{len(declared)} payment incidents" if declared else None


def _next_moment(tx: Tx) -> datetime | None:
    return min((at(day) for day in _incident_days(tx).values() if day > tx.today), default=None)


INCIDENTS = TimedStep(
    lambda tx: [Job("Incidents", _declare)] if _to_declare(tx) else [], _next_moment
)


def suspendable(tx: Tx) -> list[Participant]:
    """The admitted companies that have an incident which is still unpaid."""
    unpaid = debts.overdue(tx).where(Invoice.incident_on.is_not(None))
    found = select(Participant).where(
        Participant.id.in_(unpaid.with_only_columns(Invoice.participant_id)),
        Participant.status == ParticipantStatus.ADMITTED,
    )
    return list(tx.session.scalars(found.order_by(Participant.name)))


def left_to_draw(tx: Tx, invoice: Invoice) -> int:
    """What is open, less what a bank was asked for and has not paid. A reissue inherits that."""
    chain = invoices.with_predecessors(tx, invoice)
    of_chain = GuaranteeCall.invoice_id.in_([each.id for each in chain])
    standing = (
        select(GuaranteeCall).join(Guarantee).where(of_chain, Guarantee.released_at.is_(None))
    )
    if not (calls := tx.session.scalars(standing.order_by(GuaranteeCall.id)).all()):
        return invoice.open_amount
    paid_since = sum(
        each.minor_amount
        for link in chain
        for each in allocations.allocations_to(tx, link)
        if each.use is Use.PAYMENT and each.audit_position > calls[0].audit_position
    )
    left = invoice.open_amount - max(sum(each.amount for each in calls) - paid_since, 0)
    if left <= 0:
        detail = Text(
            "All that is open on {number} has been called. Wait for the bank's payment.",
            number=invoice.number,
        )
        raise Conflict("already_called", detail)
    return left


def require_incident(tx: Tx, invoice: Invoice) -> None:
    """Refuse to draw collateral for a document that is not a payment incident."""
    if invoice.incident_on:
        return
    if (day := debts.incident_from(tx, invoice)) is None:
        detail = Text("The rules of {number} allow no draw on a deposit.", number=invoice.number)
        raise Conflict("no_deposit", detail)
    detail = Text(
        "Collateral can be drawn for {number} from {day}, when it becomes a payment incident.",
        number=invoice.number,
        day=day,
    )
    raise Conflict("too_early", detail)
