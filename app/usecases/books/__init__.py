"""The accountant's books: the journal, tax, income and the monthly close."""

from app.usecases.books.closing import MonthState, MonthStatus, close_month, get_month, list_months
from app.usecases.books.income import income_report
from app.usecases.books.reports import REPORTS, describe_report, get_journal, get_report
from app.usecases.books.settings import (
    ChartEntry,
    Debtor,
    get_chart,
    get_debtor,
    list_debtors,
    list_shares,
    set_chart,
    set_debtor_numbers,
    set_share,
)

__all__ = [
    "REPORTS",
    "ChartEntry",
    "Debtor",
    "MonthState",
    "MonthStatus",
    "close_month",
    "describe_report",
    "get_chart",
    "get_debtor",
    "get_journal",
    "get_month",
    "get_report",
    "income_report",
    "list_debtors",
    "list_months",
    "list_shares",
    "set_chart",
    "set_debtor_numbers",
    "set_share",
]
