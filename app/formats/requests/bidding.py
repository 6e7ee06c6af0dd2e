"""Requests that go with a sheet, online or on paper."""

from typing import Any

from app.domain.errors import Invalid
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.formats.requests.auctions import OnBorder
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import (
    Choice,
    Exact,
    Flag,
    Instant,
    Megawatts,
    Several,
    ShortText,
    Whole,
)


class Replacing(Request):
    replace = Flag(Text("Where a sheet cannot be changed, withdraw it in the same step"))


class StandingFor(Request):
    timeframe = Choice(Text("Auctions"), Timeframe, Text("shadow unless given"), optional=True)

    def build(self, data: dict[str, Any]) -> Any:
        return data | {"timeframe": data.get("timeframe") or Timeframe.SHADOW}


class StandingOn(StandingFor, OnBorder):
    pass


class Submitting(Request):
    submit = Flag(Text("Submit it too, so that it goes in as soon as it may"))


class SubmittingStanding(StandingOn, Submitting):
    pass


class DraftFilter(Request):
    auction = ShortText(Text("Auction"), optional=True)


class DraftChoice(Request):
    drafts = Several(Whole(Text("The drafts' ids"), within=range(1, 2**31)))

    def build(self, data: dict[str, Any]) -> Any:
        if not data.get("drafts"):
            raise Invalid.at("drafts", "missing_value", Text("Choose at least one draft."))
        return data


class BundleTemplate(Request):
    auction = Several(ShortText(Text("Auctions"), Text("All that are open, unless given")))
    filled = Flag(Text("Fill in your sheet in force, or else your last one"))


class PaperOrigin(Request):
    participant = Eic(Text("Sender's EIC"))
    received_at = Instant(Text("Logged time of receipt"))


class Strike(Request):
    reason = ShortText(Text("Reason"), Text("The sender is told"))


class GeneralBidRules(Request):
    max_mw = Megawatts(
        Text("MW in an hour or a band, at most"),
        Text("All of a sheet's bids together"),
        least=1,
        optional=True,
    )
    needs_approval = Flag(Text("A second trader must approve bids"))


class BidLimits(Request):
    max_price = Exact(
        Text("Price per MWh, at most"),
        Text("A band's price is divided by its hours"),
        optional=True,
    )
    max_cost = Exact(
        Text("Maximum cost of a sheet, at most"), Text("For standing bids, of a day"), optional=True
    )
    approval_above = Exact(
        Text("No approval is needed up to this cost"),
        Text("Of one sheet, where approval is required"),
        optional=True,
    )
