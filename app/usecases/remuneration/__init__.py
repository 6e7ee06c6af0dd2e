"""Day-ahead prices, and what the office pays for returned, unused and curtailed MW."""

from app.usecases.remuneration.listing import remunerated_intervals, remuneration_report
from app.usecases.remuneration.market_prices import (
    ZoneDay,
    delete_prices,
    enter_prices,
    list_price_days,
    market_price_report,
)
from app.usecases.remuneration.terms import (
    BorderTerms,
    list_compensation_terms,
    set_compensation_terms,
)

__all__ = [
    "BorderTerms",
    "ZoneDay",
    "delete_prices",
    "enter_prices",
    "list_compensation_terms",
    "list_price_days",
    "market_price_report",
    "remunerated_intervals",
    "remuneration_report",
    "set_compensation_terms",
]
