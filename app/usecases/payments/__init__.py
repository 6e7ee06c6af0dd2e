"""Money that moves, what follows when it is late, and what each participant owes."""

from app.usecases.payments.arrears import (
    draw_deposit,
    list_arrears,
    remind,
    remind_debtors,
    waive_ban,
)
from app.usecases.payments.balances import (
    OPEN_ITEM_AMOUNTS,
    account_statement,
    open_items,
    open_totals,
)
from app.usecases.payments.debts import Arrear
from app.usecases.payments.deposits import Deposit, get_deposit
from app.usecases.payments.forfeits import Forfeited, forfeit_rights
from app.usecases.payments.listing import (
    counter_entries,
    get_payment,
    list_payments,
    payment_register,
    refundable_by,
)
from app.usecases.payments.payments import (
    assign,
    assign_refund,
    candidate_invoices,
    record_payment,
    record_statement_payment,
    refund,
    set_aside,
    to_deposit,
)
from app.usecases.payments.undoing import restore, unassign, undo_deposit_entry, void

__all__ = [
    "OPEN_ITEM_AMOUNTS",
    "Arrear",
    "Deposit",
    "Forfeited",
    "account_statement",
    "assign",
    "assign_refund",
    "candidate_invoices",
    "counter_entries",
    "draw_deposit",
    "forfeit_rights",
    "get_deposit",
    "get_payment",
    "list_arrears",
    "list_payments",
    "open_items",
    "open_totals",
    "payment_register",
    "record_payment",
    "record_statement_payment",
    "refund",
    "refundable_by",
    "remind",
    "remind_debtors",
    "restore",
    "set_aside",
    "to_deposit",
    "unassign",
    "undo_deposit_entry",
    "void",
    "waive_ban",
]
