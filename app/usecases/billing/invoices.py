"""Reading issued documents."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from sqlalchemy import Select, select
from sqlalchemy.orm import lazyload, undefer

from app.db.search import mentions
from app.db.tables.billing import Invoice, Objection
from app.db.tables.monthly_statements import MonthlyStatement, StatementPart
from app.db.tables.participants import Participant
from app.db.tables.payments import Allocation
from app.domain.access import Permission
from app.domain.errors import Conflict, NotFound, TooLarge
from app.domain.invoices import Kind
from app.domain.periods import Period
from app.domain.receivables import Credit, Creditable, State
from app.domain.text import Text
from app.formats.archives import zipped
from app.formats.cii import has_cii, render_cii
from app.formats.pdf.archive import embedded_xml
from app.usecases.billing.due_days import billing_calendar
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query

MAX_DOCUMENTS_IN_FILE = 2000


@dataclass(frozen=True, slots=True)
class InvoiceFilter:
    """`period` goes by the day of issue. The status `open` includes what is overdue."""

    participant: str | None = None
    border: str | None = None
    period: Period | None = None
    status: str | None = None
    kind: Kind | None = None
    search: str | None = None


class Listed(NamedTuple):
    invoice: Invoice
    status: State


@dataclass(frozen=True, slots=True)
class InvoiceView:
    invoice: Invoice
    status: State
    allocations: Sequence[Allocation]
    related: Sequence[Invoice]
    objections: Sequence[Objection]
    replaces: Invoice | None
    replaced_by: Invoice | None
    left_to_credit: int
    can_be_reissued: bool
    object_until: date | None
    statement: MonthlyStatement | None


def visible(tx: Tx) -> Select[Invoice]:
    """A participant's users see its own documents, and staff see all."""
    if tx.actor.participant_id is None:
        return select(Invoice)
    return select(Invoice).where(Invoice.participant_id == tx.actor.participant_id)


def load(tx: Tx, invoice_id: int) -> Invoice:
    statement = visible(tx).where(Invoice.id == invoice_id).options(undefer(Invoice.content))
    if invoice := tx.session.scalar(statement):
        return invoice
    raise NotFound(Text("There is no invoice {id}.", id=invoice_id))


def follow_ups(tx: Tx, original: Invoice) -> Sequence[Invoice]:
    """The credit notes and interest notices that name a document."""
    named = select(Invoice).where(Invoice.original_id == original.id).order_by(Invoice.id)
    return tx.session.scalars(named).all()


def credit_notes_for(tx: Tx, original: Invoice) -> list[Invoice]:
    return [each for each in follow_ups(tx, original) if each.kind is Kind.CREDIT_NOTE]


def corrections_of(tx: Tx, original: Invoice) -> list[Invoice]:
    return [each for each in credit_notes_for(tx, original) if not each.compensates]


def cancellations_of(tx: Tx, original: Invoice) -> list[Invoice]:
    """The credit notes that cancel a document. A reissue adds one for the compensated part.

    Older cancellations are not marked as such, so there the last correction counts.
    """
    corrections = corrections_of(tx, original) if original.cancelled else []
    return [each for each in corrections if each.cancels] or corrections[-1:]


def predecessors(tx: Tx, invoice: Invoice) -> list[Invoice]:
    """The cancelled invoices that this one stands for, oldest first."""
    replaced: list[Invoice] = []
    while invoice.replaces_id:
        invoice = tx.session.get_one(Invoice, invoice.replaces_id)
        replaced.insert(0, invoice)
    return replaced


def with_predecessors(tx: Tx, invoice: Invoice) -> list[Invoice]:
    """All the invoices that have billed this debt, oldest first."""
    return [*predecessors(tx, invoice), invoice]


