"""Turns a billable item into a numbered, stored document. `issue` needs the lock."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import select

from app.db.tables.billing import Counter, Invoice
from app.domain import parties, receivables
from app.domain.errors import Conflict
from app.domain.invoices import Document, IncomeAccount, Kind, Line, Party
from app.domain.lines import excess_over, relating_to
from app.domain.messages import Topic
from app.domain.text import Text
from app.domain.vat import HUNGARY
from app.translations import line_names
from app.usecases.billing import allocations, invoices, taxation
from app.usecases.billing.printing import Draft, Press, Printed
from app.usecases.billing.sources import BillableItem
from app.usecases.borders import offices
from app.usecases.borders.market import operator
from app.usecases.frame.service import Tx
from app.usecases.issuers import issuers
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.tax import queueing

_REST = Text("Credit beyond the month's instalment")
_EXCESS = Text("Excess over what is left of the invoice")


def split(tx: Tx, item: BillableItem) -> list[BillableItem]:
    """The item, and a credit note for each other instalment that takes a part of it."""
    if not (item.original and item.instalments):
        return [item]
    excess = invoices.creditable(tx, item.original).excess_of(-item.net)
    if not excess:
        return [item]
    parts = receivables.spread(excess, [invoices.creditable(tx, each) for each in item.instalments])
    detail = f"{item.delivery.first_day} – {item.delivery.last_day} · {item.original.number}"
    rests = {
        invoice.number: replace(
            item,
            original=invoice,
            lines=[relating_to(Line.lump_sum(*line_names(_REST), detail, -part), item.lines[-1:])],
        )
        for invoice, part in zip(item.instalments, parts, strict=True)
        if part
    }
    words = offices.wording_of(tx, item.rulebook)
    notes = [
        words.stacked(
            Text(
                "What exceeds the month's instalment is credited against invoice {number}.",
                number=number,
            )
        )
        for number in rests
    ]
    return [replace(item, notes=[*notes, *item.notes]), *rests.values()]


def compose(tx: Tx, item: BillableItem) -> Document:
    """The document without its number. A missing rate, issuer or tax number raises `Conflict`."""
    document = _unnumbered(tx, item)
    # All numbers of a series are equally long, so serial 0 shows whether NAV could take it.
    queueing.check(tx, document.numbered(0), item.participant, item.amends)
    return document


def _company(tx: Tx, item: BillableItem) -> Party:
    """The participant as the document names it. A correction copies it from its original."""
    if item.corrects:
        return parties.in_normal_form(item.corrects.document.company)
    company = participants.buyer(item.participant)
    is_invoice = item.kind is Kind.INVOICE or item.is_self_billed
    office = offices.existing(tx, item.rulebook.billing.issuer)
    is_domestic = is_invoice and office.country == company.country == HUNGARY
    if is_domestic and not (company.tax_number or company.vat_id or tx.installation.sandbox):
        detail = Text(
            "A domestic invoice needs the tax number of {name}. Have the office enter it.",
            name=company.name,
        )
        raise Conflict("tax_number_missing", detail)
    return company


def _unnumbered(tx: Tx, item: BillableItem) -> Document:
    office = issuers.seller(tx, item.rulebook.billing.issuer, item.rulebook.currency)
    company = _company(tx, item)
    seller, buyer = (company, office) if item.is_self_billed else (office, company)
    document = Document(
        kind=item.kind,
        seller=seller,
        buyer=buyer,
        tax=taxation.tax_on(tx, item, company),
        number="",
        issued_on=tx.today,
        supplied_on=taxation.supplied_on(item),
        due_on=item.due_on,
        currency=item.rulebook.currency,
        lines=item.lines,
        annexes=item.annexes,
        specimen=tx.installation.sandbox,
        original=item.original.number if item.original else None,
        notes=item.notes,
        delivery=item.delivery,
        original_issued_on=item.original.issued_on if item.original else None,
        replaces=item.replaces.number if item.replaces else None,
        replaces_issued_on=item.replaces.issued_on if item.replaces else None,
        languages=tuple(offices.existing(tx, item.rulebook.billing.issuer).languages),
        office_id=item.rulebook.billing.issuer,
        cancels=item.cancels,
        supplier_id=item.participant.id if item.is_self_billed else None,
        former_number=(item.corrects or item).former_number,
    )
    if item.corrects and not item.is_self_billed:
        return _limited_to_what_is_left(tx, document, item.corrects, item.passes_compensation)
    return document


def _limited_to_what_is_left(
    tx: Tx, credit_note: Document, original: Invoice, for_reissue: bool
) -> Document:
    """A credit note that would exceed what is left of its original gets lines that lower it."""
    granted = invoices.creditable(tx, original).grant(
        -credit_note.net, credit_note.tax.percent, for_reissue=for_reissue
    )
    excess = excess_over(granted.net, credit_note.lines, line_names(_EXCESS), original.number)
    lines = [*credit_note.lines, *excess]
    return replace(credit_note, lines=lines, stated_vat=-granted.vat)


def counter_of(tx: Tx, prefix: str) -> Counter:
    return tx.session.get(Counter, prefix) or Counter(series=prefix, last=0)


def _credit_notes_to_net(tx: Tx, item: BillableItem) -> list[Invoice]:
    if item.kind is not Kind.INVOICE:
        return []
    waiting = select(Invoice).where(
        Invoice.participant_id == item.participant.id, Invoice.nets, Invoice.open_amount < 0
    )
    found = tx.session.scalars(waiting.order_by(Invoice.id))
    netted = (
        each for each in found if receivables.nets_against_next(each.receivable, item.rulebook)
    )
    return list(dict.fromkeys((*_of_same_supply(tx, item), *netted)))


def _of_same_supply(tx: Tx, item: BillableItem) -> list[Invoice]:
    """The documents that a self-billed correction is netted with first, newest first."""
    if not (item.is_self_billed and item.original):
        return []
    return [*reversed(invoices.follow_ups(tx, item.original)), item.original]


def _debts_to_net(tx: Tx, item: BillableItem, credit: int) -> Iterator[tuple[Invoice, int]]:
    for each in _of_same_supply(tx, item):
        if (amount := min(credit, each.open_amount)) > 0:
            credit -= amount
            yield each, amount


def _netted_against(tx: Tx, original: Invoice, credit: int) -> list[tuple[str, int]]:
    """How much of a new credit note its original takes, after those that wait already."""
    waiting = sum(each.open_amount for each in invoices.credit_notes_for(tx, original))
    amount = min(credit, original.open_amount + waiting)
    return [(original.number, -amount)] if amount > 0 else []


def draft(tx: Tx, item: BillableItem) -> Draft:
    """The document as it would be issued next. This only reads."""
    return _draft(tx, item, _credit_notes_to_net(tx, item))


def _draft(tx: Tx, item: BillableItem, credit_notes: Sequence[Invoice]) -> Draft:
    document = _unnumbered(tx, item)
    netting = receivables.netting(document.gross, [each.receivable for each in credit_notes])
    netted = [(credit_note.number, amount) for credit_note, amount in netting]
    netted += ((each.number, -part) for each, part in _debts_to_net(tx, item, -document.gross))
    if item.original and item.settles_original:
        netted = _netted_against(tx, item.original, -document.gross)
    serial = counter_of(tx, document.number_prefix).last + 1
    document = replace(document, netted=netted).numbered(serial)
    is_final = not (item.for_reissue or item.income_account is IncomeAccount.COMPENSATION)
    filing = queueing.filing(tx, document, item.participant, item.amends, is_final=is_final)
    return Draft(document, filing, operator(tx).letterhead)


def issue(tx: Tx, item: BillableItem, press: Press) -> Invoice:
    """The number, the row and the PDF commit together, so a failure leaves no gap."""
    credit_notes = _credit_notes_to_net(tx, item)
    printed = press.take(_draft(tx, item, credit_notes))
    counter = counter_of(tx, printed.draft.document.number_prefix)
    counter.last += 1
    tx.session.add(counter)
    invoice = _row(item, printed)
    tx.audit("invoice.issued", invoice.number, [invoice], participant=item.participant.eic)
    tx.session.flush()
    if printed.nav:
        queueing.add(tx, invoice, printed.nav)
    allocations.net(tx, invoice, credit_notes)
    for debt, _ in list(_debts_to_net(tx, item, -invoice.gross)):
        allocations.net(tx, debt, [invoice])
    _tell_participant(tx, invoice)
    return invoice


def _row(item: BillableItem, printed: Printed) -> Invoice:
    document = printed.draft.document
    return Invoice(
        number=document.number,
        kind=document.kind,
        currency=document.currency,
        net=document.net,
        vat=document.vat,
        gross=document.gross,
        issued_on=document.issued_on,
        due_on=document.due_on,
        issuer=document.issuer,
        participant_id=item.participant.id,
        border=item.border,
        rulebook_text_id=item.rulebook_text.id,
        original_id=item.original.id if item.original else None,
        replaces_id=item.replaces.id if item.replaces else None,
        former_number=item.former_number,
        compensates=item.income_account is IncomeAccount.COMPENSATION,
        cancels=item.cancels or None,
        nets=item.nets,
        first_day=item.delivery.first_day,
        last_day=item.delivery.last_day,
        open_amount=document.gross,
        payable_by=document.due_on,
        content=printed.stored,
        pdf=printed.pdf,
    )


def _tell_participant(tx: Tx, invoice: Invoice) -> None:
    subject, body = _about_issue(invoice)
    if invoice.open_amount > 0:
        amount = invoice.currency.shown(invoice.open_amount)
        due = Text("{amount} is due on {day}.", amount=amount, day=invoice.due_on)
        body = Text.joined([body, due])
    elif invoice.kind is Kind.INVOICE and invoice.gross:
        body = Text.joined([body, Text("It is netted in full, so there is nothing to pay.")])
    messages.tell(
        tx, [invoice.participant_id], Topic.BILLING, subject, body, invoice_ids=[invoice.id]
    )


def _about_issue(invoice: Invoice) -> tuple[Text, Text]:
    """The subject and the first sentence of the message about a new document."""
    number, gross = invoice.number, invoice.currency.shown(invoice.gross)
    if invoice.former_number:
        return Text("Opening balance {number}", number=number), Text(
            "{amount} of {former} was still open, and is carried over as {number}.",
            amount=gross,
            former=invoice.former_number,
            number=number,
        )
    if invoice.is_self_billed:
        return _about_self_billed(invoice)
    return {
        Kind.INVOICE: (
            Text("Invoice {number}", number=number),
            Text("Invoice {number} is issued, for {amount}.", number=number, amount=gross),
        ),
        Kind.CREDIT_NOTE: (
            Text("Credit note {number}", number=number),
            Text("Credit note {number} is issued, for {amount}.", number=number, amount=gross),
        ),
        Kind.INTEREST: (
            Text("Interest notice {number}", number=number),
            Text("Interest notice {number} is issued, for {amount}.", number=number, amount=gross),
        ),
    }[invoice.kind]


def _about_self_billed(invoice: Invoice) -> tuple[Text, Text]:
    number, amount = invoice.number, invoice.currency.shown(abs(invoice.gross))
    subject = Text("Self-billed invoice {number}", number=number)
    if invoice.original_id:
        subject = Text("Self-billed correction {number}", number=number)
    if invoice.gross > 0:
        return subject, Text(
            "{number} is issued in your name. It lowers what we pay you by {amount}.",
            number=number,
            amount=amount,
        )
    return subject, Text(
        "{number} is issued in your name, for {amount} in your favour.",
        number=number,
        amount=amount,
    )
