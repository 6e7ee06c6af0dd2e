"""Money that moved, what it was used for, and deposits."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from sqlalchemy import ColumnElement, ForeignKey, ScalarSelect, case, func, select
from sqlalchemy.orm import (
    Mapped,
    aliased,
    column_property,
    mapped_column,
    relationship,
    selectinload,
)
from sqlalchemy.orm.interfaces import ORMOption

from app.db.tables.base import Big, Key, Sealed
from app.db.tables.billing import Invoice
from app.db.tables.issuers import Office
from app.db.tables.participants import Participant
from app.domain.money import Currency
from app.domain.payments import PaymentStatus, Use, standing_uses, status_of
from app.domain.receivables import Remainder, minor_units
from app.domain.text import Text

# The only office that asked for deposits before their entries named an issuer.
_FIRST_DEPOSIT_KEEPER = "SK"


class Payment(Sealed):
    """Money as the bank booked it. `unassigned` is the amount less its allocations, None for 0."""

    __tablename__ = "payments"
    sealed_columns = ("amount", "currency", "paid_on", "reference", "counterparty", "bank_key")
    sealed_if_set = ("issuer", "account", "reverses_id", "doubt")

    id: Mapped[Key]
    amount: Mapped[Decimal]
    currency: Mapped[str]
    paid_on: Mapped[date] = mapped_column(index=True)
    reference: Mapped[str]
    counterparty: Mapped[str]
    # What makes a statement's entry the same one when it is imported again.
    bank_key: Mapped[str | None] = mapped_column(unique=True)
    # The key of the statement's entry that confirmed a payment which was entered by hand.
    confirmed_by: Mapped[str | None] = mapped_column(unique=True)
    participant_id: Mapped[int | None] = mapped_column(ForeignKey("participants.id"), index=True)
    unassigned: Mapped[Decimal | None] = mapped_column(index=True)
    # The issuer and the IBAN on which it moved, where they are known. See `books_issuer`.
    issuer: Mapped[str | None]
    account: Mapped[str | None]
    # The payment that it refunds, voids or reverses. See `original_id`.
    reverses_id: Mapped[int | None] = mapped_column(ForeignKey("payments.id"), index=True)
    # Why the import left it in the queue.
    doubt: Mapped[Text | None]

    if TYPE_CHECKING:
        # Mapped at the end of this module, since they need the allocations' table.
        original_id: Mapped[int | None]
        books_issuer: Mapped[str]
        entered_for_participant_id: Mapped[int | None]

    participant: Mapped[Participant | None] = relationship(lazy="joined")
    allocations: Mapped[list["Allocation"]] = relationship(
        lazy="selectin", order_by="Allocation.id", viewonly=True
    )

    @classmethod
    def without_documents(cls) -> ORMOption:
        """A loading option that leaves out the allocations' documents."""
        return selectinload(cls.allocations).lazyload(Allocation.invoice)

    @property
    def remainder(self) -> Remainder:
        return Remainder(self.unassigned or Decimal(0), self.currency)

    @property
    def uses(self) -> dict[Use, Decimal]:
        return standing_uses((each.use, each.amount) for each in self.allocations)

    @property
    def status(self) -> PaymentStatus:
        return status_of(self.amount, self.uses.items())

    @property
    def settled(self) -> dict[Invoice, Decimal]:
        """How much of it each document has, without matches that were undone."""
        totals: dict[Invoice, Decimal] = defaultdict(Decimal)
        for each in self.allocations:
            if each.invoice:
                totals[each.invoice] += each.amount
        return {document: total for document, total in totals.items() if total}

    @property
    def use_to_undo(self) -> Use | None:
        """The use that an undo takes back next.

        A deposit comes last and by itself, since undoing it changes what its owner may bid for.
        """
        if self.is_refund and self.bank_key:
            return Use.REFUND
        undoable = (Use.PAYMENT, Use.SET_ASIDE, Use.TO_DEPOSIT)
        return next((use for use in undoable if use in self.uses), None)

    @property
    def is_refund(self) -> bool:
        """Whether it sends back the rest of another payment, and has not been undone."""
        return self.amount < 0 and Use.REFUND in self.uses

    @property
    def is_recorded_refund(self) -> bool:
        return self.is_refund and not self.bank_key

    @property
    def can_be_restored(self) -> bool:
        """Whether it is void, and is not one of our own counter-entries."""
        return self.status is PaymentStatus.VOIDED and bool(self.bank_key or not self.original_id)

    @property
    def shown_reference(self) -> Text:
        """The reference to show. We wrote those of counter-entries, so they are translated."""
        if self.bank_key or not self.original_id:
            return Text.verbatim(self.reference)
        if self.allocations[0].use is Use.REFUND:
            return Text("Refund of payment {id}", id=self.original_id)
        return Text("Voids payment {id}", id=self.original_id)

    @property
    def is_on_a_statement(self) -> bool:
        return bool(self.bank_key or self.confirmed_by)


