"""A participant's objection to an invoice. It never suspends the due day."""

from sqlalchemy import Select, select

from app.db.tables.billing import Objection
from app.domain.access import Permission
from app.domain.errors import Conflict, NotFound
from app.domain.messages import Topic
from app.domain.periods import day_of
from app.domain.text import Text
from app.usecases.billing import invoices
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages


@command(Permission.OBJECT)
def file_objection(tx: Tx, invoice_id: int, text: str) -> int:
    invoice = invoices.load(tx, invoice_id)
    if (last_day := invoices.last_day_to_object(tx, invoice)) and day_of(tx.stamp) > last_day:
        detail = Text(
            "{number} could be disputed until {day}. Write to the office instead.",
            number=invoice.number,
            day=last_day,
        )
        raise Conflict("too_late_to_object", detail)
    objection = Objection(invoice_id=invoice.id, text=text, filed_at=tx.stamp)
    tx.session.add(objection)
    tx.session.flush()
    messages.archive(
        tx,
        invoice.participant_id,
        Topic.BILLING,
        Text("Objection to {number}", number=invoice.number),
        Text.verbatim(text),
    )
    tx.audit("objection.filed", invoice.number, objection=objection.id)
    return objection.id


def _visible(tx: Tx) -> Select[Objection]:
    if tx.actor.participant_id is None:
        return select(Objection)
    return select(Objection).where(Objection.invoice.has(participant_id=tx.actor.participant_id))


def _load(tx: Tx, objection_id: int) -> Objection:
    if objection := tx.session.scalar(_visible(tx).where(Objection.id == objection_id)):
        return objection
    raise NotFound(Text("There is no objection {id}.", id=objection_id))


@command(Permission.BILL)
def answer_objection(tx: Tx, objection_id: int, text: str) -> None:
    objection = _load(tx, objection_id)
    if objection.answered_at:
        raise Conflict("already_answered", Text("This objection has been answered."))
    objection.answer, objection.answered_at = text, tx.now
    invoice = objection.invoice
    subject = Text("Your objection to {number} is answered", number=invoice.number)
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, subject, Text.verbatim(text))
    tx.audit("objection.answered", invoice.number, objection=objection.id)


@query(Permission.READ_INVOICES)
def get_objection(tx: Tx, objection_id: int) -> Objection:
    return _load(tx, objection_id)


@query(Permission.READ_INVOICES)
def list_objections(tx: Tx, paging: Paging, unanswered: bool = False) -> Page[Objection]:
    statement = _visible(tx).order_by(Objection.id.desc())
    if unanswered:
        statement = statement.where(Objection.answer.is_(None))
    return page_of(tx, statement, paging)
