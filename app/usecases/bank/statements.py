"""Imports bank statements. What cannot be matched beyond doubt waits for a person."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import TypedDict

from sqlalchemy import select

from app.db.chain import digest
from app.db.tables.billing import Invoice
from app.db.tables.issuers import Issuer
from app.db.tables.payments import Allocation, Payment
from app.domain import receivables
from app.domain.access import Permission
from app.domain.errors import quoted
from app.domain.payments import Use
from app.domain.statements import BankEntry, Statement, numbers_in
from app.domain.text import Text
from app.usecases.frame.service import Tx, command
from app.usecases.payments import payments

# A clerk may enter the day of the advice, or the value day, where the bank books another.
_MAX_DAYS_APART = timedelta(days=5)


class Imported(TypedDict):
    matched: int
    unmatched: int
    already_imported: int
    warnings: list[Text]


@command(Permission.BILL)
def import_statements(tx: Tx, statements: Sequence[Statement]) -> Imported:
    done: Imported = {"matched": 0, "unmatched": 0, "already_imported": 0, "warnings": []}
    issuers = tx.session.scalars(select(Issuer)).all()
    for account, entries, problem in statements:
        holders = {each.country for each in issuers if account in each.iban or each.iban in account}
        if problem:
            done["warnings"].append(problem)
        if not holders:
            done["warnings"].append(
                Text("The account {account} is no issuer's.", account=quoted(account))
            )
        seen: Counter[BankEntry] = Counter()
        for entry in (each for each in entries if each.amount):
            # Two equal entries in one statement are two payments.
            seen[entry] += 1
            key = digest([account, entry.amount.normalize(), *entry[1:], seen[entry]])
            _import_entry(tx, entry, key, holders, done)
    done["warnings"] = list(dict.fromkeys(done["warnings"]))
    return done


def _import_entry(tx: Tx, entry: BankEntry, key: str, holders: set[str], done: Imported) -> None:
    known = select(Payment.id).where((Payment.bank_key == key) | (Payment.confirmed_by == key))
    if tx.session.scalar(known):
        done["already_imported"] += 1
        return
    alike = _entered_by_hand(tx, entry)
    if same := next((each for each in alike if _is_the_same(each, entry)), None):
        same.confirmed_by = key
        tx.audit("payment.confirmed", f"payment {same.id}", bank_key=key)
        done["already_imported"] += 1
        return
    payment = payments.book(tx, entry, key)
    if alike:
        done["warnings"].append(
            Text(
                "Payment {id} may be payment {other}, which was entered by hand. If so, void one "
                "of them.",
                id=payment.id,
                other=alike[0].id,
            )
        )
    else:
        done["warnings"] += _match(tx, payment, holders)
    done["unmatched" if payment.status == "unmatched" else "matched"] += 1


def _entered_by_hand(tx: Tx, entry: BankEntry) -> list[Payment]:
    """The payments entered by hand that this entry could be, and no statement has confirmed."""
    voided = select(Allocation.id).where(
        Allocation.payment_id == Payment.id, Allocation.use == Use.VOID
    )
    near = select(Payment).where(
        Payment.paid_on.between(
            entry.booked_on - _MAX_DAYS_APART, entry.booked_on + _MAX_DAYS_APART
        ),
        Payment.currency == entry.currency,
        Payment.bank_key.is_(None),
        Payment.confirmed_by.is_(None),
        ~voided.exists(),
    )
    named = numbers_in(entry.reference)
    return [
        each
        for each in tx.session.scalars(near.order_by(Payment.id))
        if each.amount == entry.amount
        and not (named and numbers_in(each.reference) and each.reference not in named)
    ]


def _is_the_same(by_hand: Payment, entry: BankEntry) -> bool:
    return by_hand.paid_on == entry.booked_on and by_hand.reference in numbers_in(entry.reference)


def _match(tx: Tx, payment: Payment, holders: set[str]) -> list[Text]:
    """Put a payment to the documents that it matches. Returns the warnings."""
    named = select(Invoice).where(Invoice.number.in_(numbers_in(payment.reference)))
    rows = {each.number: each for each in tx.session.scalars(named.order_by(Invoice.id))}
    match = receivables.match(
        payment.remainder, [each.receivable for each in rows.values()], holders
    )
    if match.misdirected:
        warning = Text(
            "Payment {id} names {number}, but is on another issuer's account.",
            id=payment.id,
            number=match.misdirected.number,
        )
        return [warning]
    for document in match.documents:
        payments.put_to(tx, payment, rows[document.number])
    return []
