"""Reports: a filter, a table, and the same table to download."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.errors import Conflict, Invalid
from app.domain.text import Text
from app.formats.reports import WRITERS, Cell, Report
from app.formats.requests import rights as asks
from app.formats.requests.base import Request
from app.formats.requests.books import JournalFilter
from app.formats.requests.payments import AsOf, StatementFilter
from app.formats.requests.regulator import BordersDay, DeliveryDays
from app.front.lanes import RouteLane
from app.usecases import books, cuts, operations, payments, rights
from app.usecases.frame import Call
from app.web import choices, display
from app.web.downloads import report_file
from app.web.forms import Form
from app.web.holdings import by_direction, holdings
from app.web.pages import Pages, paging, today

pages = Pages("trader#the-portfolio")
_ROWS_A_PAGE = 200
# An issuer's journal has more columns than a page has room for.
JOURNAL_DETAILS = (
    *("entry", "debtor", "debit_name", "credit_name"),
    *("document_day", "supplied_on", "due_on"),
)


def table_page(
    template: str,
    form: Form,
    report: Report,
    _: Mapping[str, Any],
    summed: Sequence[str] = (),
    left_out: Sequence[str] = (),
    **context: object,
) -> ResponseReturnValue:
    """The columns `summed` get totals on the page alone, since programs add up a file's rows.

    Those `left_out` are in the downloads alone.
    """
    if left_out:
        report = report.only([name for name in report.columns if name not in left_out])
    if summed:
        report.add_totals(report.columns[0], per=["currency"], of=summed)
    columns = () if report.is_ordered else report.columns
    sortable = {name: partial(_sorting_key, index) for index, name in enumerate(columns)}
    page = gateway.paging(_ROWS_A_PAGE).among(report.rows, sortable)
    return form.page(template, report=report, page=page, sortable=sortable, **context)


_PLAIN_TABLE = partial(table_page, "report.html")


def _sorting_key(index: int, row: Sequence[Cell]) -> Cell:
    """Words sort as they are shown."""
    return display.cell(row[index]) if isinstance(row[index], str | Text) else row[index]


def _filter_form(call: Call, title: Text, schema: Request) -> Form:
    form = choices.participant_filter(call, schema)
    form.title = title
    if "from" in schema.inputs():
        form.choices = {**form.choices, **choices.ends(call)}
    form.fixed = {name: value for name, value in form.fixed.items() if name in schema.inputs()}
    return form


def _portfolio_page(form: Form, report: Report, wanted: Mapping[str, Any]) -> ResponseReturnValue:
    if wanted["direction"] is None:
        shown = {way: holdings(own, wanted["period"]) for way, own in by_direction(report).items()}
        return form.page("rights/portfolios.html", report=report, shown=shown)
    runs, columns, drawn = holdings(report, wanted["period"])
    page = paging().among(runs, {})
    return form.page(
        "rights/portfolio.html", report=report, page=page, columns=columns, drawn=drawn
    )


def report_page(
    call: Call,
    title: Text,
    schema: Request,
    use_case: Callable[..., Report],
    page: Callable[[Form, Report, Mapping[str, Any]], ResponseReturnValue] = _PLAIN_TABLE,
    **usual: str,
) -> ResponseReturnValue:
    """`usual` fills the filter where the query does not."""
    form = _filter_form(call, title, schema)
    usual.setdefault("period", f"{today():%Y-%m}")
    typed = {name: [request.args.get(name, usual.get(name, ""))] for name in schema.inputs()}
    form.values = typed
    try:
        wanted = schema.read_typed(typed, **form.fixed)
        report = use_case(call, **wanted)
    except (Conflict, Invalid) as refusal:
        is_still_unfilled = isinstance(refusal, Invalid) and not request.args
        form.refusal = None if is_still_unfilled else refusal
        return form.page("report.html", report=None)
    if (kind := request.args.get("format", "")) in WRITERS:
        return report_file(report, kind)
    return page(form, report, wanted)


@pages.page("/portfolio", rights.get_portfolio, lane=RouteLane.DOWNLOADS)
def portfolio_report(call: Call) -> ResponseReturnValue:
    schema = asks.Portfolio()
    return report_page(call, Text("Portfolio"), schema, rights.get_portfolio, _portfolio_page)


@pages.page("/reports/rights", rights.rights_report, lane=RouteLane.DOWNLOADS)
def rights_report(call: Call) -> ResponseReturnValue:
    gateway.take_turn()
    return report_page(call, Text("Rights"), asks.RightFilter(), rights.rights_report, period="")


@pages.page("/reports/nominations", rights.nominations_report, lane=RouteLane.DOWNLOADS)
def nominations_report(call: Call) -> ResponseReturnValue:
    gateway.take_turn()
    return report_page(call, Text("Nominations"), asks.BorderInPeriod(), rights.nominations_report)


@pages.page(
    "/compensation",
    cuts.compensation_statement,
    lane=RouteLane.DOWNLOADS,
    help="trader#curtailment-and-invoices",
)
def compensation_report(call: Call) -> ResponseReturnValue:
    own_name = ["participant"] if call.actor.participant_id else []
    page = partial(table_page, "curtailment/compensation.html", left_out=own_name)
    title, schema = Text("Compensation"), asks.ParticipantInPeriod()
    return report_page(call, title, schema, cuts.compensation_statement, page)


@pages.page(
    "/reports/account",
    payments.account_statement,
    lane=RouteLane.DOWNLOADS,
    help="payments#account-statements-and-open-items",
)
def account_report(call: Call) -> ResponseReturnValue:
    first = "" if call.actor.participant_id else next(iter(choices.companies(call)), "")
    schema = StatementFilter()
    return report_page(
        call, Text("Account statement"), schema, payments.account_statement, participant=first
    )


@pages.page(
    "/reports/journal", books.get_journal, lane=RouteLane.DOWNLOADS, help="books#the-journal"
)
def journal_report(call: Call) -> ResponseReturnValue:
    page = partial(table_page, "books/journal.html", left_out=JOURNAL_DETAILS)
    return report_page(call, Text("Journal"), JournalFilter(), books.get_journal, page)


@pages.page(
    "/reports/open-items",
    payments.open_items,
    lane=RouteLane.DOWNLOADS,
    help="payments#account-statements-and-open-items",
)
def open_items_report(call: Call) -> ResponseReturnValue:
    page = partial(_PLAIN_TABLE, summed=payments.OPEN_ITEM_AMOUNTS)
    return report_page(call, Text("Open items"), AsOf(), payments.open_items, page)


@pages.page("/reports/income", books.income_report, lane=RouteLane.DOWNLOADS, help="books#reports")
def income_report(call: Call) -> ResponseReturnValue:
    year = str(today().year)
    page = partial(_PLAIN_TABLE, summed=("invoiced", "corrections", "compensation", "net_income"))
    return report_page(
        call, Text("Income"), asks.InPeriod(), books.income_report, page, period=year
    )


def _for_regulator(call: Call, title: Text, use_case: Callable[..., Report]) -> ResponseReturnValue:
    gateway.take_turn()
    first_day, last_day = str(today().replace(month=1, day=1)), str(today())
    page = partial(table_page, "regulator.html")
    return report_page(
        call, title, DeliveryDays(), use_case, page, first_day=first_day, last_day=last_day
    )


@pages.page(
    "/reports/regulator/capacity",
    operations.capacity_report,
    lane=RouteLane.DOWNLOADS,
    help="reports",
)
def regulator_capacity(call: Call) -> ResponseReturnValue:
    return _for_regulator(call, Text("Capacity, prices and income"), operations.capacity_report)


@pages.page(
    "/reports/regulator/holders",
    operations.holders_report,
    lane=RouteLane.DOWNLOADS,
    help="reports",
)
def regulator_holders(call: Call) -> ResponseReturnValue:
    return _for_regulator(call, Text("Largest holders"), operations.holders_report)


@pages.form("/nominations/schedule", operations.schedule_document, lane=RouteLane.DOWNLOADS)
def schedule_document(call: Call) -> ResponseReturnValue:
    form = Form(
        BordersDay(),
        Text("Export for scheduling"),
        Text("Download"),
        intro=Text("The nominations that count now, as an ENTSO-E Schedule document."),
        back=url_for("nomination_list"),
        values=request.args,
        choices={"border": choices.neighbours(call)},
    )
    if accepted := form.run(operations.schedule_document, call):
        return gateway.download(*accepted.answer)
    return form.page()
