"""Turns lines into a numbered, stored document. The caller holds the lock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import select

from app.db.tables.billing import Counter, Invoice
from app.db.tables.borders import RulebookText
from app.db.tables.participants import Participant
from app.domain import vat
from app.domain.auctions import HOME
from app.domain.errors import Conflict
from app.domain.invoices import INTEREST_SERIES, Annex, Document, Kind, Line, Tax
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.periods import Period
from app.domain.rates import Series
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.domain.vat import Treatment
from app.formats.pdf.invoice import render_invoice
from app.rulebooks import loader
from app.usecases.billing import allocations, issuers, rates
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import participants


@dataclass(frozen=True, slots=True)
class Draft:
    """A credit note takes its parties and its tax from its `original`, where it has one."""

    kind: Kind
    rulebook_text: RulebookText
    participant: Participant
    border: str
    delivery: Period
    supplied_on: date
    due_on: date
    lines: Sequence[Line]
    annexes: Sequence[Annex] = ()
    original: Invoice | None = None
    replaces: Invoice | None = None
    notes: Sequence[str] = ()
    stated_vat: int | None = None
    compensates: bool = False
    nets: bool = False

    @property
    def rulebook(self) -> Rulebook:
        return loader.parse(self.rulebook_text.text)

    @property
    def net(self) -> int:
        return sum(line.net for line in self.lines)


def _tax(tx: Tx, draft: Draft) -> Tax:
    if draft.kind is Kind.INTEREST:
        return Tax(None)
    if draft.original:
        return draft.original.document.tax
    buyer, issuer = draft.participant, draft.rulebook.billing.issuer
    treatment = vat.treatment(issuer, buyer.country, buyer.vat_id, draft.supplied_on)
    if treatment is not Treatment.STANDARD:
        return Tax(treatment)
    percent = rates.rate_on(tx, rates.vat_series(issuer), draft.supplied_on)
    in_forints = issuer == HOME and draft.rulebook.currency is not Currency.HUF
    return Tax(
        treatment, percent, rates.rate_on(tx, Series.EUR_HUF, tx.today) if in_forints else None
    )


def compose(tx: Tx, draft: Draft) -> Document:
    """The document without its number. A missing rate or issuer raises `Conflict`."""
    corrects = draft.original if draft.kind is Kind.CREDIT_NOTE else None
    seller = issuers.seller(tx, draft.rulebook.billing.issuer)
    buyer = corrects.document.buyer if corrects else participants.party(draft.participant)
    is_domestic = draft.kind is Kind.INVOICE and seller.country == buyer.country == HOME
    if is_domestic and not (buyer.tax_number or buyer.vat_id or tx.installation.sandbox):
        detail = Text(
            "A domestic invoice needs the tax number of {name}. Have the office enter it.",
            name=buyer.name,
        )
        raise Conflict("tax_number_missing", detail)
    return Document(
        kind=draft.kind,
        seller=seller,
        buyer=buyer,
        tax=_tax(tx, draft),
        number="",
        issued_on=tx.today,
        supplied_on=draft.supplied_on,
        due_on=draft.due_on,
        currency=draft.rulebook.currency,
        lines=draft.lines,
        annexes=draft.annexes,
        specimen=tx.installation.sandbox,
        original=draft.original.number if draft.original else None,
        notes=draft.notes,
        stated_vat=draft.stated_vat,
    )


def _next_number(tx: Tx, document: Document) -> str:
    """What bears no VAT is no invoice in law, and would leave gaps among the invoices."""
    kind = "" if document.tax.treatment else INTEREST_SERIES
    series = f"{document.seller.country}{kind}-{tx.today.year}"
    counter = tx.session.get(Counter, series) or Counter(series=series, last=0)
    counter.last += 1
    tx.session.add(counter)
    return f"{series}-{counter.last:06}"


def _credits_to_net(tx: Tx, draft: Draft) -> list[Invoice]:
    if draft.kind is not Kind.INVOICE:
        return []
    waiting = select(Invoice).where(
        Invoice.participant_id == draft.participant.id, Invoice.nets, Invoice.open_amount < 0
    )
    return [
        each
        for each in tx.session.scalars(waiting.order_by(Invoice.id))
        if (each.rulebook.id, each.currency) == (draft.rulebook.id, draft.rulebook.currency)
    ]


def issue(tx: Tx, draft: Draft) -> Invoice:
    """The number, the row and the PDF commit together, so a failure leaves no gap."""
    document, credits = compose(tx, draft), _credits_to_net(tx, draft)
    netted, left = [], document.gross
    for credit in credits:
        if amount := min(-credit.open_amount, left):
            netted.append((credit.number, amount))
            left -= amount
    document = replace(document, number=_next_number(tx, document), netted=netted)
    copied = ("number", "kind", "currency", "net", "vat", "gross", "issued_on", "due_on")
    invoice = Invoice(
        **{name: getattr(document, name) for name in copied},
        issuer=document.seller.country,
        participant_id=draft.participant.id,
        border=draft.border,
        rulebook_text_id=draft.rulebook_text.id,
        original_id=draft.original.id if draft.original else None,
        replaces_id=draft.replaces.id if draft.replaces else None,
        compensates=draft.compensates,
        nets=draft.nets,
        first_day=draft.delivery.first_day,
        last_day=draft.delivery.last_day,
        open_amount=document.gross,
        payable_by=document.due_on,
        content=document.stored(),
        pdf=render_invoice(document),
    )
    tx.audit("invoice.issued", invoice.number, [invoice], participant=draft.participant.eic)
    tx.session.flush()
    for credit in credits:
        allocations.net(tx, credit, invoice)
    _tell(tx, invoice)
    return invoice


def _tell(tx: Tx, invoice: Invoice) -> None:
    number, shown = invoice.number, invoice.currency.shown
    subject = {
        Kind.INVOICE: Text("Invoice {number}", number=number),
        Kind.CREDIT_NOTE: Text("Credit note {number}", number=number),
        Kind.INTEREST: Text("Interest notice {number}", number=number),
    }[invoice.kind]
    body = Text("{subject} is issued, for {gross}.", subject=subject, gross=shown(invoice.gross))
    if invoice.open_amount > 0:
        due = Text(
            "{amount} is due on {day}.", amount=shown(invoice.open_amount), day=invoice.due_on
        )
        body = Text.joined([body, due])
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, subject, body)


@dataclass(frozen=True, slots=True)
class Job:
    """A document that is due. `draft` may raise `Conflict`, or find that nothing is owed."""

    key: str
    participant: Participant
    draft: Callable[[], Draft | None]
    finish: Callable[[Invoice | None], None]
