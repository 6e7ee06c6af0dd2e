"""Passing long-term rights on to another participant."""

from app.usecases.transfers.periods import TransferPeriod, possible_periods
from app.usecases.transfers.transfers import (
    confirm,
    confirmation,
    decline,
    get_transfer,
    give_notice,
    list_transfers,
    possible_buyers,
    withdraw,
)

__all__ = [
    "TransferPeriod",
    "confirm",
    "confirmation",
    "decline",
    "get_transfer",
    "give_notice",
    "list_transfers",
    "possible_buyers",
    "possible_periods",
    "withdraw",
]
