"""The tables, one module per subject. Importing the package registers them all."""

from app.db.tables import (
    auctions,
    billing,
    borders,
    installation,
    messages,
    participants,
    payments,
    rights,
    usage,
)

__all__ = [
    "auctions",
    "billing",
    "borders",
    "installation",
    "messages",
    "participants",
    "payments",
    "rights",
    "usage",
]
