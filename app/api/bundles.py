"""Sheets for several auctions at once."""

from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.bidding import DryRunSchema, NewBidSchema, SheetReceiptSchema, reading_of
from app.api.routes import Routes
from app.api.shapes import Money, Shape, many
from app.formats.reports import XLSX_MEDIA, as_xlsx
from app.formats.requests.bidding import BundleTemplate, Replacing
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import bidding
from app.usecases.frame import Call

routes = Routes("Bidding")


class NewAuctionSheetSchema(Schema):
    auction = fields.String(required=True, metadata={"examples": ["AT-HU-D-2027-03-10"]})
    bids = many(NewBidSchema)
    repeat = fields.Boolean(
        metadata={"description": "In place of bids: your last ones in this direction and timeframe"}
    )


class NewSheetsSchema(Schema):
    sheets = many(NewAuctionSheetSchema, required=True)


class AuctionReceiptSchema(SheetReceiptSchema):
    auction = fields.String(attribute="subject", dump_only=True)


class _LeavingOutSchema(Shape):
    warnings = fields.List(
        fields.String(), metadata={"description": "Tabs and auctions that are left out"}
    )


class ReceiptsSchema(_LeavingOutSchema):
    items = many(AuctionReceiptSchema)


class AuctionDryRunSchema(DryRunSchema):
    auction = fields.String()
    replaces = fields.Boolean(metadata={"description": "You have a sheet in this auction"})


class TotalSchema(Shape):
    currency = fields.String()
    most_it_costs = Money()


class SheetsDryRunSchema(_LeavingOutSchema):
    items = many(AuctionDryRunSchema)
    totals = many(TotalSchema)


@routes.put(
    "/sheets",
    bidding.submit_sheets,
    query=Replacing,
    upload=NewSheetsSchema,
    returns=ReceiptsSchema,
    lane=RouteLane.SHEETS,
)
def send_sheets(call: Call, upload: Upload, replace: bool) -> bidding.Taken:
    """Send binding sheets for several auctions, as JSON or as a file.

    All are taken, with one time of receipt, or none is. A fault in a sheet names its `auction`. A
    file has a tab for each auction, or an `auction` column. Other auctions' sheets stand.
    """
    return bidding.submit_sheets(call, upload, replace)


@routes.post(
    "/sheets/check",
    bidding.check_sheets,
    upload=NewSheetsSchema,
    returns=SheetsDryRunSchema,
    lane=RouteLane.SHEETS,
)
def check_sheets(call: Call, upload: Upload) -> dict[str, object]:
    """A dry run: how the sheets are read, and the most they could cost. Nothing is stored."""
    preview = bidding.check_sheets(call, upload)
    items = [
        reading_of(each.auction.product, each.bids)
        | {"auction": each.auction.id, "replaces": bool(each.own), "warnings": each.warnings}
        for each in preview.sheets
    ]
    totals = [{"currency": key, "most_it_costs": n} for key, n in preview.most_it_costs.items()]
    return {"items": items, "totals": totals, "warnings": preview.left_out}


@routes.get("/sheets/template", bidding.bundle_template, query=BundleTemplate, media=XLSX_MEDIA)
def get_sheets_template(call: Call, **wanted: Any) -> Response:
    """A workbook with a tab for each auction. Shadow auctions are in it only if you name them."""
    return gateway.download(as_xlsx(*bidding.bundle_template(call, **wanted)), "sheets.xlsx")
