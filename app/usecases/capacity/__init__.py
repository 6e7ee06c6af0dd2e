"""What each direction can carry, and how much of that is free."""

from app.usecases.capacity.capacity import (
    Entered,
    Forecast,
    enter_capacities,
    get_forecast,
    get_proposal,
    list_capacities,
    proposal_for_auction,
)

__all__ = [
    "Entered",
    "Forecast",
    "enter_capacities",
    "get_forecast",
    "get_proposal",
    "list_capacities",
    "proposal_for_auction",
]
