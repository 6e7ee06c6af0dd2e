"""Books the payments of a bank statement, which may have thousands."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from app.db.bulk import Values
from app.db.tables.billing import Invoice
from app.db.tables.payments import Payment
from app.domain.messages import Topic
from app.domain.payments import Use
from app.domain.receivables import Remainder
from app.domain.statements import BankEntry
from app.domain.text import Text
from app.usecases.billing.settling_in_bulk import Documents
from app.usecases.frame.bulk import Drafting
from app.usecases.messages import messages
from app.usecases.payments import payments, undoing


class Bookings:
    """Books payments as plain rows in a draft. `numbers` name all the documents concerned.

    A reversal that reaches a credit note, a refund or a deposit is rare, so `undoing` does it.
    """

    def __init__(self, drafting: Drafting, numbers: Collection[str]) -> None:
        self._drafting, self._tx, self._draft = drafting, drafting.tx, drafting.draft
        self.documents = Documents(self._tx, self._draft, numbers)

    def book(self, entry: BankEntry, origin: payments.Origin) -> Values:
        payment = payments.values_of(entry, origin) | {"id": self._draft.new_id(Payment)}
        subject = payments.audit_subject(entry)
        self._draft.audit(payments.BOOKED, subject, {Payment: [payment]}, amount=entry.amount)
        return payment

    def put_to(self, payment: Values, invoices: Sequence[Invoice]) -> Decimal | None:
        """As `payments.put_to`, for documents that it suits. Returns what is left of it."""
        for invoice in invoices:
            payment["participant_id"] = invoice.participant_id
            remainder = Remainder(payment["unassigned"] or Decimal(0), payment["currency"])
            if amount := remainder.settles(invoice.receivable):
                self.documents.settle(invoice, amount, payment)
                self._tell(invoice, payments.advice(invoice, amount, payment["paid_on"]))
        left: Decimal | None = payment["unassigned"]
        return left

    def reverse(self, reversal: Values, original: Payment) -> Decimal | None:
        """As `undoing.reverse`. Returns what is left of the reversal."""
        if not self._is_simple_to_reverse(original):
            return self._reverse_in_session(reversal["id"], original)
        reversal["participant_id"] = original.participant_id
        self.documents.reverse(original, reversal)
        for document in original.settled:
            self._tell(
                document, undoing.advice_of_reversal(document, original, reversal["paid_on"])
            )
        return None

    def _is_simple_to_reverse(self, payment: Payment) -> bool:
        """Its reversal changes only itself and the invoices that it paid."""
        is_only_matched = payment.uses.keys() <= {Use.PAYMENT}
        return is_only_matched and all(map(self.documents.reopens_alone, payment.settled))

    def _reverse_in_session(self, reversal_id: int, original: Payment) -> Decimal | None:
        self._drafting.store_so_far()
        reversal = payments.load(self._tx, reversal_id)
        last_entry = self._tx.installation.audit_position
        undoing.reverse(self._tx, reversal, original)
        self._tx.session.flush()
        self.documents.catch_up(last_entry)
        return reversal.unassigned

    def _tell(self, invoice: Invoice, advice: tuple[Text, Text]) -> None:
        messages.tell_in_bulk(
            self._tx, self._draft, [invoice.participant_id], Topic.BILLING, *advice
        )
