"""What the office does to auctions."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.errors import Invalid
from app.domain.life_cycle import Status
from app.domain.periods import DAY
from app.domain.text import Text
from app.formats.requests import auctions as asks
from app.formats.requests.participants import Reason
from app.usecases import auctions, bidding, capacity, operations, publishing, running
from app.usecases.auctions import AuctionView
from app.usecases.frame import Call
from app.web import choices
from app.web.display import exactly
from app.web.forms import Form, ticked_values
from app.web.pages import Pages, done, tell, today

pages = Pages("office#running-an-auction")
_EVENTS = {
    "warning": Text("Warning: coupling may fail"),
    "fallback": Text("Fallback: close the gates now"),
    "early_fallback": Text("Early fallback: close the gates now"),
    "coupled": Text("Coupling succeeded: cancel the auctions"),
}


def _about(call: Call, code: str, form: Form) -> Form:
    auctions.get_auction(call, code)
    return form.about(code, url_for("auction", code=code))


def _change(
    form: Form, use_case: Callable[..., str | None], call: Call, code: str, message: Text
) -> ResponseReturnValue:
    if accepted := form.run(use_case, call, code):
        return done(message, "auction", code=accepted.answer or code)
    return form.page()


@pages.form("/announce", running.announce)
def announce(call: Call) -> ResponseReturnValue:
    options = {**choices.ends(call), "rulebook": choices.rulebooks(call)}
    form = Form(
        asks.NewAuction(), Text("Announce an auction"), Text("Announce it"), choices=options
    )
    if accepted := form.run(running.announce, call):
        return done(Text("The auction is announced."), "auction", code=accepted.answer)
    return form.page()


@pages.form("/auctions/<code>/atc", running.set_atc, help="office#the-atc")
def set_atc(call: Call, code: str) -> ResponseReturnValue:
    view = auctions.get_auction(call, code)
    form = _about(call, code, Form(asks.AtcChange(), Text("Set the ATC"), Text("Set the ATC")))
    lines = (f"{exactly(start)}; {exactly(end)}; {mw}" for start, end, mw in view.reductions)
    form.values = {"reductions": "\n".join(lines)}
    form.fixed = {} if view.rulebook.schedule.reduction_periods else {"reductions": None}
    if form.run(running.set_atc, call, code):
        return done(Text("The ATC is set."), "auction", code=code)
    proposal = capacity.proposal_for_auction(call, code)
    return form.page("office/atc.html", auction=view, proposal=proposal)


@pages.form("/auctions/<code>/gate", running.move_gate)
def move_gate(call: Call, code: str) -> ResponseReturnValue:
    values = {"closes_at": auctions.get_auction(call, code).closes_at}
    form = _about(
        call,
        code,
        Form(asks.GateMove(), Text("Move the gate"), Text("Move the gate"), values=values),
    )
    return _change(form, running.move_gate, call, code, Text("The gate has moved."))


@pages.form("/auctions/<code>/cancel", running.cancel)
def cancel_auction(call: Call, code: str) -> ResponseReturnValue:
    intro = Text("This voids every bid and cannot be undone. The reason is published.")
    form = _about(
        call,
        code,
        Form(Reason(), Text("Cancel the auction"), Text("Cancel it"), intro=intro, danger=True),
    )
    return _change(form, running.cancel, call, code, Text("The auction is cancelled."))


@pages.form("/auctions/<code>/annul", publishing.annul, help="european-rules#annulment")
def annul_auction(call: Call, code: str) -> ResponseReturnValue:
    intro = Text(
        "This voids the hours of its rights that are still ahead, also where they were "
        "transferred, and credits what was billed for them. It cannot be undone. The reason is "
        "published."
    )
    taking_back = Text(
        "This takes the import back: it voids its rights whole, and credits all that was billed "
        "for them here. It cannot be undone. The reason is published."
    )
    title = Text("Annul the result")
    form = _about(call, code, Form(Reason(), title, title, danger=True))
    if accepted := form.run(publishing.annul, call, code):
        for warning in accepted.answer:
            tell(warning, "warning")
        return done(Text("The result is annulled, and every holder is told."), "auction", code=code)
    plan = publishing.preview_annulment(call, code)
    form.intro = taking_back if plan.takes_back else intro
    return form.page("office/annul.html", plan=plan)


@pages.form("/auctions/<code>/rerun", running.rerun)
def rerun_auction(call: Call, code: str) -> ResponseReturnValue:
    form = _about(
        call, code, Form(asks.Rerun(), Text("Run the auction again"), Text("Announce it"))
    )
    return _change(form, running.rerun, call, code, Text("The auction is announced."))


@pages.form("/auctions/<code>/warning", running.warn, help="office#shadow-auctions")
def warn(call: Call, code: str) -> ResponseReturnValue:
    intro = Text("Participants are told that coupling may fail, and the ATC becomes public.")
    form = _about(
        call,
        code,
        Form(asks.Warning(), Text("Warn of a fallback"), Text("Send the warning"), intro=intro),
    )
    return _change(form, running.warn, call, code, Text("The warning is sent."))


@pages.form("/auctions/<code>/fallback", running.fall_back, help="office#shadow-auctions")
def fall_back(call: Call, code: str) -> ResponseReturnValue:
    intro = Text("This closes the gate at once and makes the bids binding. It cannot be undone.")
    title = Text("Declare the fallback")
    form = _about(call, code, Form(asks.Fallback(), title, title, intro=intro, danger=True))
    return _change(form, running.fall_back, call, code, Text("The fallback is declared."))


class _CouplingPreview(NamedTuple):
    """`choice` is what the second press must repeat, and `action` is its button."""

    affected: Sequence[AuctionView]
    choice: str
    action: Text


@pages.form("/coupling", running.report_coupling, help="office#shadow-auctions")
def coupling(call: Call) -> ResponseReturnValue:
    """The first press only shows what would happen. The second must name the same."""
    form = Form(
        asks.CouplingReport(),
        Text("Warning and fallback"),
        intro=Text("This applies to all of a day's waiting shadow auctions, and cannot be undone."),
        values={"day": today() + DAY},
        choices={"border": choices.neighbours(call), "event": _EVENTS},
    )

    def preview_or_report() -> _CouplingPreview | None:
        stated = form.read()
        found = running.preview_coupling(call, stated["day"], stated["event"], stated["border"])
        choice = " ".join(str(stated[name]) for name in ("day", "event", "border"))
        if request.form.get("confirm") != choice:
            return _CouplingPreview(found, choice, _EVENTS[stated["event"]])
        running.report_coupling(call, **stated)
        return None

    accepted = form.attempt(preview_or_report)
    if accepted and accepted.answer is None:
        day = form.read()["day"]
        return done(Text("It is announced."), "auction_list", timeframe="shadow", period=day)
    return form.page("office/coupling.html", preview=accepted and accepted.answer)


@pages.button("/auctions/<code>/hold", running.hold_result)
def hold_auction(call: Call, code: str) -> ResponseReturnValue:
    running.hold_result(call, code)
    return done(Text("Its result now waits for you to publish it."), "auction", code=code)


@pages.button("/auctions/<code>/clear", running.clear)
def clear_auction(call: Call, code: str) -> ResponseReturnValue:
    running.clear(call, code)
    return done(Text("The auction is cleared."), "auction", code=code)


@pages.button("/auctions/<code>/publish", publishing.publish)
def publish_auction(call: Call, code: str) -> ResponseReturnValue:
    publishing.publish(call, code, **Form(asks.Publication()).read())
    if auctions.get_auction(call, code).status is Status.CANCELLED:
        return done(Text("The auction is cancelled. Run it again."), "auction", code=code)
    return done(Text("It is published, and every bidder is told."), "auction", code=code)


@pages.page("/publish", publishing.publish_several)
def cleared_list(call: Call) -> ResponseReturnValue:
    waiting = operations.list_unpublished(call)
    cleared = [
        (auctions.review_result(call, each.auction.id, bids_in=()), each.caution)
        for each in waiting
        if each.auction.status is Status.CLEARED
    ]
    held = [each for each in waiting if each.auction.status is not Status.CLEARED]
    return render_template("office/publish.html", cleared=cleared, held=held)


@pages.button("/publish/ticked", publishing.publish_several)
def publish_several(call: Call) -> ResponseReturnValue:
    ticked = (each.partition(" ") for each in ticked_values("result"))
    reviewed = {
        code: asks.Publication().read({"result": result})["result"] for code, _, result in ticked
    }
    if not reviewed:
        raise Invalid.at(None, "missing_value", Text("Tick at least one result."))
    publishing.publish_several(call, reviewed)
    cancelled = [
        code for code in reviewed if auctions.get_auction(call, code).status is Status.CANCELLED
    ]
    if cancelled:
        codes = ", ".join(cancelled)
        tell(Text("Cancelled by their result, to be run again: {codes}.", codes=codes), "warning")
    published = len(reviewed) - len(cancelled)
    return done(Text("Published: {count}. Every bidder is told.", count=published), "result_list")


@pages.button("/lost-servers/forget", bidding.forget_lost_servers)
def forget_lost_servers(call: Call) -> ResponseReturnValue:
    bidding.forget_lost_servers(call)
    return done(Text("Later gates are no longer held for that server."), "home")
