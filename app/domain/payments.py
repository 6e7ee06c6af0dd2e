"""What money that moved can be used for."""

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


def payment_name(payment_id: int) -> Text:
    return Text("payment {id}", id=payment_id)
