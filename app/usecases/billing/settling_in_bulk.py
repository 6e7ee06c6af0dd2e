"""Settles the documents that a bank statement names, with the payments that it books."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import lazyload, selectinload

from app.db.bulk import Draft, Values, in_batches
from app.db.tables.billing import Invoice
from app.db.tables.payments import Allocation, Payment
from app.domain import receivables
from app.domain.invoices import Kind
from app.domain.money import Currency
from app.domain.payments import Use
from app.usecases.billing import allocations, monthly_statements
from app.usecases.frame.service import Tx


class Documents:
    """The documents with some numbers, and what was paid for them, loaded together.

    Its writes go into a draft, and are those that `allocations` makes one at a time.
    """

    def __init__(self, tx: Tx, draft: Draft, numbers: Collection[str]) -> None:
        self._tx, self._draft = tx, draft
        self._by_number: dict[str, Invoice] = {}
        # By document: the day and the amount of each allocation.
        self._paid: dict[int | None, list[tuple[date, int]]] = defaultdict(list)
        self._credited: set[int | None] = set()
        self._parts = monthly_statements.numbers_on(tx, numbers)
        for batch in in_batches(sorted(self._with_parts(numbers))):
            self._load(batch)

    def _with_parts(self, numbers: Collection[str]) -> set[str]:
        """A monthly statement's number stands for its documents."""
        return {part for each in numbers for part in self._parts.get(each, [each])}

    def _load(self, numbers: Collection[str]) -> None:
        session, named = self._tx.session, select(Invoice).where(Invoice.number.in_(numbers))
        light = named.options(selectinload(Invoice.rulebook_text), lazyload(Invoice.participant))
        found = session.scalars(light.order_by(Invoice.id)).all()
        self._by_number |= {each.number: each for each in found}
        ids = [each.id for each in found]
        self._note_paid(Allocation.invoice_id.in_(ids))
        credited = select(Invoice.original_id).where(Invoice.kind == Kind.CREDIT_NOTE)
        self._credited.update(session.scalars(credited.where(Invoice.original_id.in_(ids))))

    def _note_paid(self, wanted: ColumnElement[bool]) -> None:
        paid = select(Allocation.invoice_id, Allocation.day, Allocation.amount, Allocation.currency)
        paid = paid.where(wanted).order_by(Allocation.id)
        for invoice_id, day, amount, currency in self._tx.session.execute(paid):
            minor = receivables.minor_units(amount, Currency(currency))
            self._paid[invoice_id].append((day, minor))

    def named(self, numbers: Collection[str]) -> dict[str, Invoice]:
        """Those of the numbers that exist, the oldest first."""
        found = filter(None, map(self._by_number.get, self._with_parts(numbers)))
        return {each.number: each for each in sorted(found, key=lambda each: each.id)}

    def reopens_alone(self, document: Invoice) -> bool:
        """Whether it is a loaded invoice with no credit note, so that reopening it nets nothing."""
        is_invoice = document.kind is not Kind.CREDIT_NOTE
        return (
            is_invoice and document.number in self._by_number and document.id not in self._credited
        )

    def catch_up(self, last_entry: int) -> None:
        """Note what was settled through the session, after this audit entry."""
        self._note_paid(
            (Allocation.audit_position > last_entry) & Allocation.invoice_id.is_not(None)
        )

    def settle(self, invoice: Invoice, amount: int, payment: Values) -> None:
        """Lower a document's open amount with a payment that is in the draft."""
        row = allocations.values_of(
            invoice, Use.PAYMENT, amount, payment["paid_on"], payment["id"], ""
        )
        self._allocate(invoice, amount, row | {"decided_on": None})
        payment["unassigned"] = (payment["unassigned"] - row["amount"]) or None

    def reverse(self, original: Payment, reversal: Values) -> None:
        """Undo a stored payment's matches, and use it up against its reversal in the draft."""
        day, left = original.paid_on, original.remainder.amount
        posted = [reversal["paid_on"], *(each.posted_on for each in original.allocations)]
        for document, total in original.settled.items():
            amount = -receivables.minor_units(total, document.currency)
            row = allocations.values_of(
                document, Use.PAYMENT, amount, day, original.id, reversal["reference"]
            )
            row["decided_on"] = allocations.decided_on(self._tx, original, day)
            self._allocate(document, amount, row)
            posted.append(row["decided_on"] or day)
            left -= row["amount"]
        sides = (
            (original.id, original.books_issuer, left),
            (reversal["id"], reversal["issuer"], -left),
        )
        for key, issuer, share in sides:
            row = allocations.values_of_use(
                key, issuer, original.currency, Use.REVERSAL, share, max(posted)
            )
            entry = allocations.audit_of_use(key, Use.REVERSAL)
            self._draft.audit(*entry, {Allocation: [row | {"note": ""}]}, amount=share)
        self._draft.change(original, unassigned=None)
        reversal["unassigned"] = None

    def _allocate(self, invoice: Invoice, amount: int, row: Values) -> None:
        details = {"use": row["use"], "amount": row["amount"]}
        self._draft.audit(allocations.SETTLED, invoice.number, {Allocation: [row]}, **details)
        paid = self._paid[invoice.id]
        paid.append((row["day"], amount))
        after = invoice.receivable.lowered_by(amount, paid)
        self._draft.change(
            invoice,
            open_amount=after.open_amount,
            paid_on=after.paid_on,
            interest_pending=after.bears_interest,
        )
