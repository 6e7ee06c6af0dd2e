"""Sending a sheet: typed or as a file, online, standing or for a sender on paper."""

import base64
import binascii
import json
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple, TypeVar

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.auctions import Direction
from app.domain.bids import Bid
from app.domain.errors import Invalid, NotFound
from app.domain.periods import Period, Timeframe
from app.domain.sheets import most_it_costs, tightest_cap_mw
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.bidding import PaperOrigin, Strike
from app.formats.uploads import Upload
from app.gateway import RouteLane
from app.usecases import auctions, bidding, running
from app.usecases.auctions import AuctionView
from app.usecases.frame import Call
from app.web import choices, display
from app.web.bid_grid import Grid, GridRow
from app.web.forms import Accepted, Form, uploaded
from app.web.pages import Pages, done, tell, warn

R = TypeVar("R")
pages = Pages()
# Standing bids go by the clock, so their rows are those of a day on which it is not changed.
_ORDINARY_DAY = Period(date(2027, 1, 1), date(2027, 1, 1))


class _Preview(NamedTuple):
    """A sheet without faults that is not sent yet. `most_mw` is its largest interval's total."""

    upload: Upload
    bids: Sequence[Bid]
    cost: int
    most_mw: int
    is_over_cap: bool


def _preview(call: Call, view: AuctionView, upload: Upload) -> _Preview:
    bids = bidding.check_sheet(call, view.id, upload).bids
    totals: Counter[int] = Counter()
    for bid in bids:
        totals[bid.position] += bid.mw
    most_mw, cap_mw = max(totals.values(), default=0), _cap_mw(view)
    cost = most_it_costs(view.product, bids)
    return _Preview(upload, bids, cost, most_mw, cap_mw is not None and most_mw > cap_mw)


def _cap_mw(view: AuctionView) -> int | None:
    return tightest_cap_mw(view.rulebook, view.atc_mw[0]) if view.atc_mw else None


def _grid_for(view: AuctionView) -> Grid:
    if view.product.is_band:
        return Grid(view.rulebook)
    rows = [
        GridRow(label, position, view.atc_mw[position - 1] if view.atc_mw else None)
        for position, label in enumerate(view.product.labels, 1)
    ]
    return Grid(view.rulebook, rows)


def _step() -> str:
    return request.form.get("step", "send")


def _typed(
    form: Form, grid: Grid, bids: Sequence[Bid], use: Callable[[Upload], R]
) -> Accepted[R] | None:
    """Fill the grid, and hand what was typed or uploaded to `use`."""
    if request.method != "POST" or _step() in ("upload", "confirm"):
        grid.show(bids)
        return form.attempt(lambda: use(_file()))
    grid.take(request.form)
    if _step() == "grow":
        grid.grow()
        return None
    accepted = form.attempt(lambda: use(grid.upload()))
    if form.refusal and form.refusal.code == "invalid_sheet":
        form.refusal = Invalid(grid.mark(form.refusal.faults))
    return accepted


def _file() -> Upload:
    """A file that was just chosen, or the one that the preview carries."""
    if _step() == "upload":
        return Upload(uploaded(), "file")
    try:
        data = base64.urlsafe_b64decode(request.form.get("carried", ""))
    except (binascii.Error, ValueError):
        raise Invalid.at(
            None, "bad_value", Text("The file did not arrive. Upload it again.")
        ) from None
    return Upload(gateway.within_limit(data), "file")


@pages.form("/auctions/<code>/sheet", bidding.submit_sheet, lane=RouteLane.SHEETS)
def sheet(call: Call, code: str) -> ResponseReturnValue:
    view, own = auctions.get_auction(call, code), bidding.own_sheet(call, code)
    form, grid = Form(Request()), _grid_for(view)
    copies = "copy" in request.args
    bids = bidding.previous_bids(call, code) if copies else own.bids if own else ()
    cap_mw, preview = _cap_mw(view), None
    if _step() in ("send", "confirm"):
        if _typed(form, grid, bids, partial(bidding.submit_sheet, call, code)):
            return done(Text("Your sheet is received, and it is binding."), "auction", code=code)
    elif checked := _typed(form, grid, bids, partial(_preview, call, view)):
        preview = checked.answer
    shown = {"auction": view, "preview": preview, "cap_mw": cap_mw}
    if preview and preview.upload.kind == "file":
        carried = base64.urlsafe_b64encode(preview.upload.data).decode()
        return form.page("bidding/preview.html", carried=carried, **shown)
    if copies and not bids and request.method == "GET":
        tell(Text("You have no earlier sheet in this direction and timeframe."), "info")
    outlook = bidding.get_outlook(call, code)
    obstacle = outlook.obstacle and outlook.obstacle.detail
    return form.page("bidding/sheet.html", obstacle=obstacle, own=own, grid=grid, **shown)


