"""Payments."""

from collections.abc import Callable

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats.requests.participants import Reason
from app.formats.requests.payments import (
    Assignment,
    Depositor,
    NewPayment,
    PaymentFilter,
    Refund,
)
from app.usecases import billing, payments
from app.usecases.frame import Call
from app.web import choices, display
from app.web.billing import ONE_INVOICE, invoice_form
from app.web.forms import Form
from app.web.pages import Pages, done, paging, today

pages = Pages()
_ONE = "/payments/<id:payment_id>"


@pages.page("/payments", payments.list_payments)
def payment_list(call: Call) -> ResponseReturnValue:
    form = Form(PaymentFilter())
    page = payments.list_payments(call, paging(), **form.filter())
    return form.page("payments/list.html", page=page)


@pages.page(_ONE, payments.get_payment)
def payment(call: Call, payment_id: int) -> ResponseReturnValue:
    return render_template("payments/payment.html", payment=payments.get_payment(call, payment_id))


@pages.form(f"{ONE_INVOICE}/payment", payments.record_payment)
def record_payment(call: Call, invoice_id: int) -> ResponseReturnValue:
    found = billing.get_invoice(call, invoice_id).invoice
    values = {
        "amount": found.currency.plain(abs(found.open_amount)),
        "paid_on": today(),
    }
    labels, fixed = (Text("Record a payment"), Text("Record it")), {"invoice": invoice_id}
    form = invoice_form(call, invoice_id, Form(NewPayment(), *labels, values=values, fixed=fixed))
    if form.run(payments.record_payment, call):
        return done(Text("The payment is recorded."), "invoice", invoice_id=invoice_id)
    return form.page()


def _decide(
    call: Call, payment_id: int, use_case: Callable[..., object], form: Form
) -> ResponseReturnValue:
    found = payments.get_payment(call, payment_id)
    subject = f"{display.cell(found.unassigned or found.amount)} {found.currency}"
    form = form.about(subject, url_for("payment", payment_id=payment_id))
    if form.run(use_case, call, payment_id):
        return done(Text("The payment is changed."), "payment", payment_id=payment_id)
    form.quotation = f"{found.counterparty}\n{found.reference}".strip()
    return form.page()


@pages.form(f"{_ONE}/assign", payments.assign)
def assign_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    options = {
        str(each.id): (
            f"{each.number} · {display.money(each.open_amount, each.currency)} · "
            f"{each.participant.name}"
        )
        for each in payments.candidate_invoices(call, payment_id)
    }
    intro = Text("The likeliest come first. Check that the payer is the debtor.")
    choose = {"invoice": options}
    return _decide(
        call,
        payment_id,
        payments.assign,
        Form(Assignment(), Text("Assign to a document"), intro=intro, choices=choose),
    )


@pages.form(f"{_ONE}/unassign", payments.unassign)
def unassign_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    return _decide(call, payment_id, payments.unassign, Form(Reason(), Text("Undo the match")))


@pages.form(f"{_ONE}/refund", payments.refund)
def refund_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    values = {"paid_on": today()}
    return _decide(
        call, payment_id, payments.refund, Form(Refund(), Text("Record a refund"), values=values)
    )


@pages.form(f"{_ONE}/deposit", payments.to_deposit)
def deposit_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    title, listed = Text("Put to a deposit"), {"participant": choices.companies(call)}
    return _decide(call, payment_id, payments.to_deposit, Form(Depositor(), title, choices=listed))


@pages.form(f"{_ONE}/set-aside", payments.set_aside)
def set_payment_aside(call: Call, payment_id: int) -> ResponseReturnValue:
    return _decide(call, payment_id, payments.set_aside, Form(Reason(), Text("Set aside")))


@pages.form(f"{_ONE}/void", payments.void)
def void_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    intro = Text("For money that never moved: a payment that was entered twice, or in error.")
    return _decide(
        call, payment_id, payments.void, Form(Reason(), Text("Void the payment"), intro=intro)
    )
