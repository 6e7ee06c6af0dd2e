"""Passing long-term rights on to another participant."""

from app.usecases.transfers.paper import enter_paper_transfer, paper_choices, preview_paper_transfer
from app.usecases.transfers.periods import TransferPeriod, possible_periods
from app.usecases.transfers.transfers import (
    Preview,
    confirm,
    confirmation,
    decline,
    get_transfer,
    give_notice,
    list_transfers,
    possible_buyers,
    preview_notice,
    warnings_about,
    withdraw,
)

__all__ = [
    "Preview",
    "TransferPeriod",
    "confirm",
    "confirmation",
    "decline",
    "enter_paper_transfer",
    "get_transfer",
    "give_notice",
    "list_transfers",
    "paper_choices",
    "possible_buyers",
    "possible_periods",
    "preview_notice",
    "preview_paper_transfer",
    "warnings_about",
    "withdraw",
]
