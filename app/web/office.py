"""What the office does to auctions."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.auctions import LongTermDays
from app.domain.errors import Fault, Invalid
from app.domain.life_cycle import Status
from app.domain.periods import DAY, YEARS, ZONE, day_of, period_name
from app.domain.text import Text
from app.formats.requests import auctions as asks
from app.formats.requests.participants import Reason
from app.usecases import auctions, capacity, publishing, running
from app.usecases.auctions import AuctionFilter, AuctionView
from app.usecases.frame import Call, Paging
from app.web import choices
from app.web.forms import Form, ticked_values
from app.web.pages import Pages, about, done, tell, today

pages = Pages()
_EVENTS = {
    "warning": Text("Warning: coupling may fail"),
    "fallback": Text("Fallback: close the gates now"),
    "early_fallback": Text("Early fallback: close the gates now"),
    "coupled": Text("Coupling succeeded: cancel the auctions"),
}
_PLAN_COLUMNS = ("timeframe", "period", "atc_day", "gate_day", "results_day")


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


def _exactly(instant: datetime) -> str:
    return instant.astimezone(ZONE).isoformat(" ", "minutes")


@pages.form("/auctions/<code>/atc", running.set_atc)
def set_atc(call: Call, code: str) -> ResponseReturnValue:
    view = auctions.get_auction(call, code)
    form = _about(call, code, Form(asks.AtcChange(), Text("Set the ATC"), Text("Set the ATC")))
    lines = (f"{_exactly(start)}; {_exactly(end)}; {mw}" for start, end, mw in view.reductions)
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


@pages.form("/auctions/<code>/rerun", running.rerun)
def rerun_auction(call: Call, code: str) -> ResponseReturnValue:
    form = _about(
        call, code, Form(asks.Rerun(), Text("Run the auction again"), Text("Announce it"))
    )
    return _change(form, running.rerun, call, code, Text("The auction is announced."))


@pages.form("/auctions/<code>/warning", running.warn)
def warn(call: Call, code: str) -> ResponseReturnValue:
    intro = Text("Participants are told that coupling may fail, and the ATC becomes public.")
    form = _about(
        call,
        code,
        Form(asks.Warning(), Text("Warn of a fallback"), Text("Send the warning"), intro=intro),
    )
    return _change(form, running.warn, call, code, Text("The warning is sent."))


@pages.form("/auctions/<code>/fallback", running.fall_back)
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


@pages.form("/coupling", running.report_coupling)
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
    waiting = auctions.list_auctions(call, AuctionFilter(status=[Status.CLEARED]), Paging()).items
    gateway.take_turn()
    cleared = [auctions.review_result(call, each.id) for each in waiting]
    return render_template("office/publish.html", cleared=cleared)


@pages.button("/publish/ticked", publishing.publish_several)
def publish_several(call: Call) -> ResponseReturnValue:
    ticked = (each.partition(" ") for each in ticked_values("result"))
    reviewed = {
        code: asks.Publication().read({"result": result})["result"] for code, _, result in ticked
    }
    if not reviewed:
        raise Invalid.at(None, "missing_value", Text("Tick at least one result."))
    publishing.publish_several(call, reviewed)
    return done(Text("It is published, and every bidder is told."), "result_list")


@pages.form("/plan", running.plan_long_term)
def plan_year(call: Call) -> ResponseReturnValue:
    usual = day_of(about().now + 90 * DAY).year
    year = min(max(request.args.get("year", usual, int), YEARS[1]), YEARS[-1])
    form = Form(asks.LongTermPlan(), choices={"borders": choices.neighbours(call)})
    typed = zip(*(request.form.getlist(column) for column in _PLAN_COLUMNS), strict=False)
    rows = [dict(zip(_PLAN_COLUMNS, row, strict=True)) for row in typed]

    def chosen_borders() -> Sequence[str]:
        read = asks.LongTermPlan().read_typed(request.form.to_dict(flat=False), dates=[])
        return list(read["borders"])

    if accepted := form.attempt(
        lambda: running.plan_long_term(call, _plan_rows(rows), chosen_borders())
    ):
        if kept := accepted.answer["already_announced"]:
            text = Text(
                "Announced before, and left as they were: {count}. Move a gate on its own page.",
                count=kept,
            )
            tell(text, "warning")
        tell(Text("Newly announced: {count}.", count=len(accepted.answer["announced"])), "success")
        return redirect(url_for("auction_list", period=year), 303)
    if request.method != "POST":
        rows = [
            days._asdict() | {"period": period_name(days.timeframe, days.period.first_day)}
            for days in running.usual_year(call, year)
        ]
    return form.page("office/plan.html", rows=rows, year=year)


def _plan_rows(rows: list[dict[str, str]]) -> list[LongTermDays]:
    """A row whose dates are all emptied is left out."""
    dates: list[LongTermDays] = []
    faults: list[Fault] = []
    for row in rows:
        if any(row[column] for column in _PLAN_COLUMNS[2:]):
            try:
                dates.append(asks.LongTermRow().read_typed({k: [v] for k, v in row.items()}))
            except Invalid as refusal:
                faults += [Fault(f.code, f.message, row["period"]) for f in refusal.faults]
    if faults:
        raise Invalid(faults)
    return dates
