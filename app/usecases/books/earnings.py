"""Loads an issuer's income, billed or not, by what was delivered."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import undefer

from app.db.tables.billing import Invoice
from app.db.tables.books import MonthClose
from app.db.tables.charges import Charge, VoidedFee
from app.db.tables.curtailment import Compensation
from app.db.tables.remuneration import Remuneration
from app.db.tables.rights import Right
from app.domain.closing import Closes
from app.domain.earnings import Cause, Delivery, Earning, by_month, merged
from app.domain.invoices import Kind
from app.domain.periods import Period, month_start, whole_month
from app.usecases.billing import lines
from app.usecases.curtailment import credit_notes
from app.usecases.frame.service import Tx
from app.usecases.publishing import charges

_SOURCES = (credit_notes.SOURCE, charges.SOURCE)


def at_close(close: MonthClose) -> list[Earning]:
    return [Earning.restored(row) for row in close.earning_rows]


def known(
    tx: Tx, issuer: str, closes: Closes, last_close: MonthClose | None, since: date
) -> list[Earning]:
    """The last close has summed up the documents before it.

    With no close, what was both billed and delivered before `since` is left out.
    """
    documents = select(Invoice).where(Invoice.issuer == issuer).order_by(Invoice.id)
    found = []
    if last_close:
        found = [each for each in at_close(last_close) if each.billed_in]
        documents = documents.where(Invoice.audit_position > last_close.last_entry)
    else:
        documents = documents.where((Invoice.last_day >= since) | (Invoice.issued_on >= since))
    for invoice in tx.session.scalars(documents.options(undefer(Invoice.content))).all():
        if invoice.is_for_a_supply:
            posted_on = closes.posting_day(issuer, invoice.issued_on, invoice.audit_position)
            found += _billed(tx, invoice, month_start(posted_on))
    for fee in unbilled_fees(tx, issuer):
        found += _unbilled(fee.right, Cause.FEES, Period(fee.first_day, fee.last_day), fee.amount)
    for voided in tx.session.scalars(select(VoidedFee).where(VoidedFee.uncredited())).all():
        if _is_billed_by(right := voided.charge.right, issuer):
            found += _unbilled(right, Cause.CORRECTIONS, voided.days, -voided.amount)
    for row in unbilled_payments(tx, issuer):
        found += _unbilled(row.right, Cause.COMPENSATION, whole_month(row.month), -row.amount)
    return merged(found)


def _cause_of(invoice: Invoice) -> Cause:
    """A reissue counts among the corrections, where it makes up for its cancellation."""
    if invoice.compensates:
        return Cause.COMPENSATION
    is_first_issue = invoice.kind is Kind.INVOICE and invoice.replaces_id is None
    return Cause.FEES if is_first_issue else Cause.CORRECTIONS


def _billed(tx: Tx, invoice: Invoice, billed_in: date) -> Iterator[Earning]:
    cause = _cause_of(invoice)
    for line in lines.attributed(tx, invoice, _SOURCES):
        sold = (invoice.border, line.direction or "", line.timeframe or "", invoice.currency)
        for month, amount in by_month(line.delivery or invoice.delivery, line.net):
            yield Earning(Delivery(month, *sold), cause, billed_in, amount)


def _unbilled(right: Right, cause: Cause, days: Period, amount: int) -> Iterator[Earning]:
    auction, direction = right.auction, right.direction
    sold = (direction.border, direction.corridor, auction.timeframe.value)
    for month, part in by_month(days, amount):
        yield Earning(Delivery(month, *sold, auction.rulebook.currency), cause, None, part)


def _is_billed_by(right: Right, issuer: str) -> bool:
    return right.auction.rulebook.billing.issuer == issuer


def unbilled_fees(tx: Tx, issuer: str) -> list[Charge]:
    waiting = tx.session.scalars(select(Charge).where(Charge.unbilled()).order_by(Charge.id))
    return [each for each in waiting.all() if _is_billed_by(each.right, issuer)]


def unbilled_payments(tx: Tx, issuer: str) -> list[Compensation | Remuneration]:
    """What holders are owed. A remuneration is known once its month is over."""
    self_billed = select(Remuneration).where(Remuneration.unbilled(), Remuneration.amount != 0)
    waiting = select(Compensation).where(
        Compensation.credit_note_id.is_(None),
        Compensation.bill_on.is_not(None),
        ~Compensation.offset,
    )
    found: list[Compensation | Remuneration] = [
        *tx.session.scalars(waiting.order_by(Compensation.id)),
        *tx.session.scalars(self_billed.order_by(Remuneration.id)),
    ]
    return [each for each in found if _is_billed_by(each.right, issuer)]
