"""Nominating everything in full: with one button, or by default."""

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission
from app.domain.text import Text
from app.formats.requests.nominations import DefaultPartner, DueDays
from app.usecases import borders, nominations
from app.usecases.frame import Call
from app.web import display
from app.web.forms import Form
from app.web.pages import Pages, done, tell, warn

pages = Pages("nominations#everything-in-full-and-defaults")
_ONE = "/default-nominations/<source>/<sink>"


@pages.button("/nominations/all-due", nominations.nominate_all_due)
def nominate_all_due(call: Call) -> ResponseReturnValue:
    outcome = nominations.nominate_all_due(call, **Form(DueDays()).read())
    count = len(outcome["nominated"])
    tell(Text("Nominations received: {count}.", count=count), "success" if count else "warning")
    warn(outcome["warnings"])
    if count and not call.actor.may(Permission.READ_BIDS):
        return redirect(url_for("nomination_list", day=outcome["nominated"][0][1]), 303)
    return redirect(url_for("home"), 303)


@pages.page("/default-nominations", nominations.list_defaults)
def default_list(call: Call) -> ResponseReturnValue:
    return render_template("nominations/defaults.html", defaults=nominations.list_defaults(call))


@pages.form(_ONE, nominations.set_default)
def set_default_nomination(call: Call, source: str, sink: str) -> ResponseReturnValue:
    direction = borders.find_direction(call, source, sink, request.args.get("border"))
    partners = {each.direction: each.partner for each in nominations.list_defaults(call)}
    form = Form(
        DefaultPartner(),
        Text("Nominate by default"),
        subject=display.way(direction),
        back=url_for("default_list"),
        values={"partner": partners.get(direction)},
    )
    if accepted := form.run(nominations.set_default, call, direction):
        warn(accepted.answer)
        return done(Text("The default is set."), "default_list")
    return form.page()


@pages.button(f"{_ONE}/remove", nominations.remove_default)
def remove_default_nomination(call: Call, source: str, sink: str) -> ResponseReturnValue:
    nominations.remove_default(
        call, borders.find_direction(call, source, sink, request.args.get("border"))
    )
    return done(Text("The default is ended. What it has nominated stands."), "default_list")
