"""Rights, their ledger and their transfers."""

from collections.abc import Callable, Sequence
from functools import partial

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.db.tables.participants import Participant
from app.domain.text import Text
from app.formats.requests import rights as asks
from app.formats.requests.base import Request
from app.formats.requests.transfers import (
    NewTransfer,
    OptionalReason,
    PaperTransfer,
    TransferFilter,
)
from app.usecases import operations, rights, transfers
from app.usecases.frame import Call
from app.usecases.transfers import Preview
from app.web import display
from app.web.choices import participant_filter
from app.web.forms import Form, Options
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


def _named(buyers: Sequence[Participant]) -> Options:
    return {each.eic: f"{each.name} ({each.eic})" for each in buyers}


def _as_seen(use_case: Callable[..., int]) -> Callable[..., int]:
    return partial(use_case, seen=request.form.get("seen", ""))


def _preview_if_unseen(form: Form, call: Call, use_case: Callable[..., Preview]) -> Preview | None:
    """The command is tried first, since only it knows a repeated click from a second transfer."""
    if form.refusal is None or form.refusal.code != "preview_unseen":
        return None
    form.refusal = None
    previewed = form.run(use_case, call)
    return previewed.answer if previewed else None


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
    form = Form(
        NewTransfer(),
        Text("Transfer"),
        Text("Give notice"),
        subject=cai,
        back=url_for("right", cai=cai),
        choices={"to": _named(transfers.possible_buyers(call, cai)), "start": paid},
        fixed={"cai": cai},
    )
    if form.run(_as_seen(transfers.give_notice), call):
        return done(Text("Notice is given. The buyer must now confirm it."), "transfer_list")
    unpaid = any(not each.paid for each in openings)
    preview = _preview_if_unseen(form, call, transfers.preview_notice)
    return form.page("rights/transfer.html", possible=bool(paid), unpaid=unpaid, preview=preview)


@pages.form("/rights/<cai>/paper-transfer", transfers.enter_paper_transfer)
def paper_transfer(call: Call, cai: str) -> ResponseReturnValue:
    openings, buyers = transfers.paper_choices(call, cai)
    paid = {
        str(each.period.first_day): Text(
            "{first} to {last}: if received before {deadline}",
            first=each.period.first_day,
            last=each.period.last_day,
            deadline=display.moment(each.deadline),
        )
        for each in openings
        if each.paid
    }
    form = Form(
        PaperTransfer(),
        Text("Enter a paper transfer"),
        Text("Enter the transfer"),
        subject=cai,
        intro=Text("Both parties' notices must agree. Once entered, a transfer cannot be undone."),
        back=url_for("right", cai=cai),
        choices={"to": _named(buyers), "start": paid},
        fixed={"cai": cai},
    )
    if form.run(_as_seen(transfers.enter_paper_transfer), call):
        return done(Text("The transfer is confirmed, and both parties are told."), "transfer_list")
    unpaid = any(not each.paid for each in openings)
    preview = _preview_if_unseen(form, call, transfers.preview_paper_transfer)
    return form.page("rights/transfer.html", possible=bool(paid), unpaid=unpaid, preview=preview)


@pages.page("/transfers", transfers.list_transfers)
def transfer_list(call: Call) -> ResponseReturnValue:
    form = Form(TransferFilter())
    page = transfers.list_transfers(call, paging(), **form.filter())
    warnings = transfers.warnings_about(call, [each.id for each in page.items])
    return form.page("rights/transfers.html", page=page, warnings=warnings)


@pages.form(f"{_TRANSFER}/confirm", transfers.confirm)
def confirm_transfer(call: Call, transfer_id: int) -> ResponseReturnValue:
    form = Form(
        Request(), Text("Confirm the transfer"), Text("Confirm"), back=url_for("transfer_list")
    )
    if form.run(transfers.confirm, call, transfer_id):
        return done(Text("The transfer is confirmed, and the right is yours."), "transfer_list")
    return form.page(
        "rights/confirm.html",
        transfer=transfers.get_transfer(call, transfer_id),
        warnings=transfers.warnings_about(call, [transfer_id])[transfer_id],
    )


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
