"""A company's own rules for its bids, and the recent prices that bids are compared with."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import Money, Shape, many, nullable
from app.formats.requests.bidding import BidLimits, GeneralBidRules
from app.formats.requests.issuers import InCurrency
from app.usecases import bidding, borders
from app.usecases.frame import Call

routes = Routes("Bidding")
_RULES = "/company/bid-rules"


class CurrencyLimitsSchema(Shape):
    currency = fields.String()
    max_price = Money(allow_none=True)
    max_cost = Money(allow_none=True)
    approval_above = Money(allow_none=True)


class BidRulesSchema(Shape):
    max_mw = nullable(fields.Integer)
    needs_approval = fields.Boolean()
    limits = many(CurrencyLimitsSchema)


class RecentPriceSchema(Shape):
    position = fields.Integer()
    currency = fields.String()
    last = Money()
    lowest = Money()
    highest = Money()


@routes.get(_RULES, bidding.get_bid_rules, returns=BidRulesSchema)
def get_bid_rules(call: Call) -> dict[str, object]:
    """Your company's own limits on bids, and whether they need a colleague's approval."""
    rules = bidding.get_bid_rules(call)
    limits = [
        {"currency": each, **rules.limits_in(each)._asdict()}
        for each in borders.list_currencies(call)
    ]
    return {"max_mw": rules.max_mw, "needs_approval": rules.needs_approval, "limits": limits}


@routes.put(_RULES, bidding.set_bid_rules, body=GeneralBidRules, returns=BidRulesSchema)
def set_bid_rules(call: Call, **body: Any) -> dict[str, object]:
    """Set the limit on MW, and whether approval is needed. What you leave out stays."""
    bidding.set_bid_rules(call, **body)
    return get_bid_rules(call)


@routes.put(f"{_RULES}/<currency>", bidding.set_limits, body=BidLimits, returns=BidRulesSchema)
def set_bid_limits(call: Call, currency: str, **body: Any) -> dict[str, object]:
    """Set the limits for auctions in one currency. Null lifts one. What you leave out stays."""
    bidding.set_limits(call, **InCurrency().read({"currency": currency}), **body)
    return get_bid_rules(call)


@routes.get(
    "/auctions/<code>/recent-prices", bidding.get_price_guide, page=RecentPriceSchema, paged=False
)
def list_recent_prices(call: Call, code: str) -> list[dict[str, object]]:
    """What each hour, or the band, has cost lately, in this auction's unit."""
    guide = bidding.get_price_guide(call, code)
    return [
        {"position": position, "currency": guide.product.currency, **recent._asdict()}
        for position, recent in guide.recent.items()
    ]
