"""Sheets, standing bids and receipts."""

from collections.abc import Sequence
from typing import Any

from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import OnBorderSchema, Shape, Written, many, nullable, one_of, sometimes
from app.db.tables.bidding import Channel
from app.domain.bids import Bid
from app.domain.errors import NotFound
from app.domain.outcomes import Outcome
from app.domain.periods import Timeframe
from app.domain.product import Product
from app.domain.sheets import Recurring, most_it_costs, standing_product
from app.domain.text import Text
from app.formats.requests.bidding import Replacing, StandingFor, StandingOn
from app.formats.results import outcome, written_bid
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import auctions, bidding, borders
from app.usecases.bidding import Receipt, StandingBidsView
from app.usecases.frame import Call

routes = Routes("Bidding")
_STANDING = "/standing-bids/<source>/<sink>"
_ONCE_PUBLISHED, _IF_WON = "Once the result is published", "If it has won"


class NewBidSchema(Schema):
    mw = fields.Integer(required=True)
    price = fields.String(required=True, metadata={"examples": ["4.50"]})
    hour = fields.Integer(metadata={"description": "In an hourly auction; 1 is the first"})
    position = fields.Integer(metadata={"description": "Another name for hour"})
    indivisible = fields.Boolean()


class NewSheetSchema(Schema):
    bids = many(NewBidSchema, required=True)


class ReceiptSchema(Shape):
    receipt = fields.String()
    received_at = fields.String(metadata={"format": "date-time"})
    sha256 = fields.String(metadata={"description": "Of the bytes that were sent"})
    bid_count = fields.Integer()
    audit_position = fields.Integer()
    audit_hash = fields.String()
    participant = fields.String()
    subject = fields.String(
        metadata={"description": "The auction, or the standing bids' direction"}
    )
    signature = fields.String(metadata={"description": "Ed25519, in hexadecimal"})


class ReceiptKeySchema(Shape):
    key = fields.String()


class OwnBidSchema(Shape):
    hour = sometimes(fields.Integer(), "Unless a band is sold")
    mw = Written()
    price = fields.String()
    indivisible = fields.Boolean()
    allocated_mw = sometimes(fields.Integer(), _ONCE_PUBLISHED)
    outcome = sometimes(one_of(Outcome), _ONCE_PUBLISHED)
    reason = sometimes(fields.String(), _ONCE_PUBLISHED)


class ReadingSchema(Shape):
    currency = fields.String()
    most_it_costs = fields.String()
    bids = many(OwnBidSchema)


class WarnedSchema(Shape):
    warnings = fields.List(
        fields.String(),
        metadata={"description": "What is probably not meant, or why the bids would not count"},
    )


class SheetReceiptSchema(ReceiptSchema):
    # A receipt that an earlier release stored under an idempotency key has no warnings.
    warnings = fields.List(
        fields.String(),
        dump_default=list,
        metadata={"description": "Doubtful prices, or too little credit. It binds all the same"},
    )


class DryRunSchema(ReadingSchema, WarnedSchema):
    """For standing bids, `most_it_costs` is for a day of 24 hours."""


class CountingSchema(WarnedSchema):
    counts = fields.Boolean(metadata={"description": "False while the bids would be left out"})


class StandingReceiptSchema(ReceiptSchema, CountingSchema):
    """The receipt, and whether the company's standing bids count for now."""


class SheetSchema(ReceiptSchema, ReadingSchema, CountingSchema):
    channel = one_of(Channel)
    conflicting = fields.Boolean()
    cai = sometimes(nullable(), _IF_WON)
    amount = sometimes(fields.String(), _IF_WON)


class StandingBidsSchema(OnBorderSchema, StandingReceiptSchema, ReadingSchema):
    """`most_it_costs` is for a day of 24 hours."""

    timeframe = fields.String()


def reading_of(product: Product, bids: Sequence[Bid]) -> dict[str, Any]:
    currency = product.currency
    return {
        "currency": currency,
        "most_it_costs": currency.plain(most_it_costs(product, bids)),
        "bids": [
            {
                **written_bid(bid, currency),
                **({} if product.is_band else {"hour": bid.position}),
                "indivisible": bid.indivisible,
            }
            for bid in bids
        ],
    }


@routes.put(
    "/auctions/<code>/sheet",
    bidding.submit_sheet,
    query=Replacing,
    upload=NewSheetSchema,
    returns=SheetReceiptSchema,
    lane=RouteLane.SHEETS,
)
def send_sheet(call: Call, code: str, upload: Upload, replace: bool) -> Receipt:
    """Send a binding sheet, as JSON or as a file.

    A sheet with any fault is refused whole, and the previous sheet stands, also with
    `replace=true`.
    """
    return bidding.submit_sheet(call, code, upload, replace)


