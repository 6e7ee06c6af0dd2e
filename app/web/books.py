"""The monthly close, an issuer's reports, and what finance sets for its books."""

from functools import partial

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.closing import month_name
from app.domain.periods import month_start
from app.domain.text import Text
from app.formats.requests import books as asks
from app.formats.requests.rights import InPeriod
from app.usecases import books, borders
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form
from app.web.pages import Pages, done, paging, today
from app.web.reports import JOURNAL_DETAILS, report_page, table_page

pages = Pages("books")
# Where each point of the checklist is put right.
_REMEDIES = {
    "documents_held_back": ("billing_preview", Text("Billing run")),
    "payments_in_queue": ("payment_list", Text("Payments")),
    "accounts_unmapped": ("chart_of_accounts", Text("Chart of accounts")),
    "debtors_unnumbered": ("debtor_list", Text("Debtor numbers")),
    "share_not_set": ("share_list", Text("Neighbours' shares")),
}


@pages.page("/books", books.list_months)
def monthly_close(call: Call) -> ResponseReturnValue:
    known = choices.issuers(call)
    form = Form(asks.IssuerChoice(), choices={"issuer": known})
    issuer = form.filter(issuer=next(iter(known)))["issuer"]
    months = books.list_months(call, issuer)
    is_first = not any(each.closed_at for each in months)
    page = paging().among(months, {})
    return form.page("books/months.html", issuer=issuer, page=page, is_first=is_first)


@pages.page("/books/<issuer>/months/<month>", books.get_month)
def book_month(call: Call, issuer: str, month: str) -> ResponseReturnValue:
    state = books.get_month(call, issuer, asks.month_named(month))
    return render_template(
        "books/month.html", state=state, period=month, reports=books.REPORTS, remedies=_REMEDIES
    )


@pages.button("/books/<issuer>/months/<month>/close", books.close_month)
def close_month(call: Call, issuer: str, month: str) -> ResponseReturnValue:
    books.close_month(call, issuer, asks.month_named(month))
    return done(Text("The month is closed."), "book_month", issuer=issuer, month=month)


@pages.page("/books/<issuer>/reports/<name>", books.get_report)
def book_report(call: Call, issuer: str, name: str) -> ResponseReturnValue:
    kind = books.describe_report(call, issuer, name)
    left_out = JOURNAL_DETAILS if name == "journal" else ()
    return report_page(
        call,
        kind.title,
        asks.ReportFilter() if kind.goes_by_border else InPeriod(),
        lambda call, **wanted: books.get_report(call, issuer, name, **wanted),
        partial(table_page, "books/report.html", left_out=left_out, issuer=issuer, kind=kind),
        period=month_name(month_start(today(), -1)),
    )


@pages.page("/books/<issuer>/chart", books.get_chart)
def chart_of_accounts(call: Call, issuer: str) -> ResponseReturnValue:
    return render_template("books/chart.html", issuer=issuer, chart=books.get_chart(call, issuer))


@pages.form("/books/<issuer>/chart/change", books.set_chart)
def set_chart(call: Call, issuer: str) -> ResponseReturnValue:
    chart = books.get_chart(call, issuer)
    form = Form(
        asks.chart_form(each.account for each in chart),
        Text("Chart of accounts"),
        subject=issuer,
        intro=Text(
            "Enter your ERP's codes. A border, currency, office or VAT rate that you leave empty "
            "takes the general code before it. Closed months keep their codes."
        ),
        back=url_for("chart_of_accounts", issuer=issuer),
        values={each.account.key: each.code for each in chart},
    )
    if form.attempt(lambda: books.set_chart(call, issuer, form.read())):
        return done(Text("The codes are saved."), "chart_of_accounts", issuer=issuer)
    return form.page()


@pages.page("/books/<issuer>/debtors", books.list_debtors)
def debtor_list(call: Call, issuer: str) -> ResponseReturnValue:
    page = paging().among(books.list_debtors(call, issuer), {})
    return render_template("books/debtors.html", issuer=issuer, page=page)


@pages.form("/books/<issuer>/debtors/<eic>", books.set_debtor_numbers)
def set_debtor_number(call: Call, issuer: str, eic: str) -> ResponseReturnValue:
    company, number = books.get_debtor(call, issuer, eic)
    form = Form(
        asks.DebtorNumber(),
        Text("Debtor number"),
        subject=f"{issuer} · {company.name}",
        back=url_for("debtor_list", issuer=issuer),
        values={"number": number},
    )
    if form.attempt(lambda: books.set_debtor_numbers(call, issuer, {eic: form.read()["number"]})):
        return done(Text("The debtor number is saved."), "debtor_list", issuer=issuer)
    return form.page()


@pages.page("/books/<issuer>/shares", books.list_shares)
def share_list(call: Call, issuer: str) -> ResponseReturnValue:
    shares = books.list_shares(call, issuer)
    return render_template("books/shares.html", issuer=issuer, shares=shares)


@pages.form("/books/<issuer>/shares/new", books.set_share)
def set_share(call: Call, issuer: str) -> ResponseReturnValue:
    borders.get_office(call, issuer)
    form = Form(
        asks.NewShare(),
        Text("Set a share"),
        subject=issuer,
        back=url_for("share_list", issuer=issuer),
        choices={"border": choices.neighbours(call)},
    )
    if form.run(books.set_share, call, issuer):
        return done(Text("The share is saved."), "share_list", issuer=issuer)
    return form.page()
