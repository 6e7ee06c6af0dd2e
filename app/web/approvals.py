"""Requests that wait for a second person."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.approvals import Duty
from app.domain.text import Text
from app.formats.requests.accounts import FourEyesChoice
from app.formats.requests.participants import Reason
from app.usecases import operations
from app.usecases.frame import Call
from app.web.forms import Form
from app.web.pages import Pages, done, paging

pages = Pages("four-eyes")
_ONE = "/approvals/<id:approval_id>"
_DUTIES = {
    Duty.PUBLISHING: Text("Publishing a result by hand"),
    Duty.ANNULLING: Text("Annulling a result"),
    Duty.CURTAILING: Text("Curtailing, and reversing that"),
    Duty.CREDIT_NOTES: Text("Correcting or cancelling an invoice"),
    Duty.BANK_DETAILS: Text("Changing an issuer's or a participant's bank details"),
    Duty.IMPORTS: Text("Importing from a former system"),
}


@pages.page("/approvals", operations.list_approvals)
def approval_list(call: Call) -> ResponseReturnValue:
    setting = operations.get_four_eyes(call)
    return render_template(
        "approvals/list.html",
        page=operations.list_approvals(call, paging()),
        duties=[_DUTIES[each] for each in setting.duties],
        warnings=setting.warnings,
    )


@pages.form("/four-eyes", operations.set_four_eyes)
def set_four_eyes(call: Call) -> ResponseReturnValue:
    form = Form(
        FourEyesChoice(),
        Text("Four eyes"),
        intro=Text("What you tick waits until a second user of the same role has approved it."),
        back=url_for("approval_list"),
        values={"duties": operations.get_four_eyes(call).duties},
        choices={"duties": {duty.value: label for duty, label in _DUTIES.items()}},
    )
    if form.run(operations.set_four_eyes, call):
        return done(Text("The settings are changed."), "approval_list")
    return form.page()


@pages.page(_ONE, operations.get_approval)
def approval(call: Call, approval_id: int) -> ResponseReturnValue:
    return render_template(
        "approvals/request.html", view=operations.get_approval(call, approval_id)
    )


@pages.button(f"{_ONE}/approve", operations.approve)
def approve_request(call: Call, approval_id: int) -> ResponseReturnValue:
    operations.approve(call, approval_id)
    return done(Text("It is approved and carried out."), "approval", approval_id=approval_id)


@pages.form(f"{_ONE}/reject", operations.reject)
def reject_request(call: Call, approval_id: int) -> ResponseReturnValue:
    is_own = operations.get_approval(call, approval_id).is_own
    title = Text("Withdraw the request") if is_own else Text("Reject the request")
    form = Form(Reason(), title, title, back=url_for("approval", approval_id=approval_id))
    if form.run(operations.reject, call, approval_id):
        return done(Text("Nothing is carried out."), "approval", approval_id=approval_id)
    return form.page()
