"""Cutting rights when a direction carries less, and compensating their holders."""

from app.usecases.curtailment.compensation import compensation_statement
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
    "compensation_statement",
    "curtail",
    "get_curtailment",
    "list_curtailments",
    "preview_curtailment",
    "reverse_curtailment",
]
