"""Rule documents, notices to the market, and the files that companies hand in."""

from collections.abc import Sequence
from typing import Any

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Shape, Time, nullable, one_of
from app.db.tables.papers import CompanyFile, MarketNotice
from app.domain.rule_documents import RuleStatus
from app.formats.requests import papers as asks
from app.formats.uploads import Upload
from app.usecases import participants
from app.usecases.frame import Call, Page, Paging
from app.usecases.participants import Acceptance, Version

routes = Routes("Rules and notices")
_DOCUMENT = "/rule-documents/<id:document_id>"
_ACCEPTED, _FILES = "/participants/<eic>/acceptances", "/participants/<eic>/files"


class RuleDocumentSchema(Shape):
    id = fields.Integer(attribute="document.id")
    title = fields.String(attribute="document.title")
    version = fields.String(attribute="document.version")
    effective_on = fields.Date(attribute="document.effective_on")
    status = one_of(RuleStatus)


class RuleAcceptanceSchema(Shape):
    """`accepted_at` is null while the company has not accepted it."""

    document = fields.Nested(RuleDocumentSchema, attribute="version")
    participant = fields.String(attribute="company.eic")
    accepted_by = nullable(attribute="accepted.accepted_by", dump_default=None)
    accepted_at = nullable(Time, attribute="accepted.accepted_at", dump_default=None)


class MarketNoticeSchema(Shape):
    id = fields.Integer()
    title = fields.String()
    text = fields.String()
    border = nullable()
    published_at = Time()
    withdrawn_at = nullable(Time)


class CompanyFileSchema(Shape):
    id = fields.Integer()
    name = fields.String()
    size = fields.Integer(metadata={"description": "In bytes"})
    added_by = fields.String()
    added_at = Time()


@routes.get(
    "/rule-documents", participants.list_rule_documents, page=RuleDocumentSchema, paged=False
)
def list_rule_documents(call: Call) -> list[Version]:
    """Every version of the legal texts that bind participants."""
    return participants.list_rule_documents(call)


@routes.post(
    "/rule-documents",
    participants.publish_rule_document,
    query=asks.NewRuleDocument,
    upload=Schema,
    returns=RuleDocumentSchema,
    created=True,
)
def publish_rule_document(call: Call, upload: Upload, **terms: Any) -> Version:
    """Publish a PDF. Under an earlier one's title, it replaces that from its day on."""
    published = participants.publish_rule_document(call, upload.data, **terms)
    return participants.get_rule_document(call, published)


@routes.get(f"{_DOCUMENT}/pdf", participants.rule_document_pdf, media="application/pdf")
def get_rule_document_pdf(call: Call, document_id: int) -> Response:
    """Download a rule document."""
    return gateway.download(*participants.rule_document_pdf(call, document_id))


@routes.delete(_DOCUMENT, participants.withdraw_rule_document)
def withdraw_rule_document(call: Call, document_id: int) -> None:
    """Withdraw a version that was published in error. It stays readable."""
    participants.withdraw_rule_document(call, document_id)


@routes.get(
    f"{_DOCUMENT}/acceptances",
    participants.list_acceptances,
    page=RuleAcceptanceSchema,
    paged=False,
)
def list_acceptances(call: Call, document_id: int) -> list[Acceptance]:
    """Who has accepted a version. Those who have not come first."""
    return participants.list_acceptances(call, document_id)


@routes.get(_ACCEPTED, participants.list_acceptances_of, page=RuleAcceptanceSchema, paged=False)
def list_company_acceptances(call: Call, eic: str) -> list[Acceptance]:
    """What a company has accepted, and what it has yet to."""
    return participants.list_acceptances_of(call, eic)


@routes.put(f"{_ACCEPTED}/<id:document_id>", participants.accept_rule_document)
def accept_rule_document(call: Call, eic: str, document_id: int) -> None:
    """Accept a version for your company. The office records a signed paper this way."""
    participants.accept_rule_document(call, eic, document_id)


@routes.get("/notices", participants.list_notices, page=MarketNoticeSchema)
def list_notices(call: Call, paging: Paging) -> Page[MarketNotice]:
    """The office's notices to the market, newest first."""
    return participants.list_notices(call, paging)


@routes.post(
    "/notices",
    participants.publish_notice,
    body=asks.NewNotice,
    returns=MarketNoticeSchema,
    created=True,
)
def publish_notice(call: Call, **body: Any) -> MarketNotice:
    """Publish a notice, and send it to the participants whom it concerns."""
    return participants.get_notice(call, participants.publish_notice(call, **body))


@routes.delete("/notices/<id:notice_id>", participants.withdraw_notice)
def withdraw_notice(call: Call, notice_id: int) -> None:
    """Withdraw a notice. It stays in the list, marked as such."""
    participants.withdraw_notice(call, notice_id)


@routes.get(_FILES, participants.list_company_files, page=CompanyFileSchema, paged=False)
def list_company_files(call: Call, eic: str) -> Sequence[CompanyFile]:
    """The documents that a company has attached to its application."""
    return participants.list_company_files(call, eic)


@routes.post(
    _FILES,
    participants.attach_file,
    query=asks.NewFile,
    upload=Schema,
    returns=CompanyFileSchema,
    created=True,
)
def attach_file(call: Call, eic: str, upload: Upload, name: str) -> CompanyFile | None:
    """Attach a PDF, a PNG or a JPEG."""
    added = participants.attach_file(call, eic, upload.data, name)
    return next((e for e in participants.list_company_files(call, eic) if e.id == added), None)


@routes.get(
    f"{_FILES}/<id:file_id>", participants.get_company_file, media="application/octet-stream"
)
def get_company_file(call: Call, eic: str, file_id: int) -> Response:
    """Download an attached document."""
    response = gateway.download(*participants.get_company_file(call, eic, file_id))
    response.mimetype = "application/octet-stream"
    return response


@routes.delete(f"{_FILES}/<id:file_id>", participants.remove_file)
def remove_file(call: Call, eic: str, file_id: int) -> None:
    """Delete an attached document. After admission, only the office can."""
    participants.remove_file(call, eic, file_id)
