"""An issued document never changes: a credit note lowers or cancels it, and it may be replaced."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from app.db.tables.billing import Invoice
from app.domain import receivables, vat
from app.domain.errors import Conflict
from app.domain.invoices import Kind, Line
from app.domain.lines import negated, relating_to
from app.domain.text import Text
from app.translations import line_names
from app.usecases.billing import allocations, invoices, issuing
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.lines import lines_of
from app.usecases.billing.printing import Press
from app.usecases.billing.sources import BillableItem, BillingSource
from app.usecases.borders import offices
from app.usecases.frame.service import Tx
from app.usecases.participants import participants

_GOES_TO_REISSUE = Text(
    "The invoice is issued again. What this leaves to pay back is netted against the new one."
)


def correct(
    tx: Tx,
    original: Invoice,
    reason: str,
    net: Decimal | None,
    sources: Sequence[BillingSource],
    press: Press,
    *,
    for_reissue: bool,
) -> Invoice:
    """Issue the credit note that lowers a document by `net`, or cancels all that is left of it."""
    creditable = invoices.creditable(tx, original)
    amount = creditable.correction(net, for_reissue=for_reissue)
    passes_compensation = for_reissue and _compensation_can_stand(tx, original)
    if for_reissue and not passes_compensation:
        amount = creditable.correction(None)
    lump_sum = Line.lump_sum(*line_names(Text("Correction")), original.number, -amount)
    words = offices.wording_of(tx, original.rulebook)
    item = BillableItem(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=original.rulebook_text,
        participant=original.participant,
        border=original.border,
        income_account=original.income_account,
        delivery=original.delivery,
        supplied_on=original.document.supplied_on,
        due_on=billing_calendar(tx, original.rulebook, original.border).due_after(tx.today),
        lines=[relating_to(lump_sum, lines_of(tx, original, sources))],
        original=original,
        notes=[
            words(Text("Reason")) + f": {reason}",
            *([words.stacked(_GOES_TO_REISSUE)] if for_reissue else []),
        ],
        settles_original=True,
        for_reissue=for_reissue,
        passes_compensation=passes_compensation,
    )
    if amount == creditable.left(for_reissue=passes_compensation).net:
        item = _as_cancellation(tx, item, original, sources)
    credit_note = issuing.issue(tx, item, press)
    tx.session.refresh(original, ["cancelled"])
    allocations.net_own_credits(tx, original)
    return credit_note


def _compensation_of(tx: Tx, invoice: Invoice) -> list[Invoice]:
    return [each for each in invoices.counted_credits(tx, invoice) if each.compensates]


def _compensation_can_stand(tx: Tx, original: Invoice) -> bool:
    """Whether its compensation bears the VAT that a replacement would, and so can pass to it."""
    document, buyer = original.document, participants.buyer(original.participant)
    treatment = vat.treatment(
        document.office.country, buyer.country, buyer.vat_id, document.supplied_on
    )
    return all(each.document.tax.treatment is treatment for each in _compensation_of(tx, original))


def _as_cancellation(
    tx: Tx, item: BillableItem, original: Invoice, sources: Sequence[BillingSource]
) -> BillableItem:
    """A cancellation negates the original's lines, and those of the credits that lowered it."""
    credits = invoices.counted_credits(tx, original, for_reissue=item.passes_compensation)
    taken_back = [original, *credits]
    return replace(
        item,
        cancels=True,
        lines=[
            negated(line, each.number)
            for each in taken_back
            for line in lines_of(tx, each, sources)
        ],
        annexes=[
            replace(annex, title=f"{each.number} · {annex.title}")
            for each in taken_back
            if any(line.unit_price is None for line in each.document.lines)
            for annex in each.document.annexes
        ],
    )


def reissue(tx: Tx, original: Invoice, sources: Sequence[BillingSource], press: Press) -> Invoice:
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
    for credit_note in invoices.corrections_of(tx, original):
        credit_note.nets = True
    for source in sources:
        source.before_reissue(tx, original)
    item = replace(item, replaces=original)
    keeps_due_day = _keeps_due_day(tx, original, issuing.draft(tx, item).document.gross)
    if keeps_due_day:
        item = replace(item, due_on=original.due_on)
    invoice = issuing.issue(tx, item, press)
    if not invoices.creditable(tx, original).passes_on_compensation:
        for credit_note in _compensation_of(tx, original):
            issuing.issue(tx, _repeated_compensation(tx, credit_note, invoice, sources), press)
            allocations.net_own_credits(tx, invoice)
    if keeps_due_day:
        _carry_over_arrears(original, invoice)
    pending.mark_billed(invoice)
    return invoice


def _repeated_compensation(
    tx: Tx, compensation: Invoice, invoice: Invoice, sources: Sequence[BillingSource]
) -> BillableItem:
    """Compensation that a cancellation took back, as a credit note for the replacement."""
    return BillableItem(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=compensation.rulebook_text,
        participant=invoice.participant,
        border=invoice.border,
        income_account=compensation.income_account,
        delivery=compensation.delivery,
        supplied_on=invoice.document.supplied_on,
        due_on=billing_calendar(tx, invoice.rulebook, invoice.border).due_after(tx.today),
        lines=lines_of(tx, compensation, sources),
        annexes=compensation.document.annexes,
        original=invoice,
        notes=[
            offices.wording_of(tx, invoice.rulebook).stacked(
                Text(
                    "It repeats the compensation of {number}, which the cancellation took back.",
                    number=compensation.number,
                )
            )
        ],
        nets=compensation.nets,
        settles_original=True,
    )


def _keeps_due_day(tx: Tx, original: Invoice, gross: int) -> bool:
    corrections = invoices.corrections_of(tx, original)
    cancellation = invoices.cancellations_of(tx, original)[0]
    settled = allocations.allocations_to(tx, original)
    was_unpaid = any(each.note == cancellation.number for each in settled)
    return receivables.reissue_keeps_due_day(
        original.payable_by,
        tx.today,
        cancelled_unpaid_on=cancellation.issued_on if was_unpaid else None,
        left_to_pay=gross + sum(each.open_amount for each in corrections),
    )


def _carry_over_arrears(original: Invoice, invoice: Invoice) -> None:
    """A reissue is the same debt: it keeps the reminder, waiver, forfeit and day of payment."""
    invoice.payable_by, invoice.reminded_on = original.payable_by, original.reminded_on
    invoice.ban_waiver, invoice.forfeited_at = original.ban_waiver, original.forfeited_at
    if not invoice.open_amount:
        invoice.paid_on = original.paid_on or invoice.paid_on
