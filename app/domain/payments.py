"""What money that moved can be used for."""

from enum import StrEnum


class Use(StrEnum):
    PAYMENT = "payment"
    NETTING = "netting"
    FROM_DEPOSIT = "from_deposit"
    TO_DEPOSIT = "to_deposit"
    REFUND = "refund"
    SET_ASIDE = "set_aside"
    VOID = "void"
