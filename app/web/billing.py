"""Invoices and credit notes."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.text import Text
from app.formats.reports import WRITERS
from app.formats.requests import billing as asks
from app.formats.requests.participants import Answer
from app.usecases import billing, messages, operations, tax
from app.usecases.billing import InvoiceFilter
from app.usecases.frame import Call
from app.web import language
from app.web.choices import participant_filter
from app.web.downloads import report_file
from app.web.forms import Form
from app.web.pages import Pages, done, paging, tell, today

pages = Pages("finance#documents")
ONE_INVOICE = "/invoices/<id:invoice_id>"
_LINE_FILES = {f"lines-{kind}": kind for kind in WRITERS}


@pages.page("/invoices", billing.list_invoices)
def invoice_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.InvoiceFilter())
    wanted, kind = InvoiceFilter(**form.filter()), request.args.get("format")
    if kind in WRITERS and not form.refusal:
        return report_file(billing.invoice_register(call, wanted), kind)
    if kind in _LINE_FILES and not form.refusal:
        lines = operations.register_of_lines(call, wanted, language.current().code)
        return report_file(lines, _LINE_FILES[kind])
    if kind in ("zip", "nav") and not form.refusal:
        gateway.take_turn()
        archive = billing.pdfs_of if kind == "zip" else billing.nav_archive
        return gateway.download(*archive(call, wanted))
    return form.page("billing/invoices.html", page=billing.list_invoices(call, wanted, paging()))


@pages.page(ONE_INVOICE, billing.get_invoice)
def invoice(call: Call, invoice_id: int) -> ResponseReturnValue:
    view = billing.get_invoice(call, invoice_id)
    shows_report = view.invoice.is_reported_to_nav and call.actor.may(tax.get_report.permission)
    shows_mailings = call.actor.may(messages.list_mailings.permission)
    return render_template(
        "billing/invoice.html",
        view=view,
        today=today(),
        nav=tax.get_report(call, invoice_id) if shows_report else None,
        mailings=messages.list_mailings(call, invoice_id) if shows_mailings else None,
    )


@pages.page(f"{ONE_INVOICE}/pdf", billing.pdf_of)
def invoice_pdf(call: Call, invoice_id: int) -> ResponseReturnValue:
    return gateway.download(*billing.pdf_of(call, invoice_id))


@pages.page(f"{ONE_INVOICE}/xml", billing.xml_of)
def invoice_xml(call: Call, invoice_id: int) -> ResponseReturnValue:
    return gateway.download(*billing.xml_of(call, invoice_id))


def invoice_form(call: Call, invoice_id: int, form: Form) -> Form:
    number = billing.get_invoice(call, invoice_id).invoice.number
    return form.about(number, url_for("invoice", invoice_id=invoice_id))


@pages.form(f"{ONE_INVOICE}/correct", operations.correct_invoice, help="finance#credit-notes")
def correct_invoice(call: Call, invoice_id: int) -> ResponseReturnValue:
    view = billing.get_invoice(call, invoice_id)
    intro = Text(
        "This issues a credit note, which can never be changed. After earlier corrections and "
        "compensation, {left} is left to credit, without VAT.",
        left=view.invoice.currency.shown(view.left_to_credit),
    )
    labels = (Text("Correct or cancel"), Text("Issue the credit note"))
    form = invoice_form(
        call, invoice_id, Form(asks.Correction(), *labels, intro=intro, danger=True)
    )
    if accepted := form.run(operations.correct_invoice, call, invoice_id):
        if new := billing.get_invoice(call, invoice_id).replaced_by:
            return done(
                Text("The old invoice is cancelled, and this replaces it."),
                "invoice",
                invoice_id=new.id,
            )
        return done(Text("The credit note is issued."), "invoice", invoice_id=accepted.answer)
    return form.page()


@pages.button(f"{ONE_INVOICE}/reissue", operations.reissue_invoice)
def reissue_invoice(call: Call, invoice_id: int) -> ResponseReturnValue:
    new_id = operations.reissue_invoice(call, invoice_id)
    return done(
        Text("The old invoice is cancelled, and this replaces it."), "invoice", invoice_id=new_id
    )


@pages.form(f"{ONE_INVOICE}/object", billing.file_objection)
def object_to_invoice(call: Call, invoice_id: int) -> ResponseReturnValue:
    intro = Text("The invoice stays due while finance looks into it.")
    form = invoice_form(
        call,
        invoice_id,
        Form(
            asks.NewObjection(),
            Text("Object to the invoice"),
            Text("Send the objection"),
            intro=intro,
        ),
    )
    if form.run(billing.file_objection, call, invoice_id):
        return done(Text("Your objection is filed."), "invoice", invoice_id=invoice_id)
    return form.page()


@pages.form("/objections/<id:objection_id>/answer", billing.answer_objection)
def answer_objection(call: Call, objection_id: int) -> ResponseReturnValue:
    objection = billing.get_objection(call, objection_id)
    invoice_id = objection.invoice_id
    form = invoice_form(
        call, invoice_id, Form(Answer(), Text("Answer the objection"), Text("Send the answer"))
    )
    if form.run(billing.answer_objection, call, objection_id):
        return done(Text("The answer is sent."), "invoice", invoice_id=invoice_id)
    form.quotation = objection.text
    return form.page()


@pages.page("/billing", operations.preview_billing)
def billing_preview(call: Call) -> ResponseReturnValue:
    form = Form(asks.BillingDay())
    return form.page("billing/preview.html", due=operations.preview_billing(call, **form.filter()))


@pages.button("/billing/run", operations.run_billing)
def run_billing(call: Call) -> ResponseReturnValue:
    run = operations.run_billing(call)
    tell(Text("Documents issued: {count}.", count=len(run["issued"])), "info")
    return done(
        Text("The run is finished."), "billing_preview" if run["held_back"] else "invoice_list"
    )
