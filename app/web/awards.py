"""What was won: a line for each right, and behind it the hours or the bids."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Any

from flask import request
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.money import Currency
from app.domain.text import Text
from app.formats.reports import Report
from app.formats.requests import rights as asks
from app.front.lanes import RouteLane
from app.usecases import publishing
from app.usecases.frame import Call
from app.usecases.publishing import AwardFilter
from app.web import choices
from app.web.forms import Form
from app.web.pages import Pages, may, today
from app.web.reports import report_page, table_page

pages = Pages("trader#awards")
_RIGHTS_A_PAGE = 100


def _report(call: Call, bids: bool = False, **wanted: Any) -> Report:
    gateway.take_turn()
    return publishing.award_report(call, AwardFilter(**wanted), bids)


def _table(form: Form, report: Report, wanted: Mapping[str, Any]) -> ResponseReturnValue:
    """The downloads have more columns than a page has room for."""
    whose = [] if form.fixed or wanted["participant"] else ["participant"]
    asked, why = (["bid_mw", "bid_price"], "outcome") if wanted["bids"] else ([], "invoice")
    columns = ["auction", *whose, "start", *asked, "mw", "price", "amount", "currency", why]
    summed = ["amount"]
    if any(each["payable"] != each["amount"] for each in report.records()):
        columns.insert(columns.index("currency"), "payable")
        summed.append("payable")
    return table_page("report.html", form, report.only(columns), wanted, summed)


def _usual_month(call: Call) -> date:
    """A trader comes for what was won last, which may be delivered next month."""
    latest = publishing.latest_awards(call) if may(call, publishing.latest_awards) else None
    return latest.won[0].product.period.first_day if latest and latest.won else today()


@pages.page("/awards", publishing.list_awards, lane=RouteLane.DOWNLOADS)
def award_list(call: Call) -> ResponseReturnValue:
    usual = f"{_usual_month(call):%Y-%m}"
    if any(map(request.args.get, ("format", "auction", "bids"))):
        return report_page(call, Text("Awards"), asks.Awards(), _report, _table, period=usual)
    form = choices.participant_filter(call, asks.Awards())
    wanted = form.filter(period=usual)
    del wanted["bids"]
    won = publishing.list_awards(call, AwardFilter(**wanted))
    totals: Counter[Currency] = Counter()
    for each in won:
        totals[each.product.currency] += each.payable
    latest_first = sorted(won, key=lambda each: each.right.start, reverse=True)
    page_of_won = gateway.paging(_RIGHTS_A_PAGE).among(latest_first, {})
    return form.page(
        "awards/list.html",
        page=page_of_won,
        totals=sorted(totals.items()),
        is_lowered=any(each.payable < each.amount for each in won),
    )
