"""Whether and where a document was mailed, and mailing it again."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.messages import Enclosure, Message
from app.domain.access import Permission
from app.domain.errors import Conflict, NotFound
from app.domain.messages import MailStatus, Topic
from app.domain.text import Text
from app.usecases.frame.service import Tx, command, query, real_time
from app.usecases.messages import mail, messages

_MOST_LISTED = 100


class Mailing(NamedTuple):
    """A message that encloses a document. One that waits has the `recipients` that it will try."""

    message: Message
    recipients: Sequence[str]

    @property
    def mailed_to(self) -> Sequence[str]:
        return self.message.mailed_to or []


def _invoice(tx: Tx, invoice_id: int) -> Invoice:
    if invoice := tx.session.scalar(select(Invoice).where(Invoice.id == invoice_id)):
        return invoice
    raise NotFound(Text("There is no invoice {id}.", id=invoice_id))


def _enclosing(tx: Tx, invoice: Invoice) -> Sequence[Message]:
    found = select(Message).join(Message.enclosures).where(Enclosure.invoice_id == invoice.id)
    return tx.session.scalars(found.order_by(Message.id.desc()).limit(_MOST_LISTED)).all()


def _mailing(tx: Tx, message: Message) -> Mailing:
    if message.mail_due_at is None:
        return Mailing(message, message.mailed_to or [])
    by_language = mail.owed_to(tx, message)
    return Mailing(message, sorted(to for addresses in by_language.values() for to in addresses))


@query(Permission.READ_BOOKS)
def list_mailings(tx: Tx, invoice_id: int) -> list[Mailing]:
    """Newest first, with the reminders that enclosed it."""
    return [_mailing(tx, each) for each in _enclosing(tx, _invoice(tx, invoice_id))]


@command(Permission.BILL)
def mail_again(tx: Tx, invoice_id: int) -> None:
    """Mail a document to today's billing address. A waiting mail is retried, not doubled."""
    invoice = _invoice(tx, invoice_id)
    if tx.service.settings.mail is None:
        detail = Text("Mail is not set up. Ask an admin, or download the PDF and send it yourself.")
        raise Conflict("mail_not_set_up", detail)
    # A mail of several documents may have no room for this one.
    waiting = [m for m in _enclosing(tx, invoice) if m.mail_due_at and len(m.enclosures) == 1]
    for message in waiting:
        if message.mail_status is MailStatus.FAILING:
            message.mail_due_at = real_time()
    if not waiting:
        _send_copy(tx, invoice)
    tx.audit("invoice.mailed_again", invoice.number)


def _send_copy(tx: Tx, invoice: Invoice) -> None:
    subject = Text("Copy of {number}", number=invoice.number)
    body = Text(
        "This is a copy of {number}, issued on {day} for {amount}. It is no new document.",
        number=invoice.number,
        day=invoice.issued_on,
        amount=invoice.currency.shown(invoice.gross),
    )
    debtor = [invoice.participant_id]
    messages.tell(tx, debtor, Topic.BILLING, subject, body, invoice_ids=[invoice.id])
