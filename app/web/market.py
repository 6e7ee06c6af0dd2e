"""The operator and its zones."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission
from app.domain.periods import market_zone
from app.domain.text import Text
from app.formats.requests import market as asks
from app.translations import NAMES
from app.usecases import borders
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form, attributes
from app.web.pages import Pages, done

pages = Pages()


@pages.page("/market", Permission.REVIEW)
def market(call: Call) -> ResponseReturnValue:
    return render_template(
        "borders/market.html", operator=borders.get_operator(call), zones=borders.list_zones(call)
    )


@pages.form("/market/operator", borders.change_operator)
def change_operator(call: Call) -> ResponseReturnValue:
    own = borders.get_operator(call)
    values = {
        "name": own.name,
        "eic": own.eic,
        "days_off": own.days_off,
        "languages": own.languages,
    }
    form = Form(
        asks.OperatorDetails(),
        Text("The operator"),
        back=url_for("market"),
        values=values | {"time_zone": market_zone().key},
        choices={"days_off": choices.countries(call), "languages": NAMES},
    )
    if form.run(borders.change_operator, call):
        return done(Text("The details are changed."), "market")
    return form.page()


@pages.form("/zones/new", borders.add_zone)
def add_zone(call: Call) -> ResponseReturnValue:
    form = Form(asks.NewZone(), Text("Add a zone"), back=url_for("market"))
    if form.run(borders.add_zone, call):
        return done(Text("The zone is added."), "market")
    return form.page()


@pages.form("/zones/<zone>", borders.change_zone)
def change_zone(call: Call, zone: str) -> ResponseReturnValue:
    values = attributes(borders.get_zone(call, zone), asks.ZoneDetails())
    form = Form(
        asks.ZoneDetails(),
        Text("Change the zone"),
        subject=zone,
        back=url_for("market"),
        values=values,
    )
    if form.run(borders.change_zone, call, zone):
        return done(Text("The details are changed."), "market")
    return form.page()
