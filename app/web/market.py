"""The operator and its zones."""

from flask import Response, render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission
from app.domain.periods import market_zone
from app.domain.text import Text
from app.formats.requests import market as asks
from app.formats.requests.base import Request
from app.translations import NAMES
from app.usecases import borders
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form, attributes, uploaded
from app.web.pages import Pages, done

pages = Pages("markets")


@pages.page("/market", Permission.REVIEW)
def market(call: Call) -> ResponseReturnValue:
    return render_template(
        "borders/market.html", operator=borders.get_operator(call), zones=borders.list_zones(call)
    )


@pages.form("/market/operator", borders.change_operator, help="operator#name-logo-and-contacts")
def change_operator(call: Call) -> ResponseReturnValue:
    values = attributes(borders.get_operator(call), asks.OperatorDetails())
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


@pages.page("/about", borders.get_operator, help="operator#name-logo-and-contacts")
def about_the_operator(call: Call) -> ResponseReturnValue:
    return render_template("borders/about.html", operator=borders.get_operator(call))


@pages.page("/logo.png", borders.get_logo)
def logo(call: Call) -> ResponseReturnValue:
    """Pages name its hash in the query, so a browser may keep it."""
    kept = {"Cache-Control": "private, max-age=86400"}
    return Response(borders.get_logo(call), mimetype="image/png", headers=kept)


@pages.form("/market/logo", borders.set_logo, help="operator#name-logo-and-contacts")
def set_logo(call: Call) -> ResponseReturnValue:
    intro = Text("A PNG or JPEG picture. It is shown on white, on all pages and on new PDFs.")
    form = Form(
        Request(), Text("Logo"), Text("Upload"), intro=intro, back=url_for("market"), upload="file"
    )
    if form.attempt(lambda: borders.set_logo(call, uploaded())):
        return done(Text("The details are changed."), "market")
    return form.page()


@pages.button("/market/logo/remove", borders.remove_logo)
def remove_logo(call: Call) -> ResponseReturnValue:
    borders.remove_logo(call)
    return done(Text("The details are changed."), "market")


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
