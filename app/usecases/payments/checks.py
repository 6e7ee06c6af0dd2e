"""What `verify` checks in payments."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from sqlalchemy import select

from app.db.tables.payments import Allocation, Payment
from app.domain.text import Text
from app.usecases.frame.service import Tx


def wrong_remainders(tx: Tx) -> Iterator[Text]:
    """A payment's unassigned amount changes, so it is not sealed. Its allocations are."""
    used: dict[int | None, Decimal] = defaultdict(Decimal)
    for payment_id, amount in tx.session.execute(select(Allocation.payment_id, Allocation.amount)):
        used[payment_id] += amount
    payments = select(Payment.id, Payment.amount, Payment.unassigned).order_by(Payment.id)
    for payment_id, amount, unassigned in tx.session.execute(payments):
        if amount - used[payment_id] != (unassigned or 0):
            yield Text(
                "The unassigned amount of payment {id} does not follow from its uses.",
                id=payment_id,
            )
