"""The demo's tour. Where a visitor stands in it is kept in their cookie."""

from typing import NamedTuple

from flask import redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from app.demo import tour
from app.demo.tour import LOST, STOPS, Stop
from app.domain.approvals import AwaitsApproval
from app.domain.errors import Conflict, Invalid
from app.domain.text import Text
from app.usecases import operations
from app.usecases.frame import Call
from app.web.accounts import let_in
from app.web.pages import Pages, current_actor, tell

pages = Pages("demo")


class Place(NamedTuple):
    """`has_strayed` says that the visitor has left the stop's page or its role."""

    number: int
    stop_count: int
    stop: Stop
    has_strayed: bool


def place() -> Place | None:
    if (state := session.get("tour")) is None:
        return None
    stop = LOST if state.get("has_lost") else STOPS[state["number"] - 1]
    paths = [state.get("path")]
    if stop.page == "sheet":
        # A sheet that is submitted leads to its auction's page.
        paths.append(url_for("auction", code=state["code"]))
    has_strayed = request.path not in paths or current_actor().name != stop.user
    return Place(state["number"], len(STOPS), stop, has_strayed)


@pages.page("/tour", operations.fellow_demo_user)
def tour_start(call: Call) -> ResponseReturnValue:
    operations.fellow_demo_user(call, tour.TRADER)
    return render_template("tour/start.html")


@pages.button("/tour/next", operations.fellow_demo_user)
def tour_next(call: Call) -> ResponseReturnValue:
    """Begins a tour, or leaves the present stop. Any other stop's button leads back to it."""
    state, left = session.get("tour"), request.form.get("stop", type=int)
    if left is None or state is None or (state.get("has_lost") and left == state["number"]):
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
    return url_for(stop.page, code=code)


def _break_off(reason: Text) -> ResponseReturnValue:
    session.pop("tour", None)
    tell(Text.joined([reason, Text("So this tour cannot go on.")]), "warning")
    return redirect(url_for("tour_start"), 303)


def _go_to(call: Call, code: str, number: int) -> ResponseReturnValue:
    stop = STOPS[number - 1]
    try:
        stop.arrive(call, code)
        if has_lost := stop.needs_award and not tour.awards(call, code):
            stop = LOST
            stop.arrive(call, code)
    except (AwaitsApproval, Conflict, Invalid) as refusal:
        return _break_off(refusal.text if isinstance(refusal, Invalid) else refusal.detail)
    if (url := _url(call, stop, code)) is None:
        return _break_off(Text("No invoice has been issued."))
    let_in(call, operations.fellow_demo_user(call, stop.user))
    session["tour"] = {"code": code, "number": number, "path": url, "has_lost": has_lost}
    return redirect(url, 303)
