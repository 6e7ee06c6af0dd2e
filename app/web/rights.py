"""Rights, their ledger and their transfers."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.text import Text
from app.formats.requests import rights as asks
from app.formats.requests.transfers import NewTransfer, OptionalReason, TransferFilter
from app.usecases import operations, rights, transfers
from app.usecases.frame import Call
from app.web import display
from app.web.choices import participant_filter
from app.web.forms import Form
from app.web.pages import Pages, done, paging

pages = Pages()
_TRANSFER = "/transfers/<id:transfer_id>"


@pages.page("/rights", rights.list_rights)
def right_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.RightFilter())
    return form.page("rights/list.html", page=rights.list_rights(call, paging(), **form.filter()))


@pages.page("/rights/<cai>", rights.get_right)
def right(call: Call, cai: str) -> ResponseReturnValue:
    return render_template("rights/right.html", view=rights.get_right(call, cai))


@pages.form("/rights/<cai>/transfer", transfers.give_notice)
def new_transfer(call: Call, cai: str) -> ResponseReturnValue:
    openings = transfers.possible_periods(call, cai)
    paid = {
        str(each.period.first_day): Text(
            "{first} to {last}: up to {mw} MW, until {deadline}",
            first=each.period.first_day,
            last=each.period.last_day,
            mw=each.free_mw,
            deadline=display.moment(each.deadline),
        )
        for each in openings
        if each.paid
    }
    buyers = {
        each.eic: f"{each.name} ({each.eic})" for each in transfers.possible_buyers(call, cai)
    }
    form = Form(
        NewTransfer(),
        Text("Transfer"),
        Text("Give notice"),
        subject=cai,
        back=url_for("right", cai=cai),
        choices={"to": buyers, "start": paid},
        fixed={"cai": cai},
    )
    if form.run(transfers.give_notice, call):
        return done(Text("Notice is given. The buyer must now confirm it."), "transfer_list")
    unpaid = any(not each.paid for each in openings)
    return form.page("rights/transfer.html", possible=bool(paid), unpaid=unpaid)


@pages.page("/transfers", transfers.list_transfers)
def transfer_list(call: Call) -> ResponseReturnValue:
    form = Form(TransferFilter())
    page = transfers.list_transfers(call, paging(), **form.filter())
    return form.page("rights/transfers.html", page=page)


@pages.button(f"{_TRANSFER}/confirm", transfers.confirm)
def confirm_transfer(call: Call, transfer_id: int) -> ResponseReturnValue:
    transfers.confirm(call, transfer_id)
    return done(Text("The transfer is confirmed, and the right is yours."), "transfer_list")


@pages.form(f"{_TRANSFER}/decline", transfers.decline)
def decline_transfer(call: Call, transfer_id: int) -> ResponseReturnValue:
    seller = transfers.get_transfer(call, transfer_id).right.participant.name
    back = url_for("transfer_list")
    form = Form(
        OptionalReason(), Text("Decline the transfer"), Text("Decline"), subject=seller, back=back
    )
    if form.run(transfers.decline, call, transfer_id):
        return done(Text("The transfer is declined."), "transfer_list")
    return form.page()


@pages.button(f"{_TRANSFER}/withdraw", transfers.withdraw)
def withdraw_transfer(call: Call, transfer_id: int) -> ResponseReturnValue:
    transfers.withdraw(call, transfer_id)
    return done(Text("The transfer is withdrawn."), "transfer_list")


@pages.page(f"{_TRANSFER}/pdf", transfers.confirmation)
def transfer_pdf(call: Call, transfer_id: int) -> ResponseReturnValue:
    return gateway.download(
        transfers.confirmation(call, transfer_id), f"transfer-{transfer_id}.pdf"
    )


@pages.page("/rights/<cai>/document", operations.rights_document)
def rights_document(call: Call, cai: str) -> ResponseReturnValue:
    return gateway.download(operations.rights_document(call, cai), f"{cai}.xml")