class Allocation(Sealed):
    """Money put to one use. It lowers its document's open amount; a negative one undoes that."""

    __tablename__ = "allocations"
    sealed_columns = ("use", "payment_id", "invoice_id", "amount", "currency", "day", "note")
    sealed_if_set = ("decided_on", "issuer")

    id: Mapped[Key]
    use: Mapped[Use]
    payment_id: Mapped[int | None] = mapped_column(ForeignKey("payments.id"), index=True)
    invoice_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"), index=True)
    amount: Mapped[Decimal]
    currency: Mapped[str]
    day: Mapped[date] = mapped_column(index=True)
    # Set where the use was decided on a later day than its payment was entered. The books go by
    # that day, so that a closed month stays as it was. Interest goes by `day`.
    decided_on: Mapped[date | None] = mapped_column(index=True)
    note: Mapped[str]
    # The issuer of its document, or else of its payment. Null before schema 0005.
    issuer: Mapped[str | None]

    # Not joined: for an outer join to a document and its own joins, SQLite reads every document.
    invoice: Mapped[Invoice | None] = relationship(lazy="selectin")

    @property
    def minor_amount(self) -> int:
        """The amount in minor units. Only for a document: other uses may be in any currency."""
        return minor_units(self.amount, Currency(self.currency))

    @property
    def posted_on(self) -> date:
        return self.decided_on or self.day

    @classmethod
    def posted_between(cls, first: date, last: date) -> ColumnElement[bool]:
        at_once = cls.decided_on.is_(None) & cls.day.between(first, last)
        return at_once | cls.decided_on.between(first, last)


class DepositEntry(Sealed):
    """Euro cents received (positive), or drawn or returned (negative)."""

    __tablename__ = "deposit_entries"
    sealed_columns = ("participant_id", "amount", "booked_on", "note", "by_bank")
    sealed_if_set = ("note_text", "issuer", "reverses_id", "carried_over")

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    amount: Mapped[Big]
    booked_on: Mapped[date]
    note: Mapped[str]
    note_text: Mapped[Text | None]
    # Entered as a bank movement of its own, not taken from a payment or put to an invoice.
    by_bank: Mapped[bool]
    # True for what the former system held, and for the undoing of that.
    carried_over: Mapped[bool | None]
    # The office that keeps the deposit. See `books_issuer`.
    issuer: Mapped[str | None]
    # The entry that this one undoes.
    reverses_id: Mapped[int | None] = mapped_column(ForeignKey("deposit_entries.id"), index=True)
    # The key of the statement's entry that confirmed a movement which was entered by hand.
    confirmed_by: Mapped[str | None] = mapped_column(unique=True)

    @classmethod
    def stands(cls) -> ColumnElement[bool]:
        """The condition that an entry is not undone, and undoes no other."""
        undo = aliased(cls)
        return cls.reverses_id.is_(None) & ~select(undo).where(undo.reverses_id == cls.id).exists()

    @property
    def books_issuer(self) -> str:
        return self.issuer or _FIRST_DEPOSIT_KEEPER

    @property
    def shown_note(self) -> Text:
        return self.note_text or Text.verbatim(self.note)


# What follows derives facts that earlier payments did not store. It reads only rows that never
# change, and no allocation that names an issuer, so a later match cannot change an answer.

_PAYMENTS, _ALLOCATIONS, _INVOICES = Payment.__table__, Allocation.__table__, Invoice.__table__


def _earlier_original() -> ScalarSelect[Any]:
    """The original of an older refund or void: the payment used in the audit entry before it."""
    own, other = _ALLOCATIONS.alias(), _ALLOCATIONS.alias()
    found = select(other.c.payment_id).where(
        own.c.payment_id == _PAYMENTS.c.id,
        own.c.issuer.is_(None),
        own.c.use.in_([Use.REFUND, Use.VOID]),
        other.c.audit_position == own.c.audit_position - 1,
        other.c.use == own.c.use,
    )
    return found.correlate(_PAYMENTS).scalar_subquery()


def _of_document_entered_for(column: str, payment_id: ColumnElement[Any]) -> ScalarSelect[Any]:
    """A column of the document that a payment was entered for by hand, as its reference says."""
    payment, document = _PAYMENTS.alias(), _INVOICES.alias()
    found = select(document.c[column]).where(
        payment.c.id == payment_id,
        payment.c.bank_key.is_(None),
        document.c.number == payment.c.reference,
    )
    return found.correlate(_PAYMENTS).scalar_subquery()


def _issuer_of_earlier_use(payment_id: ColumnElement[Any]) -> ScalarSelect[Any]:
    """The issuer of the first document or deposit that the payment was put to."""
    use, document = _ALLOCATIONS.alias(), _INVOICES.alias()
    issuer = case((use.c.use == Use.TO_DEPOSIT, _FIRST_DEPOSIT_KEEPER), else_=document.c.issuer)
    found = (
        select(issuer)
        .select_from(use.outerjoin(document, document.c.id == use.c.invoice_id))
        .where(use.c.payment_id == payment_id, use.c.issuer.is_(None), issuer.is_not(None))
    )
    return found.order_by(use.c.id).limit(1).correlate(_PAYMENTS).scalar_subquery()


def _books_issuer() -> ColumnElement[str]:
    """The issuer in whose books a payment stands. With nothing to go by, it is the first office."""
    first = func.coalesce(_earlier_original(), _PAYMENTS.c.id)
    return func.coalesce(
        _PAYMENTS.c.issuer,
        _of_document_entered_for("issuer", first),
        _issuer_of_earlier_use(first),
        select(Office.id).where(Office.position == 0).scalar_subquery(),
    )


for _name, _derived in {
    "original_id": func.coalesce(_PAYMENTS.c.reverses_id, _earlier_original()),
    "books_issuer": _books_issuer(),
    "entered_for_participant_id": _of_document_entered_for("participant_id", _PAYMENTS.c.id),
}.items():
    Payment.__mapper__.add_property(_name, column_property(_derived, expire_on_flush=False))
