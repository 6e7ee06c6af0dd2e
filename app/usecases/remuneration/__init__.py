"""Day-ahead prices, and what the office pays for returned, unused and curtailed MW."""

from app.usecases.remuneration.market_prices import (
    ZoneDay,
    delete_prices,
    enter_prices,
    list_price_days,
    market_price_report,
)

__all__ = ["ZoneDay", "delete_prices", "enter_prices", "list_price_days", "market_price_report"]
