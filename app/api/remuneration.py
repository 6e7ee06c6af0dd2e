"""Day-ahead prices, and what holders are paid."""

from typing import Any

from marshmallow import fields

from app import gateway
from app.api import report_rows as rows
from app.api.routes import Routes
from app.api.shapes import Shape, one_of
from app.domain.closing import month_name
from app.domain.remuneration import CapPeriod
from app.formats.day_ahead import read_prices
from app.formats.documents import load_json
from app.formats.reports import Report
from app.formats.requests import remuneration as asks
from app.formats.requests.rights import OnDay, ParticipantInPeriod
from app.formats.uploads import Upload
from app.usecases import remuneration
from app.usecases.frame import Call
from app.usecases.remuneration import BorderTerms

routes = Routes("Remuneration")


class EnteredPricesSchema(Shape):
    count = fields.Integer()
    corrected_days = fields.Integer(metadata={"description": "A zone's days whose price changed"})
    warnings = fields.List(fields.String())


@routes.post(
    "/market-prices",
    remuneration.enter_prices,
    query=asks.ZoneOfPrices,
    upload=asks.MarketPrices,
    returns=EnteredPricesSchema,
)
def enter_market_prices(call: Call, upload: Upload, zone: str | None = None) -> dict[str, object]:
    """Enter day-ahead prices: as JSON, as a table, or as an ENTSO-E price document (A44).

    A price that differs replaces the earlier one, and corrects what was paid at it.
    """
    if upload.kind == "json":
        return dict(
            remuneration.enter_prices(call, **asks.MarketPrices().read(load_json(upload.data)))
        )
    prices, warnings = read_prices(upload.data, zone)
    entered = remuneration.enter_prices(call, prices)
    return {**entered, "warnings": [*warnings, *entered["warnings"]]}


@routes.get(
    "/market-prices",
    remuneration.market_price_report,
    query=asks.ZoneInPeriod,
    report=[rows.MarketPriceRowSchema],
)
def get_market_prices(call: Call, **wanted: Any) -> Report:
    """The day-ahead prices in force, in EUR per MWh."""
    gateway.take_turn()
    return remuneration.market_price_report(call, **wanted)


@routes.delete("/market-prices/<zone>/<day>", remuneration.delete_prices)
def delete_market_prices(call: Call, zone: str, day: str) -> None:
    """Delete a zone's day that was entered in error."""
    remuneration.delete_prices(call, zone, **OnDay().read({"day": day}))


@routes.get(
    "/remunerations",
    remuneration.remuneration_report,
    query=ParticipantInPeriod,
    report=[rows.RemunerationRowSchema],
)
def get_remunerations(call: Call, **wanted: Any) -> Report:
    """What returned, unused and curtailed MW earn, for each right and month of delivery."""
    gateway.take_turn()
    return remuneration.remuneration_report(call, **wanted)


@routes.get(
    "/remunerations/intervals",
    remuneration.remunerated_intervals,
    query=asks.RightInPeriod,
    report=[rows.RemuneratedIntervalRowSchema],
)
def get_remunerated_intervals(call: Call, **wanted: Any) -> Report:
    """The MW and the prices behind one right's self-billed remuneration."""
    gateway.take_turn()
    return remuneration.remunerated_intervals(call, **wanted)


class CompensationTermsSchema(Shape):
    first_month = fields.Function(lambda t: month_name(t.first_month), metadata={"type": "string"})
    cap = one_of(CapPeriod, allow_none=True)
    lacks_spread = fields.Boolean()


_TERMS = "/borders/<country>/compensation"


@routes.get(_TERMS, remuneration.list_compensation_terms, page=CompensationTermsSchema, paged=False)
def list_compensation_terms(call: Call, country: str) -> list[BorderTerms]:
    """A border's terms, each from its month on. With none, it has a spread and no cap."""
    return remuneration.list_compensation_terms(call, country)


@routes.put(
    _TERMS,
    remuneration.set_compensation_terms,
    body=asks.NewCompensationTerms,
    returns=CompensationTermsSchema,
)
def set_compensation_terms(call: Call, country: str, **body: Any) -> BorderTerms:
    """Set them from a month of delivery on. What was paid under other terms is corrected."""
    remuneration.set_compensation_terms(call, country, **body)
    return list_compensation_terms(call, country)[-1]
