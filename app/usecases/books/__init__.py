"""The accountant's books: the journal and income."""

from app.usecases.books.income import income_report
from app.usecases.books.journal import get_journal

__all__ = ["get_journal", "income_report"]
