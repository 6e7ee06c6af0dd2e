"""Turns lines into a numbered, stored document. The caller holds the lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from app.db.tables.billing import Counter, Invoice
from app.db.tables.participants import Participant
from app.domain import vat
from app.domain.auctions import HOME
from app.domain.invoices import Annex, Document, Kind, Line, Party, Tax
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.rates import Series
from app.domain.vat import Treatment
from app.formats.invoice_pdf import render_invoice
from app.usecases import issuers, messages, rates
from app.usecases.service import Tx


@dataclass(frozen=True, slots=True)
class Draft:
    kind: Kind
    issuer: str
    participant: Participant
    border: str
    currency: Currency
    supplied_on: date
    due_on: date
    lines: Sequence[Line]
    annexes: Sequence[Annex] = ()


def tax_for(tx: Tx, draft: Draft) -> Tax:
    buyer = draft.participant
    treatment = vat.treatment(draft.issuer, buyer.country, buyer.vat_id, draft.supplied_on)
    if treatment is not Treatment.STANDARD:
        return Tax(treatment)
    percent = rates.rate_on(tx, rates.vat_series(draft.issuer), draft.supplied_on)
    in_forints = draft.issuer == HOME and draft.currency is not Currency.HUF
    return Tax(
        treatment, percent, rates.rate_on(tx, Series.EUR_HUF, tx.today) if in_forints else None
    )


def _next_number(tx: Tx, issuer: str) -> str:
    series = f"{issuer}-{tx.today.year}"
    counter = tx.session.get(Counter, series) or Counter(series=series, last=0)
    counter.last += 1
    tx.session.add(counter)
    return f"{series}-{counter.last:06}"


def issue(tx: Tx, draft: Draft) -> Invoice:
    """The number, the row and the PDF commit together, so a failure leaves no gap."""
    buyer = draft.participant
    document = Document(
        kind=draft.kind,
        seller=issuers.seller(tx, draft.issuer),
        tax=tax_for(tx, draft),
        number=_next_number(tx, draft.issuer),
        issued_on=tx.today,
        supplied_on=draft.supplied_on,
        due_on=draft.due_on,
        buyer=Party(
            buyer.name, buyer.address, buyer.country, buyer.tax_number, buyer.vat_id, buyer.eic
        ),
        currency=draft.currency,
        lines=draft.lines,
        annexes=draft.annexes,
        specimen=tx.installation.sandbox,
    )
    copied = ("number", "kind", "currency", "net", "vat", "gross", "issued_on", "due_on")
    invoice = Invoice(
        **{name: getattr(document, name) for name in copied},
        issuer=draft.issuer,
        participant_id=buyer.id,
        border=draft.border,
        open_amount=document.gross,
        content=document.stored(),
        pdf=render_invoice(document),
    )
    tx.audit(
        "invoice.issued", invoice.number, [invoice], participant=buyer.eic, gross=invoice.gross
    )
    tx.session.flush()
    total = document.currency.shown(document.gross)
    body = f"Invoice {document.number} for {total} is due on {document.due_on}."
    messages.tell(tx, [buyer.id], Topic.BILLING, f"Invoice {document.number}", body)
    return invoice
