"""How much of a compensation the billing run will be able to credit, as things stand."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import Auction
from app.db.tables.charges import Charge
from app.db.tables.curtailment import Compensation
from app.db.tables.rights import Right
from app.domain import receivables
from app.domain.invoices import Kind
from app.domain.periods import month_end
from app.domain.receivables import Creditable
from app.usecases.billing import invoices
from app.usecases.cuts.compensation import Loss
from app.usecases.frame.service import Tx


def limited(tx: Tx, losses: Sequence[Loss]) -> list[Loss]:
    """The losses, each with the part that its invoices leave no room to credit.

    Earlier compensation that is still to be credited takes its part of each invoice first.
    """
    table, holders = Compensation, {each.right.participant_id for each in losses}
    waiting = (
        select(table.right_id)
        .join(Right)
        .where(Right.participant_id.in_(holders), table.credit_note_id.is_(None), ~table.offset)
    )
    is_cut = Charge.right_id.in_([each.right.id for each in losses])
    fees = _Fees(tx, is_cut | Charge.right_id.in_(waiting))
    by_month = waiting.add_columns(table.month, func.sum(table.amount))
    in_turn = by_month.group_by(table.right_id, table.month).order_by(table.month, table.right_id)
    for right_id, month, amount in tx.session.execute(in_turn).all():
        fees.credit(right_id, month, int(amount))

    def beyond(loss: Loss) -> int:
        if loss.is_self_billed:
            return 0
        return loss.amount - sum(fees.credit(loss.right.id, *e) for e in loss.by_month.items())

    return [replace(loss, beyond_invoices=beyond(loss)) for loss in losses]


class _Fee(NamedTuple):
    """A charge that is owed has a `key`. Charges on one invoice share theirs."""

    first_day: date
    last_day: date
    bill_on: date
    key: Hashable | None


class _Fees:
    """What is left of the rights' fees, invoiced or not, as credits are taken from them in turn."""

    def __init__(self, tx: Tx, wanted: ColumnElement[bool]) -> None:
        billed = invoices.creditables(tx, select(Charge.invoice_id).where(wanted))
        self._left: dict[Hashable, Creditable] = {("invoice", k): v for k, v in billed.items()}
        self._by_right: dict[int, list[_Fee]] = defaultdict(list)
        currency_of = cache(lambda key: tx.session.get_one(Auction, key).rulebook.currency)
        charges = select(
            *(Charge.id, Charge.right_id, Charge.first_day, Charge.last_day, Charge.bill_on),
            *(Charge.amount, Charge.invoice_id, Charge.dropped, Right.auction_id),
        )
        in_turn = charges.join(Right).where(wanted).order_by(Charge.first_day, Charge.id)
        for row in tx.session.execute(in_turn).all():
            key = ("invoice", row.invoice_id) if row.invoice_id else ("charge", row.id)
            if not row.invoice_id:
                currency = currency_of(row.auction_id)
                self._left[key] = Creditable("", Kind.INVOICE, currency, row.amount, vat=0)
            fee = _Fee(row.first_day, row.last_day, row.bill_on, None if row.dropped else key)
            self._by_right[row.right_id].append(fee)

    def credit(self, right_id: int, month: date, net: int) -> int:
        """Take a month's compensation, and return how much of it fits."""
        if net <= 0:
            return 0
        fees, last_day = self._by_right[right_id], month_end(month)
        own = next((f for f in fees if f.first_day <= last_day and f.last_day >= month), None)
        if own is None:
            return net  # A right that was bought has no invoice to limit it.
        if own.key is None:
            return 0
        billed_by_then = (each.key for each in fees if each.key and each.bill_on <= last_day)
        keys = list(dict.fromkeys((own.key, *billed_by_then)))
        first, *others = (self._left[key] for key in keys)
        parts = receivables.compensate(net, first, others)
        for key, part in zip(keys, parts, strict=True):
            if part:
                self._left[key] = self._left[key].compensated(part)
        return sum(parts)
