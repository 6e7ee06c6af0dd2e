"""Reports: a filter, a table, and the same table to download."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from flask import g, request
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.auctions import HOME
from app.domain.errors import Invalid
from app.domain.periods import day_of
from app.domain.text import Text
from app.formats.reports import WRITERS, Report
from app.formats.requests import rights as asks
from app.formats.requests.base import Request
from app.formats.requests.payments import AsOf
from app.usecases import curtailment, payments, rights
from app.usecases.frame import Call, Paging
from app.web import choices
from app.web.holdings import holdings
from app.web.pages import Pages

pages = Pages()
_ROWS_A_PAGE = 200


def _rows(report: Report) -> dict[str, Any]:
    columns = () if report.is_ordered else report.columns
    sortable = {name: itemgetter(index) for index, name in enumerate(columns)}
    return {"page": gateway.paging(_ROWS_A_PAGE).among(report.rows, sortable), "sortable": sortable}


def _report(
    call: Call,
    title: Text,
    schema: Request,
    use_case: Callable[..., Report],
    template: str = "report.html",
    shown: Callable[[Report], dict[str, Any]] = _rows,
    **usual: str,
) -> ResponseReturnValue:
    form = choices.participant_filter(call, schema)
    form.title, form.choices = title, {**form.choices, **choices.ends(call)}
    form.fixed = {name: value for name, value in form.fixed.items() if name in schema.inputs()}
    usual.setdefault("period", f"{day_of(g.about.now):%Y-%m}")
    typed = {name: [request.args.get(name, usual.get(name, ""))] for name in schema.inputs()}
    form.values, report = typed, None
    try:
        report = use_case(call, **schema.read_typed(typed, **form.fixed))
    except Invalid as refusal:
        form.refusal = refusal if request.args else None
    if report and (kind := request.args.get("format")) in WRITERS:
        return gateway.report_file(report, kind)
    return form.page(template, report=report, **(shown(report) if report else {}))


@pages.page("/portfolio", rights.get_portfolio)
def portfolio_report(call: Call) -> ResponseReturnValue:
    newest = rights.list_rights(call, Paging(limit=1)).items
    source, sink = newest[0].right.direction if newest else ("", HOME)
    usual, template = {"from": source, "to": sink}, "rights/portfolio.html"
    schema = asks.Portfolio()
    return _report(
        call, Text("Portfolio"), schema, rights.get_portfolio, template, holdings, **usual
    )


@pages.page("/compensation", curtailment.compensation_statement)
def compensation_report(call: Call) -> ResponseReturnValue:
    return _report(
        call, Text("Compensation"), asks.ParticipantInPeriod(), curtailment.compensation_statement
    )


@pages.page("/reports/account", payments.account_statement)
def account_report(call: Call) -> ResponseReturnValue:
    first = "" if call.actor.participant_id else next(iter(choices.companies(call)), "")
    schema = asks.ParticipantInPeriod()
    return _report(
        call, Text("Account statement"), schema, payments.account_statement, participant=first
    )


@pages.page("/reports/journal", payments.journal)
def journal_report(call: Call) -> ResponseReturnValue:
    return _report(call, Text("Journal"), asks.InPeriod(), payments.journal)


@pages.page("/reports/open-items", payments.open_items)
def open_items_report(call: Call) -> ResponseReturnValue:
    return _report(call, Text("Open items"), AsOf(), payments.open_items)


@pages.page("/reports/income", payments.income_report)
def income_report(call: Call) -> ResponseReturnValue:
    year = str(day_of(g.about.now).year)
    return _report(call, Text("Income"), asks.InPeriod(), payments.income_report, period=year)
