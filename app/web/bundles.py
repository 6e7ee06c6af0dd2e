"""Bidding in several auctions at once: choose or upload, preview, and submit."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.bids import Bid
from app.domain.errors import Invalid
from app.domain.product import Product
from app.domain.text import Text
from app.formats.reports import as_xlsx
from app.formats.requests.base import Request
from app.formats.results import written_bid
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import bidding, operations
from app.usecases.bidding import BundlePreview
from app.usecases.frame import Call
from app.usecases.operations import OpenAuction
from app.web import language
from app.web.bid_form import carried, sent_file, step
from app.web.drafts import handed_in
from app.web.forms import Form, ticked_values
from app.web.pages import Pages, done

pages = Pages("trader#several-auctions-at-once")


class _Unsent(NamedTuple):
    """`copied_from` names the earlier auction of each sheet that is repeated."""

    upload: Upload
    preview: BundlePreview
    copied_from: Mapping[str, str] = {}
    without_last_sheet: Sequence[str] = ()


@pages.form("/sheets", bidding.submit_sheets, lane=RouteLane.SHEETS)
def sheets(call: Call) -> ResponseReturnValue:
    form, replace = Form(Request()), request.form.get("replace", "").split()
    if step() == "confirm" and (
        taken := form.attempt(lambda: bidding.submit_sheets(call, _sent(), replace))
    ):
        message = Text(
            "Sheets received: {count}. They are binding.", count=len(taken.answer["items"])
        )
        return done(message, "home")
    if step() in ("save", "submit_drafts") and (
        saved := form.attempt(lambda: bidding.save_drafts(call, _sent(), step() != "save"))
    ):
        return handed_in(saved.answer, url_for("home"))
    gateway.leave_the_sheets_lane()
    if step() in ("template", "filled"):
        if tabs := form.attempt(
            lambda: bidding.bundle_template(call, _ticked(), step() == "filled", language.current())
        ):
            return gateway.download(as_xlsx(*tabs.answer), "sheets.xlsx")
    else:
        # Sheets that are refused for the moment, and not for their content, can be sent again.
        previewing = Form(Request()) if form.refusal else form
        if unsent := previewing.attempt(lambda: _unsent(call)):
            upload = unsent.answer.upload
            return form.page(
                "bidding/bundle_preview.html", **unsent.answer._asdict(), carried=carried(upload)
            )
    return _choice_page(call, form)


def _choice_page(call: Call, form: Form) -> ResponseReturnValue:
    is_ahead = "coming" in request.args
    gates = operations.coming_gates(call) if is_ahead else operations.open_gates(call)
    listed = [each for gate in gates for each in gate]
    last = bidding.get_last_sheets(call, [each.auction.id for each in listed])
    drafts = bidding.get_draft_statuses(call)
    ticked = request.form.getlist("auction") or [
        c for c in _usual_choice(listed) if c not in drafts
    ]
    return form.page(
        "bidding/bundle.html",
        drafts=drafts,
        listed=listed,
        last=last,
        ticked=ticked,
        is_ahead=is_ahead,
    )


def _usual_choice(listed: Sequence[OpenAuction]) -> list[str]:
    """The hourly auctions that still lack a sheet. Nobody should bid for a month out of habit."""
    return [
        auction.id
        for auction, outlook, own, _ in listed
        if not (auction.product.is_band or auction.awaits_fallback)
        and not (own or (outlook and outlook.obstacle))
    ]


def _ticked() -> list[str]:
    if not (codes := ticked_values("auction")):
        raise Invalid.at(None, "missing_value", Text("Tick at least one auction."))
    return codes


def _sent() -> Upload:
    upload = sent_file()
    return upload._replace(kind="json") if request.form.get("kind") == "json" else upload


def _unsent(call: Call) -> _Unsent:
    if step() != "repeat":
        upload = _sent()
        return _Unsent(upload, bidding.check_sheets(call, upload))
    codes = _ticked()
    if not (last := bidding.get_last_sheets(call, codes)):
        message = Text("You have no earlier sheet for any of these. Fill in the template instead.")
        raise Invalid.at(None, "nothing_to_repeat", message)
    # The bids are written out, so that what binds is what the preview has shown.
    listed = [
        {"auction": code, "bids": [_written(bid, each.product) for bid in each.bids]}
        for code, each in last.items()
    ]
    upload = Upload(json.dumps({"sheets": listed}, separators=(",", ":")).encode(), "json")
    copied_from = {code: each.auction for code, each in last.items()}
    missing = [code for code in codes if code not in last]
    return _Unsent(upload, bidding.check_sheets(call, upload), copied_from, missing)


def _written(bid: Bid, product: Product) -> dict[str, object]:
    hour = {} if product.is_band else {"position": bid.position}
    mark = {"indivisible": True} if bid.indivisible else {}
    return {**written_bid(bid, product.currency), **hour, **mark}
