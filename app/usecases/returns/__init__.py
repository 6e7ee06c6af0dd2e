"""Handing long-term rights back into a later auction."""

from app.usecases.returns.notices import (
    ReturnChoice,
    ReturnView,
    get_return,
    list_returns,
    possible_returns,
    return_rights,
)

__all__ = [
    "ReturnChoice",
    "ReturnView",
    "get_return",
    "list_returns",
    "possible_returns",
    "return_rights",
]
