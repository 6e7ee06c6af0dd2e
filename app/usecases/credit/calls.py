"""Calling a bank guarantee after a payment incident."""

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.credit import Guarantee, GuaranteeCall
from app.domain.access import Permission
from app.domain.errors import Invalid
from app.domain.text import Text
from app.usecases.billing import invoices
from app.usecases.credit import collateral
from app.usecases.frame.service import Tx, command, query
from app.usecases.payments import arrears, incidents


def _callable_for(tx: Tx, invoice: Invoice) -> list[Guarantee]:
    held = select(Guarantee).where(
        Guarantee.participant_id == invoice.participant_id,
        Guarantee.currency == invoice.currency,
        Guarantee.is_held(tx.today),
    )
    return [each for each in tx.session.scalars(held.order_by(Guarantee.id)) if each.left]


@query(Permission.BILL)
def callable_guarantees(tx: Tx, invoice_id: int) -> list[Guarantee]:
    return _callable_for(tx, invoices.load(tx, invoice_id))


@command(Permission.BILL)
def call_guarantee(tx: Tx, invoice_id: int, guarantee: int) -> None:
    """Call what is open and not yet called. The bank's payment will settle the document."""
    invoice = arrears.load_overdue(tx, invoice_id)
    incidents.require_incident(tx, invoice)
    chosen = next((each for each in _callable_for(tx, invoice) if each.id == guarantee), None)
    if chosen is None:
        message = Text(
            "Give a valid guarantee of this debtor, in {currency}, of which something is left.",
            currency=invoice.currency.value,
        )
        raise Invalid.at("guarantee", "unknown_guarantee", message)
    amount = min(incidents.left_to_draw(tx, invoice), chosen.left)
    call = GuaranteeCall(
        guarantee_id=chosen.id, invoice_id=invoice.id, amount=amount, called_on=tx.today
    )
    tx.audit("guarantee.called", invoice.participant.eic, [call], invoice=invoice.number)
    body = Text(
        "The office has called {amount} of your guarantee for {number}. {left} of it is left.",
        amount=invoice.currency.shown(amount),
        number=invoice.number,
        left=invoice.currency.shown(chosen.left - amount),
    )
    collateral.tell_of_change(tx, invoice.participant_id, body)
