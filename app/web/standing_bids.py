"""Standing bids."""

from functools import partial

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.periods import Timeframe
from app.domain.sheets import Recurring
from app.domain.text import Text
from app.formats.requests.bidding import StandingOn
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import bidding, borders
from app.usecases.bidding import StandingBidsView
from app.usecases.frame import Call
from app.web.bid_form import BidForm
from app.web.bid_grid import Grid
from app.web.drafts import handed_in
from app.web.pages import Pages, done, warn

pages = Pages("trader#standing-bids")
_USUAL = (Timeframe.SHADOW, Timeframe.DAILY)
_ONE = "/standing-bids/<source>/<sink>"


def _asked(call: Call, source: str, sink: str) -> Recurring:
    asked = StandingOn().read_typed(request.args.to_dict(flat=False))
    direction = borders.find_direction(call, source, sink, asked.get("border"))
    return Recurring(direction, asked["timeframe"])


@pages.page("/standing-bids", bidding.list_standing)
def standing_list(call: Call) -> ResponseReturnValue:
    """It lists the two daily timeframes, those that have bids, and one that is asked for."""
    shown = {*_USUAL, *bidding.standing_timeframes(call), *request.args.getlist("timeframe")}
    in_order = dict.fromkeys((*_USUAL, *Timeframe))
    listed = {each: bidding.list_standing(call, each) for each in in_order if each in shown}
    others = [each for each in Timeframe if each not in listed]
    drafts = bidding.get_draft_statuses(call)
    return render_template(
        "bidding/standing_list.html", listed=listed, others=others, drafts=drafts
    )


def _standing_form(call: Call, current: StandingBidsView) -> BidForm:
    check = partial(bidding.check_standing, call, current.recurring)
    return BidForm(Grid.of(current.rulebook, current.guide.product, None), current.guide, check)


@pages.form(_ONE, bidding.set_standing, lane=RouteLane.SHEETS)
def standing(call: Call, source: str, sink: str) -> ResponseReturnValue:
    current = bidding.get_standing(call, _asked(call, source, sink))
    entry, rules = _standing_form(call, current), bidding.get_bid_rules(call)
    drafts = (each for each in bidding.list_drafts(call) if each.subject == str(current.recurring))
    draft = next(drafts, None)

    def save(upload: Upload, submit: bool = False) -> ResponseReturnValue:
        outcomes = bidding.save_standing_draft(call, current.recurring, upload, submit)
        return handed_in(outcomes, url_for("standing_list"))

    def submit(upload: Upload) -> ResponseReturnValue:
        if draft or rules.needs_approval:
            return save(upload, submit=True)
        bidding.set_standing(call, current.recurring, upload)
        if current.outlook.obstacle is None:
            return done(Text("Your standing bids are set, and they are binding."), "standing_list")
        warn([Text("Your standing bids are set. They count as soon as you may bid again.")])
        return redirect(url_for("standing_list"), 303)

    kind, bids = current.kind, current.bids
    if draft and (not draft.is_stale or "draft" in request.args):
        kind, bids = draft.product.kind, draft.bids
    if answer := entry.run(bids if kind == current.guide.product.kind else (), submit, save):
        return answer
    gateway.leave_the_sheets_lane()
    return entry.page("bidding/standing.html", current=current, draft=draft, rules=rules)


@pages.button(f"{_ONE}/running-total", bidding.check_standing)
def standing_total(call: Call, source: str, sink: str) -> ResponseReturnValue:
    return _standing_form(
        call, bidding.get_standing(call, _asked(call, source, sink))
    ).running_total()


@pages.button(f"{_ONE}/withdraw", bidding.withdraw_standing, lane=RouteLane.SHEETS)
def withdraw_standing(call: Call, source: str, sink: str) -> ResponseReturnValue:
    bidding.withdraw_standing(call, _asked(call, source, sink))
    return done(Text("Your standing bids are withdrawn."), "standing_list")
