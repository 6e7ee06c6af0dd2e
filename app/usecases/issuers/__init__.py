"""The offices that issue documents, and the rates that they use."""

from app.usecases.issuers.issuers import list_issuers, set_issuer
from app.usecases.issuers.rates import enter_rates, list_rates

__all__ = ["enter_rates", "list_issuers", "list_rates", "set_issuer"]
