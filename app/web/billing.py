"""Invoices, issuers and rates."""

from flask import flash, render_template, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.access import Permission
from app.domain.errors import NotFound, quoted
from app.domain.rates import Series
from app.formats.requests import billing as asks
from app.usecases import billing, invoices, issuers, rates
from app.usecases.invoices import InvoiceFilter
from app.usecases.service import Call
from app.web.choices import participant_filter
from app.web.forms import Form, attributes
from app.web.pages import Pages, done, paging

pages = Pages()
_SERIES = {"series": {series.value: series.label for series in Series}}


@pages.page("/invoices", Permission.READ_INVOICES)
def invoice_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.InvoiceFilter())
    page = invoices.list_invoices(call, InvoiceFilter(**form.filter()), paging())
    return form.page("billing/invoices.html", page=page)


@pages.page("/invoices/<id:invoice_id>/pdf", Permission.READ_INVOICES)
def invoice_pdf(call: Call, invoice_id: int) -> ResponseReturnValue:
    found = invoices.get_invoice(call, invoice_id)
    return gateway.download(found.pdf, f"{found.number}.pdf")


@pages.button("/billing/run", Permission.BILL)
def run_billing(call: Call) -> ResponseReturnValue:
    run = billing.run(call)
    for detail in {each["detail"] for each in run["held_back"]}:
        flash(detail, "warning")
    return done(f"Documents issued: {len(run['issued'])}.", "invoice_list")


@pages.page("/issuers", Permission.READ_BOOKS)
def issuer_list(call: Call) -> ResponseReturnValue:
    return render_template("billing/issuers.html", issuers=issuers.list_issuers(call))


@pages.form("/issuers/<country>", Permission.BILL)
def set_issuer(call: Call, country: str) -> ResponseReturnValue:
    known = issuers.list_issuers(call)
    if country not in known:
        raise NotFound(f"issuer in {quoted(country)}")
    schema = asks.IssuerDetails()
    form = Form(
        schema,
        "Issuer's details",
        subject=country,
        back=url_for("issuer_list"),
        values=attributes(known[country], schema),
    )
    if form.run(issuers.set_issuer, call, country):
        return done("The details are changed.", "issuer_list")
    return form.page()


@pages.page("/rates", Permission.READ_BOOKS)
def rate_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.RateFilter(), choices=_SERIES)
    page = rates.list_rates(call, paging(), **form.filter())
    return form.page("billing/rates.html", page=page, labels=_SERIES["series"])


@pages.form("/rates/new", Permission.BILL)
def enter_rate(call: Call) -> ResponseReturnValue:
    form = Form(asks.RateRow(), "Enter a rate", back=url_for("rate_list"), choices=_SERIES)
    if form.attempt(lambda: rates.enter(call, [form.read()])):
        return done("The rate is entered.", "rate_list")
    return form.page()
