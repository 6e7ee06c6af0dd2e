"""Orders that a direction carries less, their reversal, and their credit notes."""

from app.usecases.curtailment.orders import (
    Plan,
    curtail,
    get_curtailment,
    list_curtailments,
    preview_curtailment,
)
from app.usecases.curtailment.reversals import reverse_curtailment

__all__ = [
    "Plan",
    "curtail",
    "get_curtailment",
    "list_curtailments",
    "preview_curtailment",
    "reverse_curtailment",
]
