"""Finds the payments that statements made up to schema 0004, which kept only a hash of each."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain

from sqlalchemy import select

from app.db.chain import digest
from app.db.tables.bank import ImportedEntry
from app.db.tables.payments import Payment
from app.domain.bank_repeats import renumbered
from app.domain.payments import PaymentStatus
from app.domain.statements import BankEntry, FormerReading
from app.usecases.billing.opening_balances import numbering
from app.usecases.frame.service import Tx


def _key(read: FormerReading) -> str:
    texts = (read.reference, read.counterparty, read.bank_reference)
    facts = (read.account, read.amount.normalize(), read.currency, read.booked_on)
    return digest([*facts, *texts, read.ordinal])


class FormerPayments:
    """Such payments on the days of some entries. Each is one entry, or the parts of one batch."""

    def __init__(self, tx: Tx, entries: Sequence[BankEntry]) -> None:
        days = {day for each in entries for day in (each.booked_on, each.stated_on)}
        days |= {each.former.booked_on for each in entries if each.former}
        near = select(Payment).where(Payment.paid_on.between(min(days), max(days)))
        self._numbering = numbering(tx)
        self._by_key: dict[str, Payment] = {}
        for column in (Payment.bank_key, Payment.confirmed_by):
            is_newer = select(ImportedEntry.id).where(ImportedEntry.key == column).exists()
            found = tx.session.scalars(near.where(column.is_not(None), ~is_newer))
            self._by_key |= {getattr(each, column.key): each for each in found}
        self._by_amount: dict[Decimal, dict[str, Payment]] = defaultdict(dict)
        for key, payment in self._by_key.items():
            self._by_amount[payment.amount][key] = payment
        ids = [each.id for each in self._by_key.values()]
        taken = select(ImportedEntry.former_key).where(ImportedEntry.payment_id.in_(ids))
        self._taken = set(tx.session.scalars(taken))

    def take(self, entry: BankEntry) -> tuple[Payment, str] | None:
        """The payment that the entry made, and the `former_key` that ties the two from now on."""
        read = entry.former
        if read is None or read.amount not in self._by_amount:
            return None
        for each in chain([read], renumbered(read, entry)):
            key = _key(each)
            if key in self._by_key and (part := f"{key}/{read.part}") not in self._taken:
                self._taken.add(part)
                return self._by_key[key], part
        return None

    def spare(self, entry: BankEntry) -> Payment | None:
        """A second payment that a known entry made, as overlapping statements once did."""
        key = _key(entry.former) if entry.former else ""
        payment = None if f"{key}/0" in self._taken else self._by_key.get(key)
        return payment if payment and payment.status is not PaymentStatus.VOIDED else None

    def resembling(self, entry: BankEntry) -> Payment | None:
        """An untaken payment that may be this entry, imported before in the bank's other format."""
        if entry.amount not in self._by_amount:
            return None
        read = entry.former or entry
        named = list(entry.numbers)
        for key, each in self._by_amount[entry.amount].items():
            if (
                f"{key}/0" not in self._taken
                and each.currency == entry.currency
                and each.paid_on in (entry.booked_on, entry.stated_on, read.booked_on)
                and (
                    self._numbering.named_in(each.reference) == named
                    or each.reference == read.reference
                )
            ):
                return each
        return None
