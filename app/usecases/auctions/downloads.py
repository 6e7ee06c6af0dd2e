"""Public files: a sheet's template, a result, its bid curve, and the calendar of gates."""

from collections.abc import Sequence
from functools import cache

from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.errors import NotFound
from app.domain.life_cycle import Status
from app.domain.periods import DAY, Timeframe
from app.domain.text import ENGLISH, Language, Text
from app.formats.ical import GateEvent, render_calendar
from app.formats.reports import Report
from app.formats.results import bid_cells
from app.formats.sheets.templates import template
from app.usecases.auctions import result_views, results, views
from app.usecases.auctions.views import AuctionFilter, AuctionView
from app.usecases.frame.paging import Paging
from app.usecases.frame.service import Call, reading, staged

_MOST_GATES = 2000


def template_of(
    view: AuctionView, name: str, bids: Sequence[Bid] = (), language: Language = ENGLISH
) -> Report:
    """Its title names the auction, so a filled one cannot be sent to another by mistake."""
    title = Text("Bid sheet for {code}: {direction}", code=view.id, direction=view.direction.text)
    return template(name, title, view.rulebook, view.product, view.atc_mw, bids, language)


@staged(Permission.PUBLIC)
def sheet_template(call: Call, code: str, language: Language = ENGLISH) -> Report:
    return template_of(views.get_auction(call, code), f"{code}-sheet", language=language)


@staged(Permission.PUBLIC)
def result_table(call: Call, code: str) -> Report:
    view = views.get_auction(call, code)
    figures = results.published_figures(call, [code]).get(code)
    if figures is None:
        raise NotFound(Text("There is no published result of {code}.", code=code))
    currency = view.rulebook.currency
    columns = ("offered_mw", "requested_mw", "allocated_mw", "price", "income", "currency")
    report = Report(f"{code}-result", ("position", "interval", *columns, "bidders", "winners"))
    for label, f in zip(view.product.labels, figures, strict=True):
        money = (currency.exact(f.price), currency.exact(f.income), currency)
        mw = (f.offered_mw, f.requested_mw, f.allocated_mw)
        report.add(f.position, label, *mw, *money, f.bidder_count, f.winner_count)
    return report


@staged(Permission.PUBLIC)
def bid_curve(call: Call, code: str, language: Language = ENGLISH) -> Report:
    result = result_views.public_results(call, code)
    currency = result.auction.rulebook.currency
    columns = ("mw", "price", "currency", "indivisible", "allocated_mw", "outcome", "reason")
    report = Report(f"{code}-bids", ("position", "interval", *columns))
    # Thousands of bids share a few reasons.
    in_words = cache(lambda reason: reason.with_article.render(language))
    yes, no = Text("yes").render(language), Text("no").render(language)
    for label, interval in zip(result.auction.product.labels, result.intervals, strict=True):
        for bid, won, why, _, _ in interval.bids:
            asked = bid_cells(bid, currency)
            whole = yes if bid.indivisible else no
            report.add(
                bid.position, label, *asked, currency, whole, won, why.outcome, in_words(why)
            )
    return report


@staged(Permission.PUBLIC)
def gate_calendar(
    call: Call, border: str | None = None, timeframe: Timeframe | None = None
) -> bytes:
    """The gates from a month ago on."""
    with reading(call) as tx:
        now = tx.now
    wanted = AuctionFilter(
        border=border, timeframe=timeframe, gate_from=now - 31 * DAY, soonest_first=True
    )
    gates = [
        GateEvent(
            each.id,
            f"Gate: {each.direction}, {each.timeframe} {each.period_name}",
            each.opens_at,
            each.closes_at,
            # Whatever changes an auction's dates or cancels it also adds a notice.
            revision=len(each.notices),
            cancelled=each.status is Status.CANCELLED,
        )
        for each in views.list_auctions(call, wanted, Paging(limit=_MOST_GATES)).items
    ]
    return render_calendar(gates, call.service.settings.public_url, now)
