"""How a message states several figures at once."""

from collections.abc import Collection
from decimal import Decimal

from app.domain.text import Text


def range_text(values: Collection[int | Decimal]) -> Text:
    """The lowest and the highest value with a dash between, or one value if all are equal."""
    return Text.joined(sorted({min(values), max(values)}), "–")