@routes.post(
    "/auctions/<code>/sheet/check",
    bidding.check_sheet,
    upload=NewSheetSchema,
    returns=DryRunSchema,
    lane=RouteLane.SHEETS,
)
def check_sheet(call: Call, code: str, upload: Upload) -> dict[str, object]:
    """A dry run: how a sheet is read, and the most it could cost. Nothing is stored."""
    bids, doubts, warnings = bidding.check_sheet(call, code, upload)
    gateway.leave_the_sheets_lane()
    reading = reading_of(auctions.get_auction(call, code).product, bids)
    return reading | {"warnings": [*doubts, *warnings, *bidding.get_outlook(call, code).texts]}


@routes.get("/auctions/<code>/sheet", bidding.own_sheet, returns=SheetSchema)
def get_sheet(call: Call, code: str) -> dict[str, object]:
    """Read your sheet, with each bid's outcome once the result is published."""
    own = bidding.own_sheet(call, code)
    if own is None:
        raise NotFound(Text("There is no sheet of yours in {code}.", code=code))
    sheet = {**own.receipt, **reading_of(own.product, own.bids)}
    for bid, result in zip(sheet["bids"], own.outcomes or (), strict=False):
        bid.update(outcome(*result))
    if own.award:
        sheet |= {"cai": own.award.cai, "amount": own.rulebook.currency.plain(own.award.amount)}
    warnings = [own.void_because] if own.void_because else own.warnings
    sheet |= {"counts": own.counts, "warnings": warnings}
    return sheet | {"channel": own.channel, "conflicting": own.conflicting}


@routes.delete(
    "/auctions/<code>/sheet", bidding.withdraw_sheet, returns=ReceiptSchema, lane=RouteLane.SHEETS
)
def withdraw_sheet(call: Call, code: str) -> Receipt:
    """Withdraw your sheet before the gate."""
    return bidding.withdraw_sheet(call, code)


def _counts_and_warnings(standing: StandingBidsView) -> dict[str, Any]:
    reason = standing.void_because
    warnings = [reason] if reason else [*standing.credit_warnings, *standing.outlook.warnings]
    return {"counts": reason is None, "warnings": warnings}


def _standing(each: StandingBidsView) -> dict[str, Any]:
    product = standing_product(each.kind, each.recurring.timeframe)
    reading = reading_of(product, each.bids) | _counts_and_warnings(each)
    return {**each.recurring._asdict(), **(each.receipt or {}), **reading}


@routes.get(
    "/standing-bids", bidding.list_standing, query=StandingFor, page=StandingBidsSchema, paged=False
)
def list_standing_bids(call: Call, timeframe: Timeframe) -> list[dict[str, object]]:
    """Your standing bids for one timeframe, by default for shadow auctions."""
    return [_standing(each) for each in bidding.list_standing(call, timeframe) if each.receipt]


@routes.put(
    _STANDING,
    bidding.set_standing,
    query=StandingOn,
    upload=NewSheetSchema,
    returns=StandingReceiptSchema,
    lane=RouteLane.SHEETS,
)
def set_standing_bids(
    call: Call,
    source: str,
    sink: str,
    timeframe: Timeframe,
    upload: Upload,
    border: str | None = None,
) -> dict[str, object]:
    """Set bids for every coming auction of a direction and timeframe, by default the shadow ones.

    `hour` goes by the clock, in the border's resolution. A bid without one is for every interval,
    in addition to any bids for single ones. A band's bids have none.
    """
    recurring = Recurring(borders.find_direction(call, source, sink, border), timeframe)
    receipt = bidding.set_standing(call, recurring, upload)
    gateway.leave_the_sheets_lane()
    current = bidding.get_standing(call, recurring)
    counting, doubts = _counts_and_warnings(current), current.guide.doubts(current.bids)
    return {**receipt, **counting, "warnings": [*doubts, *counting["warnings"]]}


@routes.post(
    f"{_STANDING}/check",
    bidding.check_standing,
    query=StandingOn,
    upload=NewSheetSchema,
    returns=DryRunSchema,
)
def check_standing_bids(
    call: Call,
    source: str,
    sink: str,
    timeframe: Timeframe,
    upload: Upload,
    border: str | None = None,
) -> dict[str, object]:
    """A dry run: each hour's standing bids as they are read. Nothing is stored."""
    recurring = Recurring(borders.find_direction(call, source, sink, border), timeframe)
    checked = bidding.check_standing(call, recurring, upload)
    current = bidding.get_standing(call, recurring)
    reading = reading_of(current.guide.product, checked.bids)
    return reading | {"warnings": [*checked.doubts, *current.outlook.texts, *checked.warnings]}


@routes.delete(
    _STANDING,
    bidding.withdraw_standing,
    query=StandingOn,
    returns=ReceiptSchema,
    lane=RouteLane.SHEETS,
)
def withdraw_standing_bids(
    call: Call, source: str, sink: str, timeframe: Timeframe, border: str | None = None
) -> Receipt:
    """Withdraw your standing bids for a direction."""
    return bidding.withdraw_standing(
        call, Recurring(borders.find_direction(call, source, sink, border), timeframe)
    )


@routes.get("/receipt-key", bidding.receipt_key, returns=ReceiptKeySchema)
def get_receipt_key(call: Call) -> dict[str, str]:
    """The Ed25519 key under which receipts are signed. Keep a copy."""
    return {"key": bidding.receipt_key(call)}