@pages.button("/auctions/<code>/running-total", bidding.check_sheet)
def running_total(call: Call, code: str) -> ResponseReturnValue:
    """The maximum cost of what is typed so far, for the grid's script. Nothing is stored.

    It is not in the sheets' lane, so that it never delays a sheet that binds.
    """
    view = auctions.get_auction(call, code)
    grid = _grid_for(view)
    grid.take(request.form)
    currency = view.product.currency
    if grid.is_empty:
        return {"cost": display.money(0, currency), "over_cap": False}
    try:
        preview = _preview(call, view, grid.upload())
    except Invalid:
        return {"cost": "?", "over_cap": False}
    return {"cost": display.money(preview.cost, currency), "over_cap": preview.is_over_cap}


@pages.button("/auctions/<code>/sheet/withdraw", bidding.withdraw_sheet, lane=RouteLane.SHEETS)
def withdraw_sheet(call: Call, code: str) -> ResponseReturnValue:
    bidding.withdraw_sheet(call, code)
    return done(
        Text("Your sheet is withdrawn. You have no bids in this auction."), "auction", code=code
    )


def _paper_form(call: Call, code: str, title: Text, button: Text) -> Form:
    return Form(
        PaperOrigin(),
        title,
        button,
        subject=code,
        back=url_for("auction", code=code),
        choices={"participant": choices.companies(call)},
    )


@pages.form("/auctions/<code>/paper", running.enter_paper_sheet)
def paper_sheet(call: Call, code: str) -> ResponseReturnValue:
    grid = _grid_for(auctions.get_auction(call, code))
    form = _paper_form(call, code, Text("Enter a paper sheet"), Text("Enter the sheet"))
    if accepted := _typed(
        form,
        grid,
        (),
        lambda sent: running.enter_paper_sheet(call, code, upload=sent, **form.read()),
    ):
        warn(accepted.answer["breaches"])
        return done(
            Text("The paper sheet is entered, and its sender is told."), "auction", code=code
        )
    return form.page("bidding/paper.html", grid=grid)


@pages.form("/auctions/<code>/paper-withdrawal", running.enter_paper_withdrawal)
def paper_withdrawal(call: Call, code: str) -> ResponseReturnValue:
    form = _paper_form(call, code, Text("Enter a paper withdrawal"), Text("Enter the withdrawal"))
    if form.run(running.enter_paper_withdrawal, call, code):
        return done(
            Text("The withdrawal is entered, and its sender is told."), "auction", code=code
        )
    return form.page()


@pages.form("/auctions/<code>/paper/<receipt>/strike", running.strike_paper_entry)
def strike_paper_entry(call: Call, code: str, receipt: str) -> ResponseReturnValue:
    intro = Text("It then counts for nothing, and whatever stood before it stands again.")
    back = url_for("auction", code=code)
    form = Form(
        Strike(), Text("Strike out"), Text("Strike out"), subject=receipt, intro=intro, back=back
    )
    if form.run(running.strike_paper_entry, call, code, receipt):
        return done(Text("The entry is struck out, and its sender is told."), "auction", code=code)
    return form.page()


@pages.page("/standing-bids", bidding.list_standing)
def standing_list(call: Call) -> ResponseReturnValue:
    return render_template("bidding/standing_list.html", rows=bidding.list_standing(call))


@pages.form("/standing-bids/<source>/<sink>", bidding.set_standing)
def standing(call: Call, source: str, sink: str) -> ResponseReturnValue:
    direction = Direction(source, sink)
    current = bidding.get_standing(call, direction)
    product = current.rulebook.kind.over(Timeframe.SHADOW, _ORDINARY_DAY)
    hours = map(GridRow, product.labels, product.intervals)
    form, grid = Form(Request()), Grid(current.rulebook, [GridRow(Text("Every hour")), *hours])
    if _typed(form, grid, current.bids, lambda sent: bidding.set_standing(call, direction, sent)):
        return done(Text("Your standing bids are set, and they are binding."), "standing_list")
    return form.page("bidding/standing.html", grid=grid, current=current)


@pages.button("/standing-bids/<source>/<sink>/withdraw", bidding.withdraw_standing)
def withdraw_standing(call: Call, source: str, sink: str) -> ResponseReturnValue:
    bidding.withdraw_standing(call, Direction(source, sink))
    return done(Text("Your standing bids are withdrawn."), "standing_list")


@pages.page("/auctions/<code>/receipt", bidding.own_sheet)
def receipt(call: Call, code: str) -> ResponseReturnValue:
    own = bidding.own_sheet(call, code)
    if own is None:
        raise NotFound(Text("There is no sheet of yours in {code}.", code=code))
    return gateway.download(
        json.dumps(own.receipt, indent=2).encode(), f"{own.receipt['receipt']}.json"
    )
