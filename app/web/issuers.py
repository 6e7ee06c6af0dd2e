"""Issuers and rates."""

from decimal import Decimal

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.db.tables.issuers import Issuer
from app.domain.issuers import require_office
from app.domain.money import Currency
from app.domain.rates import Series
from app.domain.text import Text
from app.formats.rates import read_rates
from app.formats.requests import issuers as asks
from app.formats.requests.base import Request
from app.usecases import issuers
from app.usecases.frame import Call
from app.web.forms import Form, attributes, uploaded
from app.web.pages import Pages, done, paging

pages = Pages()
_ONE_ACCOUNT = "/issuers/<country>/accounts/<currency>"
_SERIES = {"series": {series.value: series.label for series in Series}}


@pages.page("/issuers", issuers.list_issuers)
def issuer_list(call: Call) -> ResponseReturnValue:
    offices = issuers.list_issuers(call)
    return render_template("issuers/issuers.html", offices=offices, currencies=list(Currency))


def _office(call: Call, country: str) -> Issuer | None:
    known = issuers.list_issuers(call)
    require_office(country)
    return known[country]


@pages.form("/issuers/<country>", issuers.set_issuer)
def set_issuer(call: Call, country: str) -> ResponseReturnValue:
    office = _office(call, country)
    schema, back = asks.IssuerDetails(), url_for("issuer_list")
    values = attributes(office and office.details, schema)
    form = Form(schema, Text("Issuer's details"), subject=country, back=back, values=values)
    if form.run(issuers.set_issuer, call, country):
        return done(Text("The details are changed."), "issuer_list")
    return form.page()


@pages.form(_ONE_ACCOUNT, issuers.set_account)
def set_issuer_account(call: Call, country: str, currency: str) -> ResponseReturnValue:
    office, schema = _office(call, country), asks.AccountDetails()
    wanted = asks.InCurrency().read({"currency": currency})["currency"]
    own = [each for each in office.accounts if each.currency == wanted] if office else []
    form = Form(
        schema,
        Text("Bank account in {currency}", currency=currency),
        subject=country,
        intro=Text("New documents in this currency name this account, not the default one."),
        back=url_for("issuer_list"),
        values=attributes(own[0], schema) if own else {},
    )
    if form.run(issuers.set_account, call, country, wanted):
        return done(Text("The details are changed."), "issuer_list")
    return form.page()


@pages.button(f"{_ONE_ACCOUNT}/remove", issuers.remove_account)
def remove_issuer_account(call: Call, country: str, currency: str) -> ResponseReturnValue:
    issuers.remove_account(call, country, **asks.InCurrency().read({"currency": currency}))
    return done(Text("The account is removed."), "issuer_list")


@pages.page("/rates", issuers.list_rates)
def rate_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.RateFilter(), choices=_SERIES)
    page = issuers.list_rates(call, paging(), **form.filter())
    return form.page("issuers/rates.html", page=page, labels=_SERIES["series"])


@pages.form("/rates/new", issuers.enter_rates)
def enter_rate(call: Call) -> ResponseReturnValue:
    form = Form(asks.RateRow(), Text("Enter a rate"), back=url_for("rate_list"), choices=_SERIES)
    if form.attempt(lambda: issuers.enter_rates(call, [form.read()])):
        return done(Text("The rates are entered."), "rate_list")
    return form.page()


@pages.button("/rates/delete", issuers.delete_rate)
def delete_rate(call: Call) -> ResponseReturnValue:
    rate = Form(asks.OneRate()).read()
    value = Decimal(issuers.delete_rate(call, **rate))
    message = Text("The rate of {day} is deleted. It was {value}.", day=rate["day"], value=value)
    return done(message, "rate_list", series=rate["series"])


@pages.form("/rates/upload", issuers.enter_rates)
def upload_rates(call: Call) -> ResponseReturnValue:
    intro = Text(
        "A table of day, series and value, or of day and a column for each series, like eur_huf. "
        "The MNB's and the ECB's downloads of exchange rates are taken as they are."
    )
    form = Form(
        Request(),
        Text("Upload rates"),
        Text("Upload"),
        intro=intro,
        back=url_for("rate_list"),
        upload="table",
    )
    if form.attempt(lambda: issuers.enter_rates(call, read_rates(uploaded()))):
        return done(Text("The rates are entered."), "rate_list")
    return form.page()
