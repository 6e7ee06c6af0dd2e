"""An issued document never changes: a credit note lowers or cancels it, and it may be replaced."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from app.db.tables.billing import Invoice
from app.domain.errors import Conflict
from app.domain.invoices import Kind, Line
from app.domain.text import Text
from app.usecases.billing import allocations, invoices, issuing
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource
from app.usecases.frame.service import Tx


def correct(
    tx: Tx, original: Invoice, reason: str, net: Decimal | None, for_reissue: bool
) -> Invoice:
    """Issue the credit note that lowers a document by `net`, or cancels all that is left of it."""
    creditable = invoices.creditable(tx, original)
    amount = creditable.correction(net, for_reissue=for_reissue)
    cancels = amount == creditable.left(for_reissue=for_reissue).net
    names = ("Érvénytelenítés", "Cancellation") if cancels else ("Helyesbítés", "Correction")
    item = BillableItem(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=original.rulebook_text,
        participant=original.participant,
        border=original.border,
        income_account=original.income_account,
        delivery=original.delivery,
        supplied_on=original.document.supplied_on,
        due_on=billing_calendar(tx, original.rulebook, original.border).due_after(tx.today),
        lines=[Line.lump_sum(*names, original.number, -amount)],
        original=original,
        notes=[f"Ok / Reason: {reason}"],
        for_reissue=for_reissue,
    )
    credit_note = issuing.issue(tx, item)
    allocations.net_own_credits(tx, original)
    return credit_note


def reissue(tx: Tx, original: Invoice, sources: Sequence[BillingSource]) -> Invoice:
    """Bill again what a cancelled invoice billed, and set what was paid for it against that.

    This does not wait for a billing run, so that nobody refunds the cancellation meanwhile.
    """
    pending = next(filter(None, (source.billed_on(tx, original) for source in sources)), None)
    item = pending.describe() if pending and invoices.can_be_reissued(tx, original) else None
    if pending is None or item is None:
        detail = Text(
            "{number} is no invoice that is cancelled whole and not yet replaced.",
            number=original.number,
        )
        raise Conflict("cannot_reissue", detail)
    for credit_note in invoices.credit_notes_for(tx, original):
        credit_note.nets = credit_note.nets or not credit_note.compensates
    for source in sources:
        source.before_reissue(tx, original)
    note = f"A(z) {original.number} számla helyett. / It replaces {original.number}."
    invoice = issuing.issue(tx, replace(item, notes=[*item.notes, note], replaces=original))
    pending.mark_billed(invoice)
    return invoice
