"""Applying, and the office's register of participants."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.access import Permission
from app.domain.text import Text
from app.formats.requests import participants as asks
from app.formats.requests.base import Request
from app.front.lanes import RouteLane
from app.usecases import accounts, credit, leaving, operations, participants, payments
from app.usecases.frame import Call, Paging
from app.usecases.participants import Company
from app.web import choices
from app.web.forms import Form, attributes
from app.web.pages import Pages, done, paging, today, warn

pages = Pages("trader#taking-part", staff_help="office#participants")


@pages.form("/apply", participants.apply, lane=RouteLane.PUBLIC_FORMS)
def apply(call: Call) -> ResponseReturnValue:
    options = choices.admissions(call)
    form = Form(
        asks.Application(),
        Text("Apply to take part"),
        Text("Send the application"),
        intro=Text("The office checks your application, and admits you border by border."),
        values={"admissions": list(options)},
        choices={"admissions": options},
        fixed={"rule_documents": request.form.getlist("rule_documents")},
        consents=["accepts_rules"],
    )
    if form.run(partial(participants.apply, source=gateway.source()), call):
        message = Text(
            "Your application is received. Log in to follow it, and to attach documents."
        )
        return done(message, "log_in", next=url_for("own_company"))
    versions = [e for e in participants.list_rule_documents(call) if e.status.is_to_accept]
    return form.page("participants/apply.html", versions=versions)


@pages.page("/participants", participants.list_participants)
def participant_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.ParticipantFilter())
    page = participants.list_participants(call, paging(), **form.filter())
    return form.page("participants/list.html", page=page.map(lambda each: each.record))


@pages.form("/participants/new", participants.register)
def register(call: Call) -> ResponseReturnValue:
    options = choices.admissions(call)
    form = Form(
        asks.NewParticipant(),
        Text("Register a participant"),
        Text("Register and admit"),
        back=url_for("participant_list"),
        values={"admissions": list(options)},
        choices={"admissions": options, "consents": choices.neighbours(call)},
    )
    if accepted := form.run(participants.register, call):
        message = Text("The participant is admitted. Now add its users.")
        if not form.read()["admissions"]:
            message = Text("It is registered, but admitted to no auction.")
        _warn_of_groups(call, accepted.answer)
        return done(message, "participant", eic=accepted.answer)
    return form.page()


@pages.page("/company", Permission.OWN_COMPANY)
def own_company(call: Call) -> ResponseReturnValue:
    company = accounts.own_user(call).participant
    return redirect(url_for("participant", eic=company and company.eic))


@pages.page("/participants/<eic>", participants.get_participant)
def participant(call: Call, eic: str) -> ResponseReturnValue:
    company = participants.get_participant(call, eic)
    return render_template(
        "participants/participant.html",
        menu_page="own_company" if call.actor.participant_id else None,
        company=company.record,
        warnings=company.warnings,
        stated=_stated(company),
        borders=operations.get_preparation(call, eic),
        deposit=payments.get_deposit(call, eic),
        acceptances=participants.list_acceptances_of(call, eic),
        files=participants.list_company_files(call, eic),
        labels=asks.ParticipantChange().inputs(),
    )


def _stated(company: Company) -> dict[str, object]:
    return attributes(company.record, asks.ParticipantChange()) | asdict(company.details)


def _warn_of_groups(call: Call, eic: str) -> None:
    """The party that a registration names becomes a membership, which may nest two groups."""
    entered = participants.list_memberships(call, Paging(), participant=eic).items
    warn(list(dict.fromkeys(warning for each in entered for warning in each.warnings)))


def _about(call: Call, eic: str, form: Form) -> Form:
    name = participants.get_participant(call, eic).record.name
    return form.about(name, url_for("participant", eic=eic))


def _change(
    form: Form, use_case: Callable[..., object], call: Call, eic: str, message: Text
) -> ResponseReturnValue:
    if form.run(use_case, call, eic):
        return done(message, "participant", eic=eic)
    return form.page()


@pages.form("/participants/<eic>/edit", participants.amend)
def amend(call: Call, eic: str) -> ResponseReturnValue:
    schema = asks.ParticipantChange()
    values = _stated(participants.get_participant(call, eic))
    options = {"consents": choices.neighbours(call)}
    form = _about(
        call,
        eic,
        Form(schema, Text("Change details"), Text("Save"), values=values, choices=options),
    )
    if form.run(participants.amend, call, eic):
        _warn_of_groups(call, eic)
        return done(Text("The details are changed."), "participant", eic=eic)
    return form.page()


@pages.form("/participants/<eic>/admit", participants.admit)
def admit(call: Call, eic: str) -> ResponseReturnValue:
    granted = participants.get_participant(call, eic).record.admissions
    form = _about(
        call,
        eic,
        Form(
            asks.Admissions(),
            Text("Admit to auctions"),
            Text("Admit"),
            intro=Text(
                "Check what the software cannot, such as a contract that a neighbour requires."
            ),
            values={"admissions": [":".join(each) for each in granted]},
            choices={"admissions": choices.admissions(call)},
        ),
    )
    if form.run(participants.admit, call, eic):
        _warn_of_groups(call, eic)
        if form.read()["admissions"]:
            return done(Text("The participant is admitted."), "participant", eic=eic)
        return done(Text("All its admissions are withdrawn."), "participant", eic=eic)
    return form.page()


@pages.form("/participants/<eic>/refuse", participants.refuse)
def refuse(call: Call, eic: str) -> ResponseReturnValue:
    form = _about(
        call, eic, Form(asks.Reason(), Text("Refuse the application"), Text("Refuse"), danger=True)
    )
    return _change(form, participants.refuse, call, eic, Text("The application is refused."))


@pages.form("/participants/<eic>/exclude", leaving.exclude)
def exclude(call: Call, eic: str) -> ResponseReturnValue:
    intro = Text("Its bids in auctions not yet cleared stop counting. Its rights and debts remain.")
    form = _about(
        call, eic, Form(asks.Reason(), Text("Exclude"), Text("Exclude"), intro=intro, danger=True)
    )
    return _change(form, leaving.exclude, call, eic, Text("The participant is excluded."))


@pages.form("/participants/<eic>/leave", leaving.leave)
def leave(call: Call, eic: str) -> ResponseReturnValue:
    intro = Text("A participant can leave once it has no future rights and no debts.")
    form = _about(
        call,
        eic,
        Form(
            Request(),
            Text("Leave the auctions"),
            Text("End participation"),
            intro=intro,
            danger=True,
        ),
    )
    return _change(form, leaving.leave, call, eic, Text("The participant has left."))


@pages.form("/participants/<eic>/deposit", credit.record_deposit, help="payments#deposits")
def book_deposit(call: Call, eic: str) -> ResponseReturnValue:
    values = {"booked_on": today()}
    form = _about(
        call,
        eic,
        Form(asks.DepositBooking(), Text("Record a deposit"), Text("Record it"), values=values),
    )
    return _change(form, credit.record_deposit, call, eic, Text("The deposit is recorded."))
