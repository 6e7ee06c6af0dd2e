"""Collateral, each participant's exposure, and the credit that is left to bid with."""

from app.usecases.credit.calls import call_guarantee, callable_guarantees
from app.usecases.credit.collateral import lodge_collateral, record_deposit, release_guarantee
from app.usecases.credit.overview import CreditView, Headroom, get_credit, get_headroom, list_credit

__all__ = [
    "CreditView",
    "Headroom",
    "call_guarantee",
    "callable_guarantees",
    "get_credit",
    "get_headroom",
    "list_credit",
    "lodge_collateral",
    "record_deposit",
    "release_guarantee",
]
