"""Auctions and their results, as anyone sees them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flask import render_template, request
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.life_cycle import Action, Status
from app.domain.outcomes import Outcome
from app.domain.periods import Period, month_end, month_start
from app.formats.requests import auctions as asks
from app.usecases import auctions, bidding, capacity, operations, running
from app.usecases.auctions import AuctionFilter, AuctionView, Figures, IntervalResult, ResultView
from app.usecases.bidding import OwnSheet
from app.usecases.frame import Call
from app.web import choices, display
from app.web.charts import Chart, Step, chart
from app.web.forms import Form
from app.web.pages import Pages, may, paging, today

pages = Pages()
_UNFINISHED = [Status.ANNOUNCED, Status.OPEN, Status.CLOSED, Status.CLEARED]
_UNSHOWN: dict[str, object] = {"gate_from": None, "gate_until": None, "soonest_first": False}
_NOT_RANKED = (Outcome.INVALID, Outcome.LATE, Outcome.NO_BID)


def _filter_form(call: Call, **fixed: object) -> Form:
    options = {"border": choices.neighbours(call), **choices.ends(call)}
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
    page = auctions.list_auctions(call, wanted, paging())
    figures = auctions.published_figures(call, [each.id for each in page.items])
    products: dict[tuple[str, str], list[AuctionView]] = defaultdict(list)
    if len({each.direction for each in page.items}) == 1:
        for each in page.items:
            products[each.timeframe, each.rulebook.currency].append(each)
    histories = [(own[0], _history(own, figures)) for own in products.values() if len(own) > 1]
    return form.page("auctions/results.html", page=page, figures=figures, histories=histories)


def _history(published: Sequence[AuctionView], figures: dict[str, list[Figures]]) -> Chart:
    currency = published[0].rulebook.currency
    steps, labels = [], []
    for each in sorted(published, key=lambda each: each.period.first_day):
        prices = [interval.price for interval in figures[each.id]]
        labels.append(display.period(each.period_name))
        low, high = min(prices), max(prices)
        shown = "–".join(dict.fromkeys(display.amount(price, currency) for price in (low, high)))
        steps.append(Step(1, high, "spare", f"{labels[-1]}: {shown} {currency}", [(low, "won")]))
    return chart(steps, lambda price: display.amount(price, currency), labels=labels)


@pages.page("/auctions/<code>", auctions.get_auction)
def auction(call: Call, code: str) -> ResponseReturnValue:
    (view,) = capacity.with_expected_atcs(call, [auctions.get_auction(call, code)])
    own = bidding.own_sheet(call, code) if may(call, bidding.own_sheet) else None
    may_bid = may(call, bidding.get_outlook) and view.allows(Action.BID)
    result = None
    if may(call, auctions.review_result) and view.allows(Action.REVIEW):
        gateway.take_turn()
        result = auctions.review_result(call, code)
    elif view.status is Status.PUBLISHED:
        gateway.take_turn()
        result = auctions.public_results(call, code)
    return render_template(
        "auctions/auction.html",
        auction=view,
        own=own,
        outlook=bidding.get_outlook(call, code) if may_bid else None,
        on_paper=running.list_paper_entries(call, code) if view.office else (),
        result=result,
        regulator_by=auctions.regulator_deadline_of(call, code),
        pictures=_pictures(result, own) if result else None,
    )


class _Pictures(NamedTuple):
    """The chosen interval, which of its bids are the viewer's, and the result's two charts."""

    interval: IntervalResult
    mine: list[bool]
    curve: Chart
    prices: Chart | None


def _pictures(result: ResultView, own: OwnSheet | None) -> _Pictures:
    view = result.auction
    currency = view.rulebook.currency
    position = min(max(request.args.get("hour", 1, int), 1), len(result.intervals))
    interval = result.intervals[position - 1]
    mine = _mine(interval, own)
    steps = []
    for row, is_mine in zip(interval.bids, mine, strict=True):
        if row.reason.outcome not in _NOT_RANKED:
            note = f"{row.bid.mw} MW, {display.money(row.bid.price, currency)}"
            for kind, mw in (("won", row.allocated_mw), ("lost", row.bid.mw - row.allocated_mw)):
                if mw:
                    steps.append(Step(mw, row.bid.price, f"{kind} own" if is_mine else kind, note))

    def price_text(price: int) -> str:
        return display.amount(price, currency)

    prices = None
    if not view.product.is_band:
        hours = zip(view.product.labels, result.intervals, strict=True)
        paid = [(label, each.figures.price) for label, each in hours]
        bars = [Step(1, p, "won", f"{label}: {price_text(p)}") for label, p in paid]
        prices = chart(bars, price_text, labels=[label[:5] for label, _ in paid])
    curve = chart(
        steps, price_text, marker=interval.figures.offered_mw, level=interval.figures.price
    )
    return _Pictures(interval, mine, curve, prices)


def _mine(interval: IntervalResult, own: OwnSheet | None) -> list[bool]:
    """Which of the anonymous bids are the viewer's. Of equal ones, any will do."""
    left = Counter(zip(own.bids, own.outcomes, strict=True) if own and own.outcomes else ())
    marks = []
    for row in interval.bids:
        key = (row.bid, (row.allocated_mw, row.reason))
        marks.append(left[key] > 0)
        left[key] -= 1
    return marks


@pages.page("/auctions/<code>/template", auctions.sheet_template)
def sheet_template(call: Call, code: str) -> ResponseReturnValue:
    """Served here, since the ATC in it may be for participants alone."""
    kind = "csv" if request.args.get("format") == "csv" else "xlsx"
    return gateway.report_file(auctions.sheet_template(call, code), kind)


@pages.page("/auctions/<code>/allocation", operations.allocation_document)
def allocation_document(call: Call, code: str) -> ResponseReturnValue:
    return gateway.download(operations.allocation_document(call, code), f"{code}-allocation.xml")
