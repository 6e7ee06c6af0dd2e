"""Rule documents, notices to the market, and the files that companies hand in."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.text import Text
from app.formats.requests import papers as asks
from app.usecases import participants
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form, uploaded
from app.web.pages import Pages, done, paging

pages = Pages("operator")
_DOCUMENT, _FILES = "/rule-documents/<id:document_id>", "/participants/<eic>/files"


@pages.page("/rule-documents", participants.list_rule_documents)
def rule_document_list(call: Call) -> ResponseReturnValue:
    return render_template("papers/rules.html", versions=participants.list_rule_documents(call))


@pages.form("/rule-documents/new", participants.publish_rule_document)
def publish_rule_document(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewRuleDocument(),
        Text("Publish a rule document"),
        Text("Publish"),
        intro=Text("Give it as a PDF. Participants are asked to accept it, and applicants must."),
        back=url_for("rule_document_list"),
        values={"title": request.args.get("title")},
        upload="file",
    )
    if form.attempt(lambda: participants.publish_rule_document(call, uploaded(), **form.read())):
        return done(Text("It is published."), "rule_document_list")
    return form.page()


@pages.page(f"{_DOCUMENT}/pdf", participants.rule_document_pdf)
def rule_document_pdf(call: Call, document_id: int) -> ResponseReturnValue:
    return gateway.download(*participants.rule_document_pdf(call, document_id))


@pages.button(f"{_DOCUMENT}/withdraw", participants.withdraw_rule_document)
def withdraw_rule_document(call: Call, document_id: int) -> ResponseReturnValue:
    participants.withdraw_rule_document(call, document_id)
    return done(Text("It is withdrawn."), "rule_document_list")


@pages.page(f"{_DOCUMENT}/acceptances", participants.list_acceptances)
def acceptance_list(call: Call, document_id: int) -> ResponseReturnValue:
    return render_template(
        "papers/acceptances.html",
        version=participants.get_rule_document(call, document_id),
        acceptances=participants.list_acceptances(call, document_id),
    )


@pages.button("/participants/<eic>/acceptances/<id:document_id>", participants.accept_rule_document)
def accept_rule_document(call: Call, eic: str, document_id: int) -> ResponseReturnValue:
    participants.accept_rule_document(call, eic, document_id)
    return done(Text("The acceptance is recorded."), "participant", eic=eic)


@pages.page("/notices", participants.list_notices)
def notice_list(call: Call) -> ResponseReturnValue:
    return render_template("papers/notices.html", page=participants.list_notices(call, paging()))


@pages.form("/notices/new", participants.publish_notice)
def publish_notice(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewNotice(),
        Text("Publish a notice"),
        Text("Publish"),
        intro=Text("Anyone can read it, and the participants whom it concerns get a message."),
        back=url_for("notice_list"),
        choices={"border": choices.neighbours(call)},
    )
    if form.run(participants.publish_notice, call):
        return done(Text("It is published."), "notice_list")
    return form.page()


@pages.button("/notices/<id:notice_id>/withdraw", participants.withdraw_notice)
def withdraw_notice(call: Call, notice_id: int) -> ResponseReturnValue:
    participants.withdraw_notice(call, notice_id)
    return done(Text("It is withdrawn."), "notice_list")


@pages.form(_FILES, participants.attach_file)
def attach_file(call: Call, eic: str) -> ResponseReturnValue:
    form = Form(
        asks.NewFile(),
        Text("Attach a document"),
        Text("Upload"),
        subject=participants.get_participant(call, eic).record.name,
        intro=Text("A PDF, a PNG or a JPEG. Only the company and the operator's staff can see it."),
        back=url_for("participant", eic=eic),
        upload="file",
    )
    if form.attempt(lambda: participants.attach_file(call, eic, uploaded(), **form.read())):
        return done(Text("The document is attached."), "participant", eic=eic)
    return form.page()


@pages.page(f"{_FILES}/<id:file_id>", participants.get_company_file)
def company_file(call: Call, eic: str, file_id: int) -> ResponseReturnValue:
    return gateway.download(*participants.get_company_file(call, eic, file_id))


@pages.button(f"{_FILES}/<id:file_id>/remove", participants.remove_file)
def remove_file(call: Call, eic: str, file_id: int) -> ResponseReturnValue:
    participants.remove_file(call, eic, file_id)
    return done(Text("The document is deleted."), "participant", eic=eic)
