"""Curtailments: the public notices, and the office's preview and confirmation."""

from functools import partial

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats.requests import rights as asks
from app.formats.requests.curtailment import CurtailmentOrder
from app.formats.requests.participants import Reason
from app.usecases import curtailment
from app.usecases.frame import Call
from app.web import choices, display
from app.web.forms import Form
from app.web.pages import Pages, done, paging, warn

pages = Pages("trader#curtailment-and-invoices", staff_help="office#curtailment")
_ONE = "/curtailments/<id:curtailment_id>"


@pages.page("/curtailments", curtailment.list_curtailments)
def curtailment_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.BorderAndPeriod(), choices={"border": choices.neighbours(call)})
    page = curtailment.list_curtailments(call, paging(), **form.filter())
    return form.page("curtailment/list.html", page=page)


@pages.page(_ONE, curtailment.get_curtailment)
def curtailment_notice(call: Call, curtailment_id: int) -> ResponseReturnValue:
    view = curtailment.get_curtailment(call, curtailment_id)
    row = view.curtailment
    runs = list(row.window.runs(zip(row.before_mw, row.remaining_mw, strict=True)))
    return render_template("curtailment/notice.html", notice=row, cuts=view.cuts, runs=runs)


@pages.form("/curtailments/new", curtailment.curtail)
def curtail(call: Call) -> ResponseReturnValue:
    form = Form(
        CurtailmentOrder(),
        Text("Curtail"),
        choices=choices.ends(call),
        values={name: request.args.get(name) for name in ("from", "to", "start")},
    )
    fingerprint, plan = request.form.get("confirm"), None
    if not fingerprint:
        previewed = form.run(curtailment.preview_curtailment, call)
        plan = previewed.answer if previewed else None
    elif accepted := form.run(partial(curtailment.curtail, fingerprint=fingerprint), call):
        warn(accepted.answer["warnings"])
        message = Text("The curtailment is in force, and whoever it affects is told.")
        return done(message, "curtailment_notice", curtailment_id=accepted.answer["id"])
    return form.page("curtailment/new.html", plan=plan)


@pages.form(f"{_ONE}/reverse", curtailment.reverse_curtailment)
def reverse_curtailment(call: Call, curtailment_id: int) -> ResponseReturnValue:
    row = curtailment.get_curtailment(call, curtailment_id).curtailment
    form = Form(
        Reason(),
        Text("Reverse the curtailment"),
        Text("Reverse it"),
        subject=f"{display.way(row.direction)} · {display.moment(row.start)}",
        intro=Text("Holders get back the hours still ahead, and lose the compensation for them."),
        back=url_for("curtailment_notice", curtailment_id=curtailment_id),
        danger=True,
    )
    if form.run(curtailment.reverse_curtailment, call, curtailment_id):
        return done(Text("It is reversed."), "curtailment_notice", curtailment_id=curtailment_id)
    return form.page()
