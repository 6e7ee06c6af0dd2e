"""Orders that a direction carries less, their reversal, and their credit notes."""

from app.usecases.curtailment.orders import (
    Plan,
    curtail,
    get_curtailment,
    list_curtailments,
    preview_curtailment,
)
from app.usecases.curtailment.reversals import reverse_curtailment
from app.usecases.cuts.compensation import compensation_statement

__all__ = [
    "Plan",
    "compensation_statement",
    "curtail",
    "get_curtailment",
    "list_curtailments",
    "preview_curtailment",
    "reverse_curtailment",
]