def _inherited_credits(tx: Tx, invoice: Invoice) -> list[Invoice]:
    """Its predecessors' credit notes, back to a cancellation that took compensation back."""
    inherited: list[Invoice] = []
    for each in reversed(predecessors(tx, invoice)):
        notes = credit_notes_for(tx, each)
        if each.net + sum(note.net for note in notes if not note.compensates) > 0:
            break
        inherited[:0] = notes
    return inherited


def counted_credits(tx: Tx, invoice: Invoice, *, for_reissue: bool = False) -> list[Invoice]:
    """The credit notes that lower a document, oldest first."""
    counted = set(creditable(tx, invoice).counted(for_reissue=for_reissue))
    notes = (*_inherited_credits(tx, invoice), *credit_notes_for(tx, invoice))
    return [each for each in notes if credit_of(each) in counted]


def creditable(tx: Tx, invoice: Invoice) -> Creditable:
    """A document with its credit notes, which says how much can still be credited."""
    return _creditable(tx, invoice, credit_notes_for(tx, invoice))


def creditables(tx: Tx, invoice_ids: Select[int | None]) -> dict[int, Creditable]:
    """As `creditable`, for thousands of documents."""
    plain = select(Invoice).options(lazyload("*")).order_by(Invoice.id)
    notes: dict[int | None, list[Invoice]] = defaultdict(list)
    named = plain.where(Invoice.original_id.in_(invoice_ids), Invoice.kind == Kind.CREDIT_NOTE)
    for note in tx.session.scalars(named):
        notes[note.original_id].append(note)
    found = tx.session.scalars(plain.where(Invoice.id.in_(invoice_ids))).all()
    return {each.id: _creditable(tx, each, notes[each.id]) for each in found}


def _creditable(tx: Tx, invoice: Invoice, credit_notes: Sequence[Invoice]) -> Creditable:
    return Creditable(
        invoice.number,
        invoice.kind,
        invoice.currency,
        invoice.net,
        invoice.vat,
        [credit_of(each) for each in credit_notes],
        [credit_of(each) for each in _inherited_credits(tx, invoice)],
        invoice.is_self_billed,
    )


def credit_of(credit_note: Invoice) -> Credit:
    return Credit(-credit_note.net, -credit_note.vat, credit_note.compensates, credit_note.number)


def replacement_of(tx: Tx, original: Invoice) -> Invoice | None:
    return tx.session.scalar(select(Invoice).where(Invoice.replaces_id == original.id))


def can_be_reissued(tx: Tx, invoice: Invoice) -> bool:
    is_invoice = invoice.kind is Kind.INVOICE and invoice.is_for_a_supply
    return is_invoice and invoice.cancelled and replacement_of(tx, invoice) is None


def last_day_to_object(tx: Tx, invoice: Invoice) -> date | None:
    """The last day on which a document can be disputed, or None if its rules set no limit."""
    return billing_calendar(tx, invoice.rulebook, invoice.border).disputed_until(invoice.issued_on)


def filtered(tx: Tx, wanted: InvoiceFilter) -> Select[Invoice]:
    statement = visible(tx)
    for column, value in ((Invoice.border, wanted.border), (Invoice.kind, wanted.kind)):
        if value:
            statement = statement.where(column == value)
    if wanted.participant:
        statement = statement.where(Invoice.participant.has(eic=wanted.participant))
    if period := wanted.period:
        statement = statement.where(Invoice.issued_on.between(period.first_day, period.last_day))
    if wanted.search:
        named = Invoice.participant.has(mentions(wanted.search, Participant.name))
        statement = statement.where(
            mentions(wanted.search, Invoice.number, Invoice.former_number) | named
        )
    if wanted.status:
        by_status = {
            State.PAID: (Invoice.open_amount == 0) & ~Invoice.cancelled,
            State.CANCELLED: (Invoice.open_amount == 0) & Invoice.cancelled,
            State.OPEN: Invoice.unsettled(),
            State.OVERDUE: Invoice.overdue_on(tx.today),
        }
        statement = statement.where(by_status[State(wanted.status)])
    return statement


