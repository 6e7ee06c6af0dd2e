"""What `verify` checks in billing."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.payments import Allocation
from app.domain.text import Text
from app.usecases.frame.service import Tx


def wrong_open_amounts(tx: Tx) -> Iterator[Text]:
    """An open amount changes, so it is not sealed. The allocations that give it are."""
    settled: dict[int | None, Decimal] = defaultdict(Decimal)
    for invoice_id, amount in tx.session.execute(select(Allocation.invoice_id, Allocation.amount)):
        settled[invoice_id] += amount
    paid = select(Invoice.id, Invoice.number, Invoice.currency, Invoice.gross - Invoice.open_amount)
    for invoice_id, number, currency, minor in tx.session.execute(paid.order_by(Invoice.id)):
        if currency.exact(minor) != settled[invoice_id]:
            yield Text(
                "The open amount of {number} does not follow from its payments.", number=number
            )
