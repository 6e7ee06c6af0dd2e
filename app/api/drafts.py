"""Drafts: sheets that are saved, wait for a colleague's approval, or go in when bidding opens."""

from collections.abc import Sequence

from marshmallow import fields

from app.api.bidding import NewSheetSchema, ReadingSchema, ReceiptSchema, WarnedSchema, reading_of
from app.api.bundles import NewSheetsSchema
from app.api.routes import Routes
from app.api.shapes import Shape, Time, many, nullable, one_of
from app.domain.drafts import DraftStatus
from app.domain.periods import Timeframe
from app.domain.sheets import Recurring
from app.formats.requests.bidding import DraftChoice, DraftFilter, Submitting, SubmittingStanding
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import bidding, borders
from app.usecases.bidding import DraftOutcomes
from app.usecases.frame import Call

routes = Routes("Bidding")


class _NamedDraftSchema(WarnedSchema):
    id = fields.Integer(
        metadata={"description": "It stands for these bids. An edit gets a new one"}
    )
    subject = fields.String(
        metadata={"description": "The auction, or the standing bids' direction"}
    )
    status = one_of(DraftStatus)


class DraftSchema(_NamedDraftSchema, ReadingSchema):
    auction = nullable(metadata={"description": "Null for standing bids"})
    saved_at = Time()
    submitted_by = nullable()
    approved_by = nullable()
    failure = nullable(metadata={"description": "Why it did not go in when bidding opened"})
    replaces = fields.Boolean(metadata={"description": "You have bids there"})


class DraftOutcomeSchema(_NamedDraftSchema):
    receipt = fields.Nested(ReceiptSchema, allow_none=True)


class DraftOutcomesSchema(Shape):
    items = many(DraftOutcomeSchema)
    warnings = fields.List(fields.String())


_OUTCOMES_IN_SHEETS_LANE = {"returns": DraftOutcomesSchema, "lane": RouteLane.SHEETS}
_COPIED_FIELDS = (
    "id",
    "subject",
    "status",
    "auction",
    "saved_at",
    "submitted_by",
    "approved_by",
    "failure",
    "replaces",
)


@routes.get("/drafts", bidding.list_drafts, query=DraftFilter, page=DraftSchema, paged=False)
def list_drafts(call: Call, auction: str | None) -> list[dict[str, object]]:
    """Your company's drafts that have not gone in. None of them binds."""
    return [
        {name: getattr(each, name) for name in _COPIED_FIELDS}
        | reading_of(each.product, each.bids)
        | {"warnings": [*each.doubts, *each.warnings]}
        for each in bidding.list_drafts(call, auction)
    ]


@routes.put(
    "/drafts",
    bidding.save_drafts,
    query=Submitting,
    upload=NewSheetsSchema,
    **_OUTCOMES_IN_SHEETS_LANE,
)
def save_drafts(call: Call, upload: Upload, submit: bool) -> DraftOutcomes:
    """Save drafts for several auctions, from the same JSON or file as for their sheets."""
    return bidding.save_drafts(call, upload, submit)


@routes.put(
    "/auctions/<code>/draft",
    bidding.save_draft,
    query=Submitting,
    upload=NewSheetSchema,
    **_OUTCOMES_IN_SHEETS_LANE,
)
def save_draft(call: Call, code: str, upload: Upload, submit: bool) -> DraftOutcomes:
    """Save a draft for one auction, in place of your company's earlier one."""
    return bidding.save_draft(call, code, upload, submit)


@routes.put(
    "/standing-bids/<source>/<sink>/draft",
    bidding.save_standing_draft,
    query=SubmittingStanding,
    upload=NewSheetSchema,
    **_OUTCOMES_IN_SHEETS_LANE,
)
def save_standing_draft(
    call: Call,
    source: str,
    sink: str,
    timeframe: Timeframe,
    upload: Upload,
    submit: bool,
    border: str | None = None,
) -> DraftOutcomes:
    """Save a draft of standing bids, as where a colleague must approve them."""
    recurring = Recurring(borders.find_direction(call, source, sink, border), timeframe)
    return bidding.save_standing_draft(call, recurring, upload, submit)


@routes.post("/drafts/submit", bidding.submit_drafts, body=DraftChoice, **_OUTCOMES_IN_SHEETS_LANE)
def submit_drafts(call: Call, drafts: Sequence[int]) -> DraftOutcomes:
    """Submit drafts: all or none.

    Each goes in now, in place of your sheet there, and then has a `receipt`. Otherwise its `status`
    says that it waits for an approval, or for bidding to open.
    """
    return bidding.submit_drafts(call, drafts)


@routes.post(
    "/drafts/approve", bidding.approve_drafts, body=DraftChoice, **_OUTCOMES_IN_SHEETS_LANE
)
def approve_drafts(call: Call, drafts: Sequence[int]) -> DraftOutcomes:
    """Approve drafts that a colleague has submitted: all or none."""
    return bidding.approve_drafts(call, drafts)


@routes.post("/drafts/recall", bidding.recall_drafts, body=DraftChoice)
def recall_drafts(call: Call, drafts: Sequence[int]) -> None:
    """Keep drafts from going in, or decline to approve them. They stay saved."""
    bidding.recall_drafts(call, drafts)


@routes.post("/drafts/discard", bidding.discard_drafts, body=DraftChoice)
def discard_drafts(call: Call, drafts: Sequence[int]) -> None:
    """Discard drafts."""
    bidding.discard_drafts(call, drafts)
