"""Payments that a bank took back."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import timedelta
from decimal import Decimal

from sqlalchemy import ColumnElement, select, union_all

from app.db.bulk import in_batches
from app.db.tables.bank import ImportedEntry
from app.db.tables.frame import AuditEntry
from app.db.tables.payments import Allocation, Payment
from app.domain import bank_matching
from app.domain.access import Permission
from app.domain.bank_matching import MAX_AGE_AT_REVERSAL, Found, Recorded
from app.domain.payments import PaymentStatus
from app.domain.statements import BankEntry
from app.usecases.bank import records
from app.usecases.bank.records import Sum
from app.usecases.frame.bulk import Drafting
from app.usecases.frame.service import Tx, query

_SHOWN_FOR, _MOST_SHOWN = timedelta(days=14), 50
_UNDONE = (PaymentStatus.VOIDED, PaymentStatus.REVERSED)


def _may_take_back(entry: BankEntry) -> bool:
    return entry.is_reversal or (entry.amount < 0 and bool(entry.numbers))


class Reversible:
    """The payments that some entries may take back: those that stand, with the opposite amount.

    They are loaded together. Later only those are read again that the import itself has touched.
    """

    def __init__(self, drafting: Drafting, entries: Sequence[BankEntry]) -> None:
        self._drafting, self._tx = drafting, drafting.tx
        takers = list(filter(_may_take_back, entries))
        self._standing: dict[Sum, dict[int, tuple[Payment, Recorded]]] = {
            (-each.amount, each.currency): {} for each in takers
        }
        self._outdated: set[Sum] = set()
        self._read_up_to = self._tx.installation.audit_position
        if days := [each.booked_on for each in takers]:
            self._load(Payment.paid_on.between(min(days) - MAX_AGE_AT_REVERSAL, max(days)))

    def numbers(self) -> set[str]:
        """The numbers of the documents that these payments have settled or name."""
        standing = (each for same in self._standing.values() for _, each in same.values())
        return {number for each in standing for number in each.numbers}

    def original_of(self, entry: BankEntry, holders: Collection[str]) -> Found:
        """The payment that an entry takes back, on an account of the same issuer."""
        opposite = (-entry.amount, entry.currency)
        if opposite not in self._standing or not _may_take_back(entry):
            return Found()
        if opposite in self._outdated:
            self._catch_up()
        earlier = [
            recorded
            for payment, recorded in self._standing[opposite].values()
            if entry.booked_on - MAX_AGE_AT_REVERSAL <= recorded.day <= entry.booked_on
            and (payment.issuer is None or payment.issuer in holders)
        ]
        return bank_matching.reversed_by(entry, earlier)

    def note_seen(self, amount: Decimal, currency: str) -> None:
        """Note that the import touched a payment of this amount, so that those are read again."""
        self._outdated.add((amount, currency))

    def take(self, entry: BankEntry, recorded: Recorded) -> Payment:
        """The row that an entry reverses."""
        payment, _ = self._standing[-entry.amount, entry.currency].pop(recorded.id)
        if payment.is_refund:
            # Undoing it also changes the payment that it came from, which has another amount.
            self._outdated.update(self._standing)
        return payment

    def _catch_up(self) -> None:
        self._drafting.store_so_far()
        links = (
            (ImportedEntry.payment_id, ImportedEntry),
            (Allocation.payment_id, Allocation),
            (Payment.reverses_id, Payment),
        )
        touched = (select(key).where(t.audit_position > self._read_up_to) for key, t in links)
        self._load(Payment.id.in_(union_all(*touched)))
        self._read_up_to = self._tx.installation.audit_position
        self._outdated.clear()

    def _load(self, wanted: ColumnElement[bool]) -> None:
        session, light = self._tx.session, select(Payment).options(Payment.without_documents())
        found = [
            each
            for narrowed in records.with_amounts(amount for amount, _ in self._standing)
            for each in session.scalars(light.where(wanted, narrowed).order_by(Payment.id))
            if (each.amount, each.currency) in self._standing
        ]
        references = _stated_references(self._tx, found)
        reversed_ids = _ids_with_a_reversal(self._tx, found)
        for payment, recorded in zip(found, records.of_payments(self._tx, found), strict=True):
            same = self._standing[payment.amount, payment.currency]
            if payment.id in reversed_ids or payment.status in _UNDONE:
                same.pop(payment.id, None)
            else:
                stated = " ".join(references[payment.id])
                same[payment.id] = payment, recorded._replace(bank_reference=stated)


def _ids_with_a_reversal(tx: Tx, payments: Sequence[Payment]) -> set[int | None]:
    """The status does not show them all: a reversal that could undo nothing leaves it as is."""
    originals = select(Payment.reverses_id).where(Payment.bank_key.is_not(None))
    return {
        key
        for batch in in_batches(each.id for each in payments)
        for key in tx.session.scalars(originals.where(Payment.reverses_id.in_(batch)))
    }


def _stated_references(tx: Tx, payments: Sequence[Payment]) -> dict[int | None, list[str]]:
    references = defaultdict(list)
    stated = select(ImportedEntry.payment_id, ImportedEntry.bank_reference)
    for batch in in_batches(each.id for each in payments):
        for key, reference in tx.session.execute(stated.where(ImportedEntry.payment_id.in_(batch))):
            references[key].append(reference)
    return references


@query(Permission.READ_BOOKS)
def recent_reversals(tx: Tx) -> Sequence[Payment]:
    """The reversals that imports tied to their payments in the last two weeks, the newest first."""
    recent = (
        select(Payment)
        .join(AuditEntry, AuditEntry.position == Payment.audit_position)
        .where(
            Payment.reverses_id.is_not(None),
            Payment.bank_key.is_not(None),
            AuditEntry.at >= tx.now - _SHOWN_FOR,
        )
    )
    return tx.session.scalars(recent.order_by(Payment.id.desc()).limit(_MOST_SHOWN)).all()
