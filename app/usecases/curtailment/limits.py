"""How much of a compensation the billing run will be able to credit, as things stand."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import func, select

from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.curtailment import Compensation
from app.db.tables.rights import Right
from app.domain import receivables
from app.domain.invoices import Kind
from app.domain.periods import month_end
from app.domain.receivables import Creditable
from app.usecases.billing import invoices
from app.usecases.curtailment.compensation import Loss
from app.usecases.frame.service import Tx


def limited(tx: Tx, losses: Sequence[Loss]) -> list[Loss]:
    """Compensation that is still to be credited comes first, and takes its part of each invoice."""
    fees = _Fees(tx)
    waiting = (
        select(Compensation.right_id, Compensation.month, func.sum(Compensation.amount))
        .join(Right)
        .where(Right.participant_id.in_({each.right.participant_id for each in losses}))
        .where(Compensation.credit_note_id.is_(None), ~Compensation.offset)
        .group_by(Compensation.right_id, Compensation.month)
        .order_by(Compensation.month, Compensation.right_id)
    )
    for right_id, month, amount in tx.session.execute(waiting).all():
        fees.credit(right_id, month, int(amount))

    def beyond(loss: Loss) -> int:
        return loss.amount - sum(fees.credit(loss.right.id, *e) for e in loss.by_month.items())

    return [replace(loss, beyond_invoices=beyond(loss)) for loss in losses]


class _Fees:
    """What is left of the rights' fees, invoiced or not, as credits are taken from them in turn."""

    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._left: dict[Hashable, Creditable] = {}

    def credit(self, right_id: int, month: date, net: int) -> int:
        """Take a month's compensation, and return how much of it fits."""
        if net <= 0:
            return 0
        found = select(Charge).where(Charge.right_id == right_id).order_by(Charge.first_day)
        charges, last_day = self._tx.session.scalars(found).all(), month_end(month)
        own = next((c for c in charges if c.first_day <= last_day and c.last_day >= month), None)
        if own is None:
            return net  # A right that was bought has no invoice to limit it.
        if own.dropped:
            return 0
        billed_by_then = (each for each in charges if not each.dropped and each.bill_on <= last_day)
        keys = list(dict.fromkeys(map(self._key, (own, *billed_by_then))))
        first, *others = (self._left[key] for key in keys)
        parts = receivables.compensate(net, first, others)
        for key, part in zip(keys, parts, strict=True):
            self._left[key] = self._left[key].compensated(part)
        return sum(parts)

    def _key(self, charge: Charge) -> Hashable:
        """Several charges can share one invoice."""
        key = ("invoice", charge.invoice_id) if charge.invoice_id else ("charge", charge.id)
        if key not in self._left:
            self._left[key] = self._creditable(charge)
        return key

    def _creditable(self, charge: Charge) -> Creditable:
        if charge.invoice_id:
            invoice = self._tx.session.get_one(Invoice, charge.invoice_id)
            return invoices.creditable(self._tx, invoice)
        currency = charge.right.auction.rulebook.currency
        return Creditable("", Kind.INVOICE, currency, charge.amount, vat=0)
