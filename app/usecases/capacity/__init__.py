"""What each direction can carry, and how much of that is free."""

from app.usecases.capacity.entries import Entered, enter_capacities, list_capacities
from app.usecases.capacity.expectations import with_expected_atcs
from app.usecases.capacity.forecast import (
    Forecast,
    explain_fall,
    get_fall,
    get_forecast,
    list_falls,
)
from app.usecases.capacity.proposals import get_proposal, proposal_for_auction

__all__ = [
    "Entered",
    "Forecast",
    "enter_capacities",
    "explain_fall",
    "get_fall",
    "get_forecast",
    "get_proposal",
    "list_capacities",
    "list_falls",
    "proposal_for_auction",
    "with_expected_atcs",
]
