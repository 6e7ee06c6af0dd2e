"""Payments."""

from collections.abc import Callable

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.text import Text
from app.formats.reports import WRITERS
from app.formats.requests.participants import Reason
from app.formats.requests.payments import (
    Assignment,
    Depositor,
    NewPayment,
    PaymentFilter,
    Refund,
    RefundedPayment,
)
from app.usecases import billing, payments
from app.usecases.frame import Call
from app.web import choices, display
from app.web.billing import ONE_INVOICE, invoice_form
from app.web.downloads import report_file
from app.web.forms import Form
from app.web.pages import Pages, done, paging, today, warn

pages = Pages("payments")
_ONE = "/payments/<id:payment_id>"
_BACK_IN_THE_QUEUE = Text("The payment waits to be assigned again.")
_REFUNDED = Text("The refund is recorded.")


@pages.page("/payments", payments.list_payments)
def payment_list(call: Call) -> ResponseReturnValue:
    form = Form(PaymentFilter(), choices={"participant": choices.companies(call)})
    wanted, kind = form.filter(), request.args.get("format")
    if kind in WRITERS and not form.refusal:
        return report_file(payments.payment_register(call, **wanted), kind)
    return form.page("payments/list.html", page=payments.list_payments(call, paging(), **wanted))


@pages.page(_ONE, payments.get_payment)
def payment(call: Call, payment_id: int) -> ResponseReturnValue:
    return render_template(
        "payments/payment.html",
        payment=payments.get_payment(call, payment_id),
        counter_entries=payments.counter_entries(call, payment_id),
    )


@pages.form(f"{ONE_INVOICE}/payment", payments.record_payment)
def record_payment(call: Call, invoice_id: int) -> ResponseReturnValue:
    found = billing.get_invoice(call, invoice_id).invoice
    values = {
        "amount": found.currency.plain(abs(found.open_amount)),
        "paid_on": today(),
    }
    labels, fixed = (Text("Record a payment"), Text("Record it")), {"invoice": invoice_id}
    form = invoice_form(call, invoice_id, Form(NewPayment(), *labels, values=values, fixed=fixed))
    form.subject += f" · {found.participant.name} · {found.currency}"
    if accepted := form.run(payments.record_payment, call):
        paid_on = payments.get_payment(call, accepted.answer).paid_on
        if paid_on < found.issued_on:
            early = Text(
                "You dated it {paid_on}, before {number} was issued on {day}. "
                "If that is a slip, undo its match, void it and record it again.",
                paid_on=paid_on,
                number=found.number,
                day=found.issued_on,
            )
            warn([early])
        return done(Text("The payment is recorded."), "invoice", invoice_id=invoice_id)
    return form.page()


def _decide(
    call: Call, payment_id: int, use_case: Callable[..., object], form: Form, message: Text
) -> ResponseReturnValue:
    found = payments.get_payment(call, payment_id)
    subject = f"{display.cell(found.unassigned or found.amount)} {found.currency}"
    form = form.about(subject, url_for("payment", payment_id=payment_id))
    if form.run(use_case, call, payment_id):
        return done(message, "payment", payment_id=payment_id)
    form.quotation = f"{found.counterparty}\n{display.cell(found.shown_reference)}".strip()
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
    title = Text("Assign to a document")
    form = Form(Assignment(), title, Text("Assign it"), intro=intro, choices={"invoice": options})
    return _decide(call, payment_id, payments.assign, form, Text("The payment is assigned."))


@pages.form(f"{_ONE}/unassign", payments.unassign)
def unassign_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    intro = Text(
        "The payment goes back into the queue, and what it settled is open again. If that is past "
        "its due day, the company may get a reminder and be barred from bidding at once."
    )
    title = Text("Undo the match")
    if payments.get_payment(call, payment_id).use_to_undo is Use.TO_DEPOSIT:
        intro = Text("The payment goes back into the queue, and the deposit gets a counter-entry.")
        title = Text("Undo the deposit")
    form = Form(Reason(), title, title, intro=intro)
    return _decide(call, payment_id, payments.unassign, form, _BACK_IN_THE_QUEUE)


@pages.form(f"{_ONE}/refund", payments.refund)
def refund_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    form = Form(Refund(), Text("Record a refund"), Text("Record it"), values={"paid_on": today()})
    return _decide(call, payment_id, payments.refund, form, _REFUNDED)


@pages.form(f"{_ONE}/assign-refund", payments.assign_refund)
def assign_refund(call: Call, payment_id: int) -> ResponseReturnValue:
    options = {
        str(each.id): (
            f"{each.id} · {display.cell(each.paid_on)} · {display.cell(each.unassigned)} "
            f"{each.currency} · {each.counterparty}"
        )
        for each in payments.refundable_by(call, payment_id)
    }
    intro = Text("Choose the payment whose unassigned money this entry sent back.")
    form = Form(
        RefundedPayment(), Text("Assign as a refund"), intro=intro, choices={"payment": options}
    )
    return _decide(call, payment_id, payments.assign_refund, form, _REFUNDED)


@pages.form(f"{_ONE}/deposit", payments.to_deposit)
def deposit_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    title, listed = Text("Put to a deposit"), {"participant": choices.companies(call)}
    form, message = Form(Depositor(), title, choices=listed), Text("The deposit is recorded.")
    return _decide(call, payment_id, payments.to_deposit, form, message)


@pages.form(f"{_ONE}/set-aside", payments.set_aside)
def set_payment_aside(call: Call, payment_id: int) -> ResponseReturnValue:
    form = Form(Reason(), Text("Set aside"))
    return _decide(call, payment_id, payments.set_aside, form, Text("The payment is set aside."))


@pages.form(f"{_ONE}/void", payments.void)
def void_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    intro = Text("For money that never moved: a payment that was entered twice, or in error.")
    title, found = Text("Void the payment"), payments.get_payment(call, payment_id)
    if found.bank_key:
        intro = Text(
            "A bank statement shows this money. Void it only if it repeats another payment, "
            "or the books will no longer agree with the bank."
        )
    elif found.is_recorded_refund:
        intro = Text("For a refund that was never sent. The money goes back into the queue.")
        title = Text("Undo the refund")
    form = Form(Reason(), title, title, intro=intro)
    return _decide(call, payment_id, payments.void, form, Text("The payment is void."))


@pages.form(f"{_ONE}/restore", payments.restore)
def restore_payment(call: Call, payment_id: int) -> ResponseReturnValue:
    title = Text("Undo the void")
    intro = Text("For money that did move. The payment goes back into the queue.")
    form = Form(Reason(), title, title, intro=intro)
    return _decide(call, payment_id, payments.restore, form, _BACK_IN_THE_QUEUE)


@pages.form("/participants/<eic>/deposit/<id:entry_id>/undo", payments.undo_deposit_entry)
def undo_deposit_entry(call: Call, eic: str, entry_id: int) -> ResponseReturnValue:
    entry = payments.get_deposit(call, eic).entry(entry_id)
    intro = Text(
        "This books the opposite amount. A payment goes back into the queue, and an invoice that "
        "was paid from the deposit is open again."
    )
    title = Text("Undo the entry")
    subject = f"{display.money(entry.amount, Currency.EUR)} · {display.cell(entry.booked_on)}"
    form = Form(Reason(), title, title, intro=intro).about(subject, url_for("participant", eic=eic))
    if form.run(payments.undo_deposit_entry, call, eic, entry_id):
        return done(Text("The entry is undone."), "participant", eic=eic)
    return form.page()
