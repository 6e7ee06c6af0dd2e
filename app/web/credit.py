"""Collateral and credit."""

from dataclasses import replace

from flask import redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.text import Text
from app.formats.requests import credit as asks
from app.usecases import accounts, credit, participants, payments
from app.usecases.frame import Call
from app.web import display
from app.web.billing import ONE_INVOICE, invoice_form
from app.web.forms import Form
from app.web.pages import Pages, done

pages = Pages("credit")
_ONE = "/participants/<eic>"


@pages.page("/credit", credit.get_credit)
def credit_list(call: Call) -> ResponseReturnValue:
    """A participant's user gets its own."""
    if call.actor.may(Permission.OWN_COMPANY):
        company = accounts.own_user(call).participant
        return redirect(url_for("participant_credit", eic=company and company.eic))
    return render_template("credit/list.html", listed=credit.list_credit(call))


@pages.page(f"{_ONE}/credit", credit.get_credit)
def participant_credit(call: Call, eic: str) -> ResponseReturnValue:
    view, deposit = credit.get_credit(call, eic), payments.get_deposit(call, eic)
    shown = {"view": view, "deposit": deposit, "eic": eic}
    return render_template("credit/participant.html", menu_page="credit_list", **shown)


def _about(call: Call, eic: str, form: Form) -> Form:
    name = participants.get_participant(call, eic).record.name
    return form.about(name, url_for("participant_credit", eic=eic))


@pages.form(f"{_ONE}/collateral", credit.lodge_collateral)
def lodge_collateral(call: Call, eic: str) -> ResponseReturnValue:
    intro = Text(
        "Cash joins the deposit. If it is on a bank statement, put that payment to the deposit "
        "instead."
    )
    values = {"kind": "guarantee", "currency": "EUR"}
    form = _about(
        call, eic, Form(asks.NewCollateral(), Text("Enter collateral"), intro=intro, values=values)
    )
    if form.run(credit.lodge_collateral, call, eic):
        return done(Text("The collateral is entered."), "participant_credit", eic=eic)
    return form.page()


@pages.form(f"{_ONE}/guarantees/<id:guarantee_id>/release", credit.release_guarantee)
def release_guarantee(call: Call, eic: str, guarantee_id: int) -> ResponseReturnValue:
    held = {each.id: each for each in credit.get_credit(call, eic).guarantees}
    if (guarantee := held.get(guarantee_id)) is None:
        raise NotFound(Text("This participant has no guarantee {id}.", id=guarantee_id))
    intro = Text(
        "If you release it, the guarantee of {amount}, valid until {day}, no longer counts.",
        amount=display.money(guarantee.amount, guarantee.currency),
        day=guarantee.valid_until,
    )
    title = Text("Release the guarantee")
    form = _about(call, eic, Form(asks.Release(), title, title, intro=intro, danger=True))
    if form.run(credit.release_guarantee, call, eic, guarantee_id):
        return done(Text("The guarantee is released."), "participant_credit", eic=eic)
    return form.page()


@pages.form(f"{ONE_INVOICE}/call-guarantee", credit.call_guarantee)
def call_guarantee(call: Call, invoice_id: int) -> ResponseReturnValue:
    held = {
        str(each.id): Text.joined([each.reference, each.currency.shown(each.left)], ": ")
        for each in credit.callable_guarantees(call, invoice_id)
    }
    intro = Text(
        "This lowers the guarantee by what is open, and tells the debtor. Send the demand to the "
        "bank yourself, with the document's number as the payment reference."
    )
    title = Text("Call a guarantee")
    form = Form(asks.GuaranteeChoice(), title, title, intro=intro, danger=True)
    form = invoice_form(call, invoice_id, replace(form, choices={"guarantee": held}))
    if form.run(credit.call_guarantee, call, invoice_id):
        return done(Text("The call is recorded, and the participant is told."), "arrear_list")
    if held or form.refusal:
        return form.page()
    nothing = Text("This debtor has no valid guarantee in this currency, or nothing is left of it.")
    return form.page("nothing_to_choose.html", why=nothing)
