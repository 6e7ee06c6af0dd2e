"""Issuers and rates."""

from decimal import Decimal
from typing import Any

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.db.tables.issuers import Issuer
from app.domain.money import Currency
from app.domain.rates import RateSeries
from app.domain.text import Text
from app.formats.rates import read_rates
from app.formats.requests import issuers as asks
from app.formats.requests.base import Request
from app.translations import NAMES
from app.usecases import billing, borders, issuers
from app.usecases.frame import Call
from app.web.forms import Form, Options, attributes, uploaded
from app.web.pages import Pages, done, paging

pages = Pages("issuers")
_ONE_ACCOUNT = "/issuers/<country>/accounts/<currency>"


def _series(call: Call) -> dict[str, Options]:
    return {"series": {each: each.label for each in issuers.list_series(call)}}


@pages.page("/issuers", issuers.list_issuers)
def issuer_list(call: Call) -> ResponseReturnValue:
    return render_template(
        "issuers/issuers.html",
        offices=borders.list_offices(call),
        details=issuers.list_issuers(call),
        currencies=borders.list_currencies(call),
    )


def _office_form(schema: Request, title: Text, **more: Any) -> Form:
    return Form(schema, title, back=url_for("issuer_list"), choices={"languages": NAMES}, **more)


@pages.form("/offices/new", borders.add_office)
def add_office(call: Call) -> ResponseReturnValue:
    form = _office_form(asks.NewOffice(), Text("Add an issuer"))
    if accepted := form.run(borders.add_office, call):
        message = Text("Now enter its details, and under Rates its VAT rate.")
        return done(message, "set_issuer", country=accepted.answer)
    return form.page()


@pages.form("/offices/<issuer>", borders.change_office)
def change_office(call: Call, issuer: str) -> ResponseReturnValue:
    values = attributes(borders.get_office(call, issuer), asks.OfficeTerms())
    form = _office_form(
        asks.OfficeTerms(), Text("Country and languages"), subject=issuer, values=values
    )
    if form.run(borders.change_office, call, issuer):
        return done(Text("The details are changed."), "issuer_list")
    return form.page()


@pages.form("/offices/<issuer>/numbers", billing.continue_numbers)
def continue_numbers(call: Call, issuer: str) -> ResponseReturnValue:
    form = Form(
        asks.NextNumber(),
        Text("Continue the former numbers"),
        subject=borders.get_office(call, issuer).id,
        intro=Text("This is possible until the year's first invoice. Next year starts at 1."),
        back=url_for("issuer_list"),
    )
    if accepted := form.run(billing.continue_numbers, call, issuer):
        return done(Text("The next invoice is {number}.", number=accepted.answer), "issuer_list")
    return form.page()


def _office(call: Call, country: str) -> Issuer | None:
    return issuers.list_issuers(call)[borders.get_office(call, country).id]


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


@pages.page("/rates", issuers.list_rates, help="issuers#rates")
def rate_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.RateFilter(), choices=_series(call))
    page = issuers.list_rates(call, paging(), **form.filter())
    return form.page("issuers/rates.html", page=page, labels=form.choices["series"])


@pages.form("/rates/new", issuers.enter_rates, help="issuers#rates")
def enter_rate(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.RateRow(), Text("Enter a rate"), back=url_for("rate_list"), choices=_series(call)
    )
    if form.attempt(lambda: issuers.enter_rates(call, [form.read()])):
        return done(Text("The rates are entered."), "rate_list")
    return form.page()


@pages.button("/rates/delete", issuers.delete_rate)
def delete_rate(call: Call) -> ResponseReturnValue:
    rate = Form(asks.OneRate()).read()
    value = Decimal(issuers.delete_rate(call, **rate))
    message = Text("The rate of {day} is deleted. It was {value}.", day=rate["day"], value=value)
    return done(message, "rate_list", series=rate["series"])


@pages.form("/rates/upload", issuers.enter_rates, help="issuers#rates")
def upload_rates(call: Call) -> ResponseReturnValue:
    intro = Text(
        "A table of day, series and value, or of day and a column for each series: {series}.",
        series=", ".join(known := issuers.list_series(call)),
    )
    if RateSeries.per_euro(Currency.HUF) in known:
        downloads = Text(
            "The MNB's and the ECB's downloads of exchange rates are taken as they are."
        )
        intro = Text.joined([intro, downloads])
    form = Form(
        Request(),
        Text("Upload rates"),
        Text("Upload"),
        intro=intro,
        back=url_for("rate_list"),
        upload="table",
    )
    if form.attempt(lambda: issuers.enter_rates(call, read_rates(uploaded(), known))):
        return done(Text("The rates are entered."), "rate_list")
    return form.page()
