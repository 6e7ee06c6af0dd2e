"""Rights, the ledger of what each holds, and how much of that is usable."""

from app.usecases.rights.portfolio import get_portfolio
from app.usecases.rights.rights import get_right, hours_held, list_rights

__all__ = ["get_portfolio", "get_right", "hours_held", "list_rights"]
