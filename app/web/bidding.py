"""Sending a sheet: typed or as a file, online or for a sender on paper."""

import json
from collections.abc import Sequence
from functools import partial

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.bids import Bid
from app.domain.errors import NotFound
from app.domain.life_cycle import Status
from app.domain.sheets import tightest_cap_mw
from app.domain.text import Text
from app.formats.requests.bidding import PaperOrigin, Strike
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import auctions, bidding, credit, running
from app.usecases.auctions import AuctionView
from app.usecases.bidding import DraftView
from app.usecases.frame import Call
from app.web import choices
from app.web.bid_form import BidForm, brings_a_grid, take_bids
from app.web.bid_grid import Grid
from app.web.drafts import handed_in
from app.web.forms import Form
from app.web.pages import Pages, done, tell, warn

pages = Pages("trader#bidding", staff_help="office#running-an-auction")


def _sheet_form(call: Call, view: AuctionView) -> BidForm:
    return BidForm(
        Grid.of(view.rulebook, view.product, view.atc_mw),
        bidding.get_price_guide(call, view.id),
        check=partial(bidding.check_sheet, call, view.id),
        cap_mw=tightest_cap_mw(view.rulebook, view.atc_mw[0]) if view.atc_mw else None,
    )


def _starting_bids(call: Call, code: str, draft: DraftView | None) -> Sequence[Bid]:
    if "copy" in request.args:
        last = bidding.get_last_sheets(call, [code]).get(code)
        return last.bids if last else ()
    is_wanted = draft and (not draft.is_stale or "draft" in request.args)
    own = draft if is_wanted else bidding.own_sheet(call, code)
    return own.bids if own else ()


@pages.form("/auctions/<code>/sheet", bidding.submit_sheet, lane=RouteLane.SHEETS)
def sheet(call: Call, code: str) -> ResponseReturnValue:
    view, rules = auctions.get_auction(call, code), bidding.get_bid_rules(call)
    draft = next(iter(bidding.list_drafts(call, code)), None)
    replace = "replace" in request.form
    entry, its_page = _sheet_form(call, view), url_for("auction", code=code)

    def save(upload: Upload, submit: bool = False) -> ResponseReturnValue:
        return handed_in(bidding.save_draft(call, code, upload, submit, replace), its_page)

    def submit(upload: Upload) -> ResponseReturnValue:
        # Bids that were begun as a draft end that draft.
        if draft or rules.needs_approval or view.status is Status.ANNOUNCED:
            return save(upload, submit=True)
        bidding.submit_sheet(call, code, upload, replace)
        return done(Text("Your sheet is received, and it is binding."), "auction", code=code)

    bids = () if brings_a_grid() else _starting_bids(call, code, draft)
    if answer := entry.run(bids, submit, save):
        return answer
    gateway.leave_the_sheets_lane()
    if "copy" in request.args and not bids and request.method == "GET":
        tell(Text("You have no earlier sheet in this direction and timeframe."), "info")
    own, outlook = bidding.own_sheet(call, code), bidding.get_outlook(call, code)
    shown: dict[str, object] = {"own": own, "outlook": outlook, "draft": draft, "rules": rules}
    shown["headroom"] = credit.get_headroom(call, code)
    return entry.page("bidding/sheet.html", auction=view, **shown)


@pages.button("/auctions/<code>/running-total", bidding.check_sheet)
def running_total(call: Call, code: str) -> ResponseReturnValue:
    """It is not in the sheets' lane, so that it never delays a sheet that binds."""
    return _sheet_form(call, auctions.get_auction(call, code)).running_total()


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
    view = auctions.get_auction(call, code)
    grid = Grid.of(view.rulebook, view.product, view.atc_mw)
    form = _paper_form(call, code, Text("Enter a paper sheet"), Text("Enter the sheet"))
    if accepted := take_bids(
        form,
        grid,
        (),
        lambda sent: running.enter_paper_sheet(call, code, upload=sent, **form.read()),
    ):
        warn(accepted.answer["breaches"])
        return done(
            Text("The paper sheet is entered, and its sender is told."), "auction", code=code
        )
    return form.page("bidding/paper.html", auction=view, grid=grid)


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


@pages.page("/auctions/<code>/receipt", bidding.own_sheet)
def receipt(call: Call, code: str) -> ResponseReturnValue:
    own = bidding.own_sheet(call, code)
    if own is None:
        raise NotFound(Text("There is no sheet of yours in {code}.", code=code))
    return gateway.download(
        json.dumps(own.receipt, indent=2).encode(), f"{own.receipt['receipt']}.json"
    )
