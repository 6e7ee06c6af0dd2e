"""Auctions and their results, as anyone sees them."""

from dataclasses import replace

from flask import Response, render_template, request
from flask.typing import ResponseReturnValue

from app import caching, gateway
from app.domain.access import ANONYMOUS
from app.domain.life_cycle import Action, Status
from app.domain.periods import Period, month_end, month_start
from app.formats.requests import auctions as asks
from app.front.lanes import RouteLane
from app.usecases import auctions, bidding, capacity, operations, running
from app.usecases.auctions import AuctionFilter
from app.usecases.frame import Call
from app.web import choices, language
from app.web.downloads import asked_kind, file_language, report_file
from app.web.forms import Form
from app.web.pages import Pages, may, paging, today
from app.web.result import shown_result

pages = Pages("trader#bidding", staff_help="office#running-an-auction")
_UNFINISHED = [Status.ANNOUNCED, Status.OPEN, Status.CLOSED, Status.CLEARED]
_UNSHOWN: dict[str, object] = {"gate_from": None, "gate_until": None, "soonest_first": False}


def _filter_form(call: Call, **fixed: object) -> Form:
    options = {**choices.ends(call), "border": choices.neighbours(call)}
    return Form(asks.AuctionFilter(), choices=options, fixed=_UNSHOWN | fixed)


@pages.page("/auctions", auctions.list_auctions)
def auction_list(call: Call) -> ResponseReturnValue:
    """What is still to come, unless the filter asks for more."""
    form = _filter_form(call, **{"from": None, "to": None})
    wanted = form.filter()
    if not wanted["status"] and not wanted["period"]:
        wanted["status"] = _UNFINISHED
    wanted["soonest_first"] = set(wanted["status"]) <= set(_UNFINISHED)
    page = auctions.list_auctions(call, AuctionFilter(**wanted), paging())
    page = replace(page, items=capacity.with_expected_atcs(call, page.items))
    return form.page("auctions/list.html", page=page)


@pages.page("/calendar", operations.calendar_days)
def calendar(call: Call) -> ResponseReturnValue:
    form = Form(asks.CalendarMonth(), choices={"border": choices.neighbours(call)})
    wanted = form.filter(period=f"{today():%Y-%m}")
    first = month_start(wanted["period"].first_day if wanted["period"] else today())
    days = operations.calendar_days(call, Period(first, month_end(first)), wanted["border"])
    beside = (f"{month_start(first, later):%Y-%m}" for later in (-1, 1))
    return form.page(
        "auctions/calendar.html", days=days, today=today(), beside=beside, border=wanted["border"]
    )


@pages.page("/results", auctions.published_figures)
def result_list(call: Call) -> ResponseReturnValue:
    form = _filter_form(call, status=[Status.PUBLISHED], border=None)
    wanted = AuctionFilter(**form.filter())
    asked = paging()
    latest_delivery_first = asked._replace(sort=asked.sort or "-first_day")
    page = auctions.list_auctions(call, wanted, latest_delivery_first)
    figures = auctions.published_figures(call, [each.id for each in page.items])
    border = page.items[0].direction.border if page.items else None
    return form.page("auctions/results.html", page=page, figures=figures, border=border)


@pages.page("/auctions/<code>", auctions.get_auction)
def auction(call: Call, code: str) -> ResponseReturnValue:
    (view,) = capacity.with_expected_atcs(call, [auctions.get_auction(call, code)])
    own = bidding.own_sheet(call, code) if may(call, bidding.own_sheet) else None
    may_bid = may(call, bidding.get_outlook) and view.allows(Action.BID)
    shown = shown_result(call, view, own)
    return render_template(
        "auctions/auction.html",
        auction=view,
        own=own,
        drafts=bidding.list_drafts(call, code) if may(call, bidding.list_drafts) else (),
        outlook=bidding.get_outlook(call, code) if may_bid else None,
        on_paper=running.list_paper_entries(call, code) if view.office else (),
        result=shown and shown.result,
        shown=shown,
        regulator_by=auctions.regulator_deadline_of(call, code),
    )


@pages.page("/auctions/<code>/template", auctions.sheet_template)
def sheet_template(call: Call, code: str) -> ResponseReturnValue:
    """Served here, since the ATC in it may be for participants alone."""
    template = auctions.sheet_template(call, code, language.current())
    return gateway.report_file(template, asked_kind())


@pages.page("/auctions/<code>/result", auctions.result_table, lane=RouteLane.DOWNLOADS)
def result_file(call: Call, code: str) -> ResponseReturnValue:
    return report_file(auctions.result_table(call, code), asked_kind())


@pages.page("/auctions/<code>/bid-curve", auctions.bid_curve, lane=RouteLane.DOWNLOADS)
def bid_curve_file(call: Call, code: str) -> ResponseReturnValue:
    """Every bidder may ask for it at once, so it is built once in each language and format."""
    stranger, words, kind = call.by(ANONYMOUS), file_language(), asked_kind()

    def build() -> Response:
        gateway.take_turn()
        return report_file(auctions.bid_curve(stranger, code, words), kind)

    edition = auctions.published_edition(stranger, code)
    return caching.built_once((request.endpoint, edition, words.code, kind), build)


@pages.page("/auctions/<code>/allocation", operations.allocation_document, lane=RouteLane.DOWNLOADS)
def allocation_document(call: Call, code: str) -> ResponseReturnValue:
    return gateway.download(operations.allocation_document(call, code), f"{code}-allocation.xml")
