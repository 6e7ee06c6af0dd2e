"""Rights, their ledger and their transfers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.db.tables.participants import Participant
from app.domain.hours import Span
from app.domain.periods import DAY, at
from app.domain.text import Text
from app.formats.reports import WRITERS
from app.formats.requests import rights as asks
from app.formats.requests.base import Request
from app.formats.requests.transfers import (
    NewTransfer,
    OptionalReason,
    PaperTransfer,
    TransferFilter,
    TypedHours,
    TypedPaperHours,
)
from app.usecases import operations, rights, transfers
from app.usecases.frame import Call
from app.usecases.transfers import Preview, TransferPeriod
from app.web import display
from app.web.choices import participant_filter
from app.web.downloads import report_file
from app.web.forms import Form, Options
from app.web.pages import Pages, done, paging, today

pages = Pages("trader#transfers")
_TRANSFER = "/transfers/<id:transfer_id>"


@pages.page("/rights", rights.list_rights)
def right_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.RightFilter())
    return form.page("rights/list.html", page=rights.list_rights(call, paging(), **form.filter()))


@pages.page("/rights/<cai>", rights.get_right)
def right(call: Call, cai: str) -> ResponseReturnValue:
    """Days that are over are left to the portfolio, since releases change nearly every hour."""
    view = rights.get_right(call, cai)
    ahead = [each for each in view.spans if each.end > at(today())]
    page = paging().among(view.entries, {})
    return render_template("rights/right.html", view=view, spans=ahead or view.spans, page=page)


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


class _Offered(NamedTuple):
    """What a transfer's page says beside its form."""

    possible: bool
    unpaid: bool = False
    free_hours: Sequence[Span] = ()


def _transfer_page(form: Form, preview: Preview | None, offered: _Offered) -> ResponseReturnValue:
    return form.page("rights/transfer.html", preview=preview, **offered._asdict())


def _goes_by_hour(call: Call, cai: str) -> bool:
    return rights.get_right(call, cai).right.auction.rulebook.rights.transfer_unit == "hours"


def _offer_weeks(
    form: Form, weeks: Sequence[TransferPeriod], label: Callable[[TransferPeriod], Text]
) -> _Offered:
    paid = {str(each.period.first_day): label(each) for each in weeks if each.paid}
    form.choices, form.fixed = {**form.choices, "start": paid}, {**form.fixed, "end": None}
    return _Offered(bool(paid), unpaid=len(paid) < len(weeks))


def _online_label(week: TransferPeriod) -> Text:
    return Text(
        "{first} to {last}: up to {mw} MW, until {deadline}",
        first=week.period.first_day,
        last=week.period.last_day,
        mw=week.free_mw,
        deadline=display.moment(week.deadline),
    )


def _paper_label(week: TransferPeriod) -> Text:
    return Text(
        "{first} to {last}: if received before {deadline}",
        first=week.period.first_day,
        last=week.period.last_day,
        deadline=display.moment(week.deadline),
    )


@pages.form("/rights/<cai>/transfer", transfers.give_notice)
def new_transfer(call: Call, cai: str) -> ResponseReturnValue:
    """The notice board fills the form in through the query."""
    by_hour = _goes_by_hour(call, cai)
    values = {name: request.args.get(name) for name in ("to", "mw", "start", "end")}
    form = Form(
        TypedHours() if by_hour else NewTransfer(),
        Text("Transfer"),
        Text("Give notice of the transfer"),
        subject=cai,
        back=url_for("right", cai=cai),
        values=values if by_hour else values | {"start": (values["start"] or "").split(" ")[0]},
        choices={"to": _named(transfers.possible_buyers(call, cai))},
        fixed={"cai": cai},
    )
    if by_hour:
        free_hours = transfers.possible_hours(call, cai)
        offered = _Offered(bool(free_hours), free_hours=free_hours)
    else:
        offered = _offer_weeks(form, transfers.possible_periods(call, cai), _online_label)
    if form.run(_as_seen(transfers.give_notice), call):
        return done(Text("Notice is given. The buyer must now confirm it."), "transfer_list")
    return _transfer_page(form, _preview_if_unseen(form, call, transfers.preview_notice), offered)


@pages.form(
    "/rights/<cai>/paper-transfer", transfers.enter_paper_transfer, help="office#paper-transfers"
)
def paper_transfer(call: Call, cai: str) -> ResponseReturnValue:
    by_hour, (weeks, buyers) = _goes_by_hour(call, cai), transfers.paper_choices(call, cai)
    form = Form(
        TypedPaperHours() if by_hour else PaperTransfer(),
        Text("Enter a paper transfer"),
        Text("Enter the transfer"),
        subject=cai,
        intro=Text("Both parties' notices must agree. Once entered, a transfer cannot be undone."),
        back=url_for("right", cai=cai),
        choices={"to": _named(buyers)},
        fixed={"cai": cai},
    )
    offered = _Offered(possible=True) if by_hour else _offer_weeks(form, weeks, _paper_label)
    if form.run(_as_seen(transfers.enter_paper_transfer), call):
        return done(Text("The transfer is confirmed, and both parties are told."), "transfer_list")
    preview = _preview_if_unseen(form, call, transfers.preview_paper_transfer)
    return _transfer_page(form, preview, offered)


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
    offer = transfers.get_transfer(call, transfer_id)
    subject = f"{offer.right.participant.name} · {offer.right.cai} · {offer.mw} MW"
    form = Form(OptionalReason(), Text("Decline the transfer"), Text("Decline"))
    form = form.about(subject, url_for("transfer_list"))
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


@pages.page(
    "/rights-document", rights.get_rights_document, help="european-rights#the-rights-document"
)
def daily_rights(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.ParticipantOnDay())
    wanted = form.filter(day=str(today() + DAY))
    if not (call.actor.participant_id or wanted.get("participant")):
        return form.page("rights/document.html", document=None)
    kind = None if form.refusal else request.args.get("format")
    if kind == "xml":
        xml = operations.rights_to_nominate(call, **wanted)
        return gateway.download(xml, f"rights-{wanted['day']}.xml")
    document = rights.get_rights_document(call, **wanted)
    if kind in WRITERS:
        return report_file(document.report, kind)
    return form.page("rights/document.html", document=document)
