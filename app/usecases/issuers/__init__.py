"""The offices that issue documents, and the rates that they use."""

from app.usecases.issuers.issuers import list_issuers, remove_account, set_account, set_issuer
from app.usecases.issuers.rates import delete_rate, enter_rates, list_rates, list_series

__all__ = [
    "delete_rate",
    "enter_rates",
    "list_issuers",
    "list_rates",
    "list_series",
    "remove_account",
    "set_account",
    "set_issuer",
]
