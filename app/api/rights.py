"""Rights and their ledger."""

from datetime import date
from typing import Any

from marshmallow import fields

from app import gateway
from app.api import report_rows as rows
from app.api.routes import Routes
from app.api.shapes import NullAsFalse, Shape, Time, many, one_of
from app.domain.periods import Timeframe
from app.domain.rights import EntryKind
from app.formats.reports import Report
from app.formats.requests import rights as asks
from app.usecases import publishing, rights
from app.usecases.frame import Call, Page
from app.usecases.publishing import AwardFilter
from app.usecases.rights import RightView

routes = Routes("Rights and transfers")


class SpanSchema(Shape):
    start = Time()
    end = Time()
    mw = fields.Integer()


class LedgerEntrySchema(SpanSchema):
    kind = one_of(EntryKind)
    reference = fields.String()
    recorded_at = Time()


class OfRightSchema(Shape):
    cai = fields.String(attribute="right.cai")
    participant = fields.String(attribute="right.participant.eic")


class RightSchema(OfRightSchema):
    auction = fields.String(attribute="right.auction.code")
    source = fields.String(attribute="right.source", data_key="from")
    sink = fields.String(attribute="right.sink", data_key="to")
    border = fields.String(attribute="right.border")
    timeframe = one_of(Timeframe, attribute="right.auction.timeframe")
    start = Time(attribute="right.start")
    end = Time(attribute="right.end")
    held = many(SpanSchema, attribute="spans")
    financial = NullAsFalse(
        attribute="right.auction.is_financial",
        metadata={"description": "It cannot be nominated, and is paid in full"},
    )


class RightWithLedgerSchema(RightSchema):
    entries = many(LedgerEntrySchema)


class HoursHeldSchema(Shape):
    labels = fields.List(fields.String())
    mw = fields.List(fields.Integer())


@routes.get("/awards", publishing.award_report, query=asks.Awards, report=[rows.AwardRowSchema])
def get_awards(call: Call, bids: bool, **wanted: Any) -> Report:
    """What was won for delivery in a period, with its price, amount and invoice.

    There is a row for each right and interval, or for each instalment of a band. With `bids`, there
    is one for each of a company's bids instead.
    """
    gateway.take_turn()
    return publishing.award_report(call, AwardFilter(**wanted), bids)


@routes.get("/rights", rights.list_rights, query=asks.RightFilter, page=RightSchema)
def list_rights(call: Call, **wanted: Any) -> Page[RightView]:
    """List rights. A trader sees its own."""
    return rights.list_rights(call, **wanted)


@routes.get("/rights/<cai>", rights.get_right, returns=RightWithLedgerSchema)
def get_right(call: Call, cai: str) -> RightView:
    """Read a right, with every entry of its ledger."""
    return rights.get_right(call, cai)


@routes.get("/rights/<cai>/hours", rights.hours_held, query=asks.OnDay, returns=HoursHeldSchema)
def get_hours_held(call: Call, cai: str, day: date) -> rights.HeldOnDay:
    """What a right holds now in each hour of a day."""
    return rights.hours_held(call, cai, day)


@routes.get(
    "/rights-document",
    rights.get_rights_document,
    query=asks.ParticipantOnDay,
    report=[rows.RightsDocumentRowSchema],
)
def get_daily_rights_document(call: Call, **wanted: Any) -> Report:
    """All that a company may nominate on a day, with a row for each right and interval."""
    return rights.get_rights_document(call, **wanted).report


@routes.get(
    "/portfolio", rights.get_portfolio, query=asks.Portfolio, report=[rows.PortfolioRowSchema]
)
def get_portfolio(call: Call, **wanted: Any) -> Report:
    """Each hour's MW: won, bought, sold, cut, held and nominated.

    Without `from` and `to`, it has every direction with a right.
    With `joined`, equal hours in a row share one item, which has an `end`.
    """
    return rights.get_portfolio(call, **wanted)


@routes.get(
    "/reports/rights", rights.rights_report, query=asks.RightFilter, report=[rows.RightRowSchema]
)
def get_rights_report(call: Call, **wanted: Any) -> Report:
    """What rights hold now, with a row for each run of equal hours."""
    gateway.take_turn()
    return rights.rights_report(call, **wanted)


@routes.get(
    "/reports/nominations",
    rights.nominations_report,
    query=asks.BorderInPeriod,
    report=[rows.NominationRowSchema],
)
def get_nominations_report(call: Call, **wanted: Any) -> Report:
    """The nominations in force, with a row for each right, partner and hour."""
    gateway.take_turn()
    return rights.nominations_report(call, **wanted)
