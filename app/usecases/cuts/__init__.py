"""Taking MW from rights under a curtailment, pricing them, and telling their holders."""

from app.usecases.cuts.compensation import compensation_statement

__all__ = ["compensation_statement"]
