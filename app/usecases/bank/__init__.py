"""Bank statements: importing their entries, and matching them to documents."""

from app.usecases.bank.statements import Imported, import_statements

__all__ = ["Imported", "import_statements"]
