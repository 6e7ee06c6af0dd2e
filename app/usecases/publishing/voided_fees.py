"""Offers the billing run a credit note for each invoice that billed hours which were annulled."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from sqlalchemy import ColumnElement, select

from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge, VoidedFee
from app.domain.invoices import IncomeAccount, Kind, Line
from app.domain.periods import Period, local_text
from app.domain.text import Text
from app.translations import line_names
from app.usecases.billing import allocations, invoices
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.frame.service import Tx


def _pending(tx: Tx, *conditions: ColumnElement[bool]) -> list[PendingItem]:
    due = select(VoidedFee).join(Charge).where(VoidedFee.uncredited(), *conditions)
    by_invoice = defaultdict(list)
    for fee in tx.session.scalars(due.order_by(VoidedFee.id)):
        if invoice_id := fee.charge.invoice_id:
            by_invoice[invoice_id].append(fee)
    return [_item(tx, tx.session.get_one(Invoice, key), own) for key, own in by_invoice.items()]


def _item(tx: Tx, original: Invoice, fees: Sequence[VoidedFee]) -> PendingItem:
    return PendingItem(
        f"voided fee {fees[0].id} on {original.id}",
        original.participant,
        partial(_describe, tx, original, fees),
        partial(_mark_credited, tx, original, fees),
        partial(_reload, original.id),
    )


def _reload(invoice_id: int, tx: Tx) -> PendingItem | None:
    return next(iter(_pending(tx, Charge.invoice_id == invoice_id)), None)


def _describe(tx: Tx, original: Invoice, fees: Sequence[VoidedFee]) -> BillableItem | None:
    if invoices.creditable(tx, original).is_fully_credited:
        return None
    days = [fee.days for fee in fees]
    return BillableItem(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=original.rulebook_text,
        participant=original.participant,
        border=original.border,
        income_account=IncomeAccount.SALES,
        delivery=Period(min(each.first_day for each in days), max(each.last_day for each in days)),
        supplied_on=original.document.supplied_on,
        due_on=billing_calendar(tx, original.rulebook, original.border).due_after(tx.today),
        lines=[_line(fee) for fee in fees],
        original=original,
        settles_original=True,
    )


def _line(fee: VoidedFee) -> Line:
    """The line is a lump sum, unless its MWh at a single price come to exactly its amount."""
    right, days = fee.charge.right, fee.days
    product, way = right.auction.product, right.direction.arrow
    hours = (right.auction.voided or product.delivery).part(days.start, days.end)
    when = f"{local_text(hours.start)} – {local_text(hours.end)}" if hours else days.text
    line = Line.lump_sum(
        *line_names(Text("Fee credited for an annulled auction, {way}", way=way)),
        f"{when} · CAI {right.cai}",
        -fee.amount,
    )
    mwh = product.mwh_in(((position, mw) for position, mw, _ in fee.charge.awarded), hours)
    price, *other_prices = {price for _, _, price in fee.charge.awarded}
    if price and not other_prices and Fraction(fee.amount, price) == mwh:
        line = replace(line, quantity=-mwh, unit="MWh", unit_price=price)
    return replace(
        line,
        cai=right.cai,
        mwh=-mwh or None,
        delivery=days,
        direction=right.direction.corridor,
        timeframe=right.auction.timeframe.value,
    )


def _mark_credited(
    tx: Tx, original: Invoice, fees: Sequence[VoidedFee], credit_note: Invoice | None
) -> None:
    for fee in fees:
        fee.credit_note_id = credit_note.id if credit_note else None
        fee.needless = credit_note is None
    if credit_note:
        allocations.net_own_credits(tx, original)
    else:
        tx.audit("fees.not_credited", original.number, fees=[fee.id for fee in fees])


def _mark_uncredited(tx: Tx, cancelled: Invoice) -> None:
    """A reissue bills the whole charge again, so its voided part is credited again."""
    own = select(VoidedFee).join(Charge).where(Charge.invoice_id == cancelled.id)
    for fee in tx.session.scalars(own):
        fee.credit_note_id, fee.needless = None, False


SOURCE = BillingSource(_pending, before_reissue=_mark_uncredited)
