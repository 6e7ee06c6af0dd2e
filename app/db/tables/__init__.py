"""The tables, one module per subject. Importing the package registers them all."""

from app.db.tables import (
    accounts,
    auctions,
    bidding,
    billing,
    borders,
    capacity,
    charges,
    curtailment,
    frame,
    issuers,
    messages,
    nominations,
    participants,
    payments,
    rights,
    transfers,
)

__all__ = [
    "accounts",
    "auctions",
    "bidding",
    "billing",
    "borders",
    "capacity",
    "charges",
    "curtailment",
    "frame",
    "issuers",
    "messages",
    "nominations",
    "participants",
    "payments",
    "rights",
    "transfers",
]
