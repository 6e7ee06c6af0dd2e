"""The first page, which differs by role, and the sandbox's clock."""

from flask import redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission, Role
from app.domain.auctions import Status
from app.domain.periods import HOUR
from app.formats.requests.auctions import ClockMove
from app.usecases import auctions, bidding, desk, mail, results, sandbox
from app.usecases.auctions import AuctionFilter
from app.usecases.paging import Paging
from app.usecases.service import Call
from app.web.forms import Form
from app.web.pages import Pages, done

pages = Pages()
_SHOWN = Paging(limit=12)


@pages.page("/", Permission.PUBLIC)
def home(call: Call) -> ResponseReturnValue:
    if call.actor.may(Permission.REVIEW):
        return render_template("home/office.html", desk=desk.desk(call), outbox=mail.outbox(call))
    if call.actor.role is Role.FINANCE:
        return redirect(url_for("invoice_list"))
    if call.actor.role is Role.ADMIN:
        return redirect(url_for("user_list"))
    coming = AuctionFilter(status=[Status.OPEN], soonest_first=True)
    gates = auctions.list_auctions(call, coming, _SHOWN).items
    latest = auctions.list_auctions(call, AuctionFilter(status=[Status.PUBLISHED]), _SHOWN).items
    trades = call.actor.may(Permission.TRADE)
    return render_template(
        "home/market.html",
        gates=gates,
        sent=bidding.auctions_with_own_sheet(call, [each.id for each in gates]) if trades else None,
        latest=latest,
        figures=results.published_figures(call, [each.id for each in latest]),
    )


@pages.form("/sandbox/clock", Permission.RUN_AUCTIONS)
def move_clock(call: Call) -> ResponseReturnValue:
    now = sandbox.clock(call)
    form = Form(
        ClockMove(),
        "Move the sandbox's clock",
        "Move the clock",
        intro="The clock only moves forward. All timed work on the way is done at its own time.",
        values={"now": now + HOUR},
    )
    if form.run(sandbox.move_clock, call):
        return done("The clock has moved.", "home")
    return form.page()
