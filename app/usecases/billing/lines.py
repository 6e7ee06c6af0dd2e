"""What each line of a stored document delivered, also where the document itself does not say."""

from collections.abc import Sequence

from app.db.tables.billing import Invoice
from app.domain import lines as rules
from app.domain.invoices import Line
from app.usecases.billing.sources import BillingSource
from app.usecases.frame.service import Tx


def lines_of(tx: Tx, invoice: Invoice, sources: Sequence[BillingSource]) -> Sequence[Line]:
    """The lines as they are printed. Interest delivers nothing, so its lines name no right."""
    document = invoice.document
    lines = document.lines
    if document.delivery or invoice.is_interest:
        return lines
    for source in sources:
        lines = source.with_delivery(tx, lines)
    lowered = _lowered(tx, invoice, lines, sources)
    return [line if line.cai else rules.relating_to(line, lowered) for line in lines]


def attributed(tx: Tx, invoice: Invoice, sources: Sequence[BillingSource]) -> list[Line]:
    """The same net amount, with each lump sum spread over the lines that it lowers."""
    lines = lines_of(tx, invoice, sources)
    lowered = _lowered(tx, invoice, lines, sources)
    return [part for line in lines for part in rules.attributed(line, lowered)]


def _lowered(
    tx: Tx, invoice: Invoice, lines: Sequence[Line], sources: Sequence[BillingSource]
) -> Sequence[Line]:
    """The original's lines, if any of `lines` names no right and must take it from them."""
    if not invoice.original_id or invoice.is_interest or all(line.cai for line in lines):
        return ()
    return lines_of(tx, tx.session.get_one(Invoice, invoice.original_id), sources)