def for_one_file(tx: Tx, statement: Select[Invoice]) -> Sequence[Invoice]:
    """The documents found, in their order. More than one download holds is refused."""
    found = tx.session.scalars(
        statement.order_by(Invoice.id).limit(MAX_DOCUMENTS_IN_FILE + 1)
    ).all()
    if len(found) > MAX_DOCUMENTS_IN_FILE:
        detail = Text(
            "A file holds {count} documents. Narrow the filter.", count=MAX_DOCUMENTS_IN_FILE
        )
        raise TooLarge("too_many", detail)
    return found


def _listed(tx: Tx, invoice: Invoice) -> Listed:
    return Listed(invoice, invoice.receivable.payment_state(tx.today))


@query(Permission.READ_INVOICES)
def list_invoices(tx: Tx, wanted: InvoiceFilter, paging: Paging) -> Page[Listed]:
    page = page_of(
        tx,
        filtered(tx, wanted).order_by(Invoice.id.desc()),
        paging,
        Invoice.number,
        Invoice.border,
        Invoice.issued_on,
        Invoice.payable_by,
        Invoice.gross,
        Invoice.open_amount,
    )
    return page.map(lambda invoice: _listed(tx, invoice))


@query(Permission.READ_INVOICES)
def get_invoices(tx: Tx, invoice_ids: Sequence[int]) -> list[Listed]:
    found = tx.session.scalars(visible(tx).where(Invoice.id.in_(invoice_ids)).order_by(Invoice.id))
    return [_listed(tx, invoice) for invoice in found]


@query(Permission.READ_INVOICES)
def get_invoice(tx: Tx, invoice_id: int) -> InvoiceView:
    invoice = load(tx, invoice_id)
    original = [load(tx, invoice.original_id)] if invoice.original_id else []
    allocations = select(Allocation).where(Allocation.invoice_id == invoice.id)
    objections = select(Objection).where(Objection.invoice_id == invoice.id)
    return InvoiceView(
        invoice,
        invoice.receivable.payment_state(tx.today),
        tx.session.scalars(allocations.order_by(Allocation.id)).all(),
        [*original, *follow_ups(tx, invoice)],
        tx.session.scalars(objections.order_by(Objection.id)).all(),
        replaces=load(tx, invoice.replaces_id) if invoice.replaces_id else None,
        replaced_by=replacement_of(tx, invoice),
        left_to_credit=creditable(tx, invoice).left().net,
        can_be_reissued=can_be_reissued(tx, invoice),
        statement=tx.session.scalar(
            select(MonthlyStatement).join(StatementPart).filter_by(invoice_id=invoice.id)
        ),
        object_until=last_day_to_object(tx, invoice),
    )


@query(Permission.READ_INVOICES)
def pdf_of(tx: Tx, invoice_id: int) -> tuple[bytes, str]:
    invoice = load(tx, invoice_id)
    return invoice.pdf, f"{invoice.number}.pdf"


@query(Permission.READ_INVOICES)
def xml_of(tx: Tx, invoice_id: int) -> tuple[bytes, str]:
    """The XML inside the PDF. For an older PDF that has none, it is written from the content."""
    invoice = load(tx, invoice_id)
    if not has_cii(invoice.document):
        detail = Text("This is no invoice, so it has no electronic form. Download the PDF.")
        raise Conflict("not_an_invoice", detail)
    xml = embedded_xml(invoice.pdf) or render_cii(invoice.document)
    return xml, f"{invoice.number}-en16931.xml"


@query(Permission.READ_INVOICES)
def pdfs_of(tx: Tx, wanted: InvoiceFilter) -> tuple[bytes, str]:
    found = for_one_file(tx, filtered(tx, wanted))
    stored = select(Invoice.number, Invoice.pdf).where(Invoice.id.in_([each.id for each in found]))
    rows = tx.session.execute(stored.order_by(Invoice.id).execution_options(yield_per=50))
    return zipped((f"{number}.pdf", pdf) for number, pdf in rows), "invoices.zip"
