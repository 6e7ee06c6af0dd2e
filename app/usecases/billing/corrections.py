"""An issued document never changes: a credit note lowers or cancels it, and it may be replaced."""

from decimal import Decimal

from sqlalchemy import select

from app.db.tables.billing import Charge, Invoice
from app.db.tables.curtailment import Compensation
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid
from app.domain.invoices import Kind, Line
from app.domain.periods import month_start
from app.domain.text import Text
from app.usecases.billing import allocations, charges, invoices, issuing
from app.usecases.billing.issuing import Draft
from app.usecases.frame.service import Tx, command


@command(Permission.BILL)
def correct_invoice(
    tx: Tx, invoice_id: int, reason: str, net: Decimal | None = None, reissue: bool = False
) -> int:
    """Lower a document by `net`, or cancel all that is left of it. Returns the credit note.

    With `reissue` the whole invoice is cancelled and replaced, so its compensation stands.
    """
    original = invoices.load(tx, invoice_id)
    earlier = invoices.all_that_lowers(tx, original)
    if reissue:
        earlier = [each for each in earlier if not each.compensates]
    left, currency = original.net + sum(each.net for each in earlier), original.currency
    if original.kind is Kind.CREDIT_NOTE or left <= 0:
        raise Conflict(
            "nothing_to_credit",
            Text("Nothing is left to credit on {number}.", number=original.number),
        )
    amount = left if net is None else currency.minor(net)
    if amount is None or not 0 < amount <= left:
        raise Invalid.at(
            "net",
            "bad_amount",
            Text("Give an exact amount up to {left}.", left=currency.shown(left)),
        )
    if reissue and (amount != left or original.kind is not Kind.INVOICE):
        message = Text("Only an invoice that is cancelled whole can be issued again.")
        raise Invalid.at("reissue", "cannot_reissue", message)
    names = ("Érvénytelenítés", "Cancellation") if amount == left else ("Helyesbítés", "Correction")
    rest_of_vat = -(original.vat + sum(each.vat for each in earlier))
    draft = Draft(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=original.rulebook_text,
        participant=original.participant,
        border=original.border,
        delivery=original.delivery,
        supplied_on=original.document.supplied_on,
        due_on=charges.schedule_for(tx, original).due_after(tx.today),
        lines=[Line(*names, original.number, 1, "tétel / item", -amount, -amount)],
        original=original,
        notes=[f"Ok / Reason: {reason}"],
        # Parts rounded one by one could leave a cent of VAT on a cancelled invoice.
        stated_vat=rest_of_vat if amount == left else None,
    )
    credit_note = issuing.issue(tx, draft)
    allocations.net_own_credits(tx, original)
    if reissue:
        _replace(tx, original)
    return credit_note.id


@command(Permission.BILL)
def reissue_invoice(tx: Tx, invoice_id: int) -> int:
    """Bill a cancelled invoice's lines again, to today's details."""
    original = invoices.load(tx, invoice_id)
    if not invoices.can_be_reissued(tx, original):
        detail = Text(
            "{number} is no invoice that is cancelled whole and not yet replaced.",
            number=original.number,
        )
        raise Conflict("cannot_reissue", detail)
    return _replace(tx, original).id


def _replace(tx: Tx, original: Invoice) -> Invoice:
    """What was paid for the old invoice is set against the new one."""
    for credit_note in invoices.credits_for(tx, original):
        credit_note.nets = credit_note.nets or not credit_note.compensates
    billed = tx.session.scalars(select(Charge).where(Charge.invoice_id == original.id)).all()
    for charge in billed:
        # Compensation that lapsed with the fee is owed again with it.
        lapsed = select(Compensation).where(
            Compensation.right_id == charge.right_id,
            Compensation.month.between(month_start(charge.first_day), charge.last_day),
        )
        for row in tx.session.scalars(lapsed):
            row.offset = False
    return charges.bill_again(tx, original, billed)
