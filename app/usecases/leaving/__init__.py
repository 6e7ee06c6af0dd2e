"""How a participant stops taking part. This needs its rights, bids and debts."""

from app.usecases.leaving.leaving import exclude, leave

__all__ = ["exclude", "leave"]
