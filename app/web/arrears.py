"""Overdue documents, and what follows from them."""

from flask import url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats.requests.arrears import Debtor
from app.formats.requests.participants import Reason
from app.formats.requests.payments import (
    ArrearFilter,
)
from app.usecases import payments
from app.usecases.frame import Call, Paging
from app.web import choices
from app.web.billing import ONE_INVOICE
from app.web.forms import Form
from app.web.pages import Pages, done, paging, tell, today

pages = Pages("arrears")


@pages.page("/arrears", payments.list_arrears)
def arrear_list(call: Call) -> ResponseReturnValue:
    form = choices.participant_filter(call, ArrearFilter())
    wanted = form.filter()
    page = payments.list_arrears(call, paging(), **wanted)
    debtor = wanted.get("participant")
    return form.page("payments/arrears.html", page=page, today=today(), debtor=debtor)


@pages.button(f"{ONE_INVOICE}/remind", payments.remind)
def send_reminder(call: Call, invoice_id: int) -> ResponseReturnValue:
    payments.remind(call, invoice_id)
    return done(Text("The reminder is sent."), "arrear_list")


@pages.button("/arrears/remind", payments.remind_debtors)
def remind_debtors(call: Call) -> ResponseReturnValue:
    if count := payments.remind_debtors(call, **Form(Debtor()).read()):
        return done(Text("Reminders sent: {count}.", count=count), "arrear_list")
    return done(Text("Every debtor has had a reminder today."), "arrear_list")


@pages.button(f"{ONE_INVOICE}/draw-deposit", payments.draw_deposit)
def draw_deposit(call: Call, invoice_id: int) -> ResponseReturnValue:
    payments.draw_deposit(call, invoice_id)
    return done(Text("The deposit is drawn, and the participant is told."), "arrear_list")


@pages.form(f"{ONE_INVOICE}/waive-ban", payments.waive_ban)
def waive_ban(call: Call, invoice_id: int) -> ResponseReturnValue:
    overdue = (each.invoice for each in payments.list_arrears(call, Paging(limit=1000)).items)
    form = Form(
        Reason(),
        Text("Waive the ban"),
        Text("Waive it"),
        subject=next(
            (f"{e.number}, {e.participant.name}" for e in overdue if e.id == invoice_id), ""
        ),
        intro=Text("This overdue invoice then no longer bans the company. It stays due."),
        back=url_for("arrear_list"),
    )
    if form.run(payments.waive_ban, call, invoice_id):
        return done(Text("The ban is waived."), "arrear_list")
    return form.page()


@pages.button(f"{ONE_INVOICE}/forfeit", payments.forfeit_rights)
def confirm_forfeit(call: Call, invoice_id: int) -> ResponseReturnValue:
    tell(
        Text("Taken back: {mwh} MWh.", mwh=payments.forfeit_rights(call, invoice_id)["mwh"]), "info"
    )
    return done(Text("The rights are forfeited."), "arrear_list")
