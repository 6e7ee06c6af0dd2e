"""Money that moves, what follows when it is late, and what each participant owes."""

from app.usecases.payments.arrears import draw_deposit, list_arrears, remind, waive_ban
from app.usecases.payments.balances import (
    account_statement,
    open_items,
    open_totals,
)
from app.usecases.payments.debts import Arrear
from app.usecases.payments.deposits import Deposit, get_deposit, record_deposit
from app.usecases.payments.forfeits import Forfeited, forfeit_rights
from app.usecases.payments.payments import (
    assign,
    candidate_invoices,
    get_payment,
    list_payments,
    record_payment,
    refund,
    set_aside,
    to_deposit,
    unassign,
    void,
)

__all__ = [
    "Arrear",
    "Deposit",
    "Forfeited",
    "account_statement",
    "assign",
    "candidate_invoices",
    "draw_deposit",
    "forfeit_rights",
    "get_deposit",
    "get_payment",
    "list_arrears",
    "list_payments",
    "open_items",
    "open_totals",
    "record_deposit",
    "record_payment",
    "refund",
    "remind",
    "set_aside",
    "to_deposit",
    "unassign",
    "void",
    "waive_ban",
]
