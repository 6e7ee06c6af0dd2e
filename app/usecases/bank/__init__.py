"""Imports bank statements, and matches their entries."""

from app.usecases.bank.reversals import recent_reversals
from app.usecases.bank.statements import Imported, import_statements

__all__ = ["Imported", "import_statements", "recent_reversals"]
