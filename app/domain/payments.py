"""What money that moved can be used for, and the status that follows from its uses."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum

from app.domain.text import Text


class Use(StrEnum):
    PAYMENT = "payment"
    NETTING = "netting"
    FROM_DEPOSIT = "from_deposit"
    TO_DEPOSIT = "to_deposit"
    REFUND = "refund"
    SET_ASIDE = "set_aside"
    VOID = "void"
    REVERSAL = "reversal"


class PaymentStatus(StrEnum):
    UNMATCHED = "unmatched"
    OVERPAID = "overpaid"
    MATCHED = "matched"
    DEPOSITED = "deposited"
    REFUNDED = "refunded"
    SET_ASIDE = "set_aside"
    VOIDED = "voided"
    REVERSED = "reversed"


# Where a payment has several of these uses, the first names its status.
_STATUS_BY_USE = {
    Use.VOID: PaymentStatus.VOIDED,
    Use.REVERSAL: PaymentStatus.REVERSED,
    Use.REFUND: PaymentStatus.REFUNDED,
    Use.TO_DEPOSIT: PaymentStatus.DEPOSITED,
    Use.SET_ASIDE: PaymentStatus.SET_ASIDE,
}


def standing_uses(uses: Iterable[tuple[Use, Decimal]]) -> dict[Use, Decimal]:
    """How much is put to each use. One that was undone cancels out, and is left out."""
    totals: dict[Use, Decimal] = defaultdict(Decimal)
    for use, amount in uses:
        totals[use] += amount
    return {use: total for use, total in totals.items() if total}


def status_of(amount: Decimal, uses: Iterable[tuple[Use, Decimal]]) -> PaymentStatus:
    """A payment's status. It is matched only if documents took all of it."""
    standing = standing_uses(uses)
    if not standing:
        return PaymentStatus.UNMATCHED
    if sum(standing.values()) != amount:
        return PaymentStatus.OVERPAID
    others = (status for use, status in _STATUS_BY_USE.items() if use in standing)
    return next(others, PaymentStatus.MATCHED)


def payment_name(payment_id: int) -> Text:
    return Text("payment {id}", id=payment_id)
