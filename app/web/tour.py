"""The demo's tour. Where a visitor stands in it is kept in their cookie."""

from typing import NamedTuple

from flask import redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from app.demo import tour
from app.demo.tour import STOPS, Stop
from app.domain.approvals import AwaitsApproval
from app.domain.errors import Conflict
from app.domain.text import Text
from app.usecases import operations
from app.usecases.frame import Call
from app.web.accounts import let_in
from app.web.pages import Pages, tell

pages = Pages("demo")


class Place(NamedTuple):
    number: int
    stop_count: int
    stop: Stop


def place() -> Place | None:
    number = session.get("tour", {}).get("number")
    return Place(number, len(STOPS), STOPS[number - 1]) if number else None


@pages.page("/tour", operations.fellow_demo_user)
def tour_start(call: Call) -> ResponseReturnValue:
    operations.fellow_demo_user(call, tour.TRADER)
    return render_template("tour/start.html")


@pages.button("/tour/next", operations.fellow_demo_user)
def tour_next(call: Call) -> ResponseReturnValue:
    """It begins a tour, unless the button is that of a stop. An old page's button moves nothing."""
    state, left = session.get("tour"), request.form.get("stop", type=int)
    if left is None or state is None:
        return _go_to(call, tour.begin(call), 1)
    if left == state["number"] == len(STOPS):
        return tour_end(call)
    return _go_to(call, state["code"], state["number"] + (left == state["number"]))


@pages.button("/tour/end", operations.fellow_demo_user)
def tour_end(call: Call) -> ResponseReturnValue:
    session.pop("tour", None)
    return redirect(url_for("home"), 303)


def _url(call: Call, stop: Stop, code: str) -> str | None:
    if stop.page == "invoice":
        invoice = tour.invoice_of(call, code)
        return url_for("invoice", invoice_id=invoice.id) if invoice else None
    return url_for("home") if stop.page == "home" else url_for(stop.page, code=code)


def _break_off(reason: Text) -> ResponseReturnValue:
    session.pop("tour", None)
    tell(reason, "warning")
    return redirect(url_for("tour_start"), 303)


def _go_to(call: Call, code: str, number: int) -> ResponseReturnValue:
    stop = STOPS[number - 1]
    try:
        stop.arrive(call, code)
    except (AwaitsApproval, Conflict) as refusal:
        return _break_off(Text.joined([refusal.detail, Text("So this tour cannot go on.")]))
    if (url := _url(call, stop, code)) is None:
        return _break_off(Text("Your bids won nothing, so there is no invoice. Try again."))
    let_in(call, operations.fellow_demo_user(call, stop.user))
    session["tour"] = {"code": code, "number": number}
    return redirect(url, 303)
