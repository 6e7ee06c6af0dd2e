"""The tables, one module per subject. Importing the package registers them all."""

from app.db.tables import (
    auctions,
    billing,
    borders,
    frame,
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
    "frame",
    "messages",
    "participants",
    "payments",
    "rights",
    "usage",
]
