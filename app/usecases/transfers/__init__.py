"""Passing long-term rights on to another participant."""

from app.usecases.transfers.board import (
    OfferView,
    get_offer,
    list_offers,
    post_offer,
    remove_offer,
    reply_to_offer,
    transfer_as_offered,
)
from app.usecases.transfers.paper import enter_paper_transfer, paper_choices, preview_paper_transfer
from app.usecases.transfers.periods import TransferPeriod, possible_hours, possible_periods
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
    "OfferView",
    "Preview",
    "TransferPeriod",
    "confirm",
    "confirmation",
    "decline",
    "enter_paper_transfer",
    "get_offer",
    "get_transfer",
    "give_notice",
    "list_offers",
    "list_transfers",
    "paper_choices",
    "possible_buyers",
    "possible_hours",
    "possible_periods",
    "post_offer",
    "preview_notice",
    "preview_paper_transfer",
    "remove_offer",
    "reply_to_offer",
    "transfer_as_offered",
    "warnings_about",
    "withdraw",
]
