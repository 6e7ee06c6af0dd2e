"""Monthly statements."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.text import Text
from app.formats.requests.billing import MonthlyStatementFilter
from app.formats.requests.payments import Paid
from app.front.lanes import RouteLane
from app.usecases import billing, payments
from app.usecases.frame import Call
from app.web.choices import participant_filter
from app.web.forms import Form
from app.web.pages import Pages, done, paging, today

pages = Pages("remuneration#the-monthly-statement")
_ONE = "/monthly-statements/<id:statement_id>"


@pages.page("/monthly-statements", billing.list_monthly_statements)
def statement_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, MonthlyStatementFilter())
    page = billing.list_monthly_statements(call, paging(), **form.filter())
    return form.page("billing/statements.html", page=page)


@pages.page(_ONE, billing.get_monthly_statement)
def monthly_statement(call: Call, statement_id: int) -> ResponseReturnValue:
    statement = billing.get_monthly_statement(call, statement_id)
    listed = billing.get_invoices(call, [part.invoice_id for part in statement.parts])
    return render_template("billing/statement.html", statement=statement, listed=listed)


@pages.page(f"{_ONE}/pdf", billing.monthly_statement_pdf, lane=RouteLane.DOWNLOADS)
def monthly_statement_pdf(call: Call, statement_id: int) -> ResponseReturnValue:
    gateway.take_turn()
    return gateway.download(*billing.monthly_statement_pdf(call, statement_id))


@pages.form(f"{_ONE}/payment", payments.record_statement_payment)
def record_statement_payment(call: Call, statement_id: int) -> ResponseReturnValue:
    statement = billing.get_monthly_statement(call, statement_id)
    form = Form(
        Paid(),
        Text("Record the payout") if statement.open_amount < 0 else Text("Record a payment"),
        subject=statement.number,
        back=url_for("monthly_statement", statement_id=statement_id),
        values={"amount": statement.currency.plain(abs(statement.open_amount)), "paid_on": today()},
    )
    if form.run(payments.record_statement_payment, call, statement_id):
        return done(
            Text("The payment is recorded."), "monthly_statement", statement_id=statement_id
        )
    return form.page()
