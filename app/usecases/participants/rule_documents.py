"""The legal texts that bind participants, and who has accepted which version."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from sqlalchemy import Select, select

from app.db.tables.papers import RuleAcceptance, RuleDocument
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.messages import Topic
from app.domain.participants import ParticipantStatus
from app.domain.rule_documents import RuleStatus, status_on
from app.domain.text import Text
from app.formats.pictures import ending_of, file_name
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import participants

_BOUND = select(Participant).where(
    Participant.status.in_((ParticipantStatus.APPLIED, ParticipantStatus.ADMITTED))
)


class Version(NamedTuple):
    document: RuleDocument
    status: RuleStatus


class Acceptance(NamedTuple):
    """`accepted` is None until the company accepts the version."""

    version: Version
    company: Participant
    accepted: RuleAcceptance | None


def _versions(tx: Tx) -> list[Version]:
    in_order = select(RuleDocument).order_by(RuleDocument.effective_on.desc(), RuleDocument.id)
    found = sorted(tx.session.scalars(in_order), key=lambda each: each.title)

    def status(own: RuleDocument) -> RuleStatus:
        standing = (e.effective_on for e in found if e.title == own.title and not e.withdrawn_at)
        if own.withdrawn_at:
            return RuleStatus.WITHDRAWN
        return status_on(tx.today, own.effective_on, standing)

    return [Version(each, status(each)) for each in found]


def _load(tx: Tx, document_id: int) -> Version:
    if found := next((each for each in _versions(tx) if each.document.id == document_id), None):
        return found
    raise NotFound(Text("There is no rule document {id}.", id=document_id))


@query(Permission.PUBLIC)
def list_rule_documents(tx: Tx) -> list[Version]:
    """By title, the latest version first."""
    return _versions(tx)


@query(Permission.PUBLIC)
def get_rule_document(tx: Tx, document_id: int) -> Version:
    return _load(tx, document_id)


@query(Permission.PUBLIC)
def rule_document_pdf(tx: Tx, document_id: int) -> tuple[bytes, str]:
    document = _load(tx, document_id).document
    return document.pdf, file_name(f"{document.title} {document.version}", "pdf")


def _named(document: RuleDocument) -> Text:
    return Text("{title}, version {version}", title=document.title, version=document.version)


def _tell_companies(tx: Tx, document: RuleDocument, body: Text) -> None:
    bound = [each.id for each in tx.session.scalars(_BOUND.order_by(Participant.id))]
    messages.tell(tx, bound, Topic.ACCOUNT, _named(document), body)


@command(Permission.RUN_AUCTIONS)
def publish_rule_document(tx: Tx, pdf: bytes, title: str, version: str, effective_on: date) -> int:
    """Under an earlier one's title it is a new version, and replaces that from its day on."""
    if ending_of(pdf) != "pdf":
        raise Invalid.at("file", "unreadable_file", Text("Give the text as a PDF."))
    for other, status in _versions(tx):
        if other.title.casefold() == title.casefold() and status is not RuleStatus.WITHDRAWN:
            title = other.title
            if version == other.version or effective_on == other.effective_on:
                detail = Text(
                    "{name} takes effect on {day}. Give another version and day, or withdraw that.",
                    name=_named(other),
                    day=other.effective_on,
                )
                raise Conflict("version_exists", detail)
    document = RuleDocument(
        title=title, version=version, effective_on=effective_on, pdf=pdf, published_at=tx.now
    )
    tx.audit("rule_document.published", title, [document], version=version, day=effective_on)
    tx.session.flush()
    if _load(tx, document.id).status.is_to_accept:
        body = Text(
            "{name} takes effect on {day}. Read it and accept it under Our company.",
            name=_named(document),
            day=effective_on,
        )
        _tell_companies(tx, document, body)
    return document.id


@command(Permission.RUN_AUCTIONS)
def withdraw_rule_document(tx: Tx, document_id: int) -> None:
    """For one that was published in error. It stays readable, with its acceptances."""
    document, status = _load(tx, document_id)
    if status is not RuleStatus.WITHDRAWN:
        document.withdrawn_at = tx.now
        tx.audit("rule_document.withdrawn", document.title, version=document.version)
        if status.is_to_accept:
            _tell_companies(tx, document, Text("{name} is withdrawn.", name=_named(document)))


def _binding_acceptances() -> Select[RuleAcceptance]:
    """What a refused applicant accepted does not bind whoever uses its EIC next."""
    own = select(RuleAcceptance).join(Participant)
    return own.where(RuleAcceptance.accepted_at >= Participant.registered_at)


def _of_company(tx: Tx, company: Participant) -> list[Acceptance]:
    own = _binding_acceptances().where(RuleAcceptance.participant_id == company.id)
    accepted = {each.document_id: each for each in tx.session.scalars(own)}
    return [
        Acceptance(each, company, accepted.get(each.document.id))
        for each in _versions(tx)
        if each.status.is_to_accept or each.document.id in accepted
    ]


@query(Permission.READ_COMPANY)
def list_acceptances_of(tx: Tx, eic: str) -> list[Acceptance]:
    """What a company has accepted, and what it has yet to."""
    return _of_company(tx, participants.load(tx, eic))


@query(Permission.READ_PARTICIPANTS)
def list_acceptances(tx: Tx, document_id: int) -> list[Acceptance]:
    """Those who have not accepted it come first."""
    version = _load(tx, document_id)
    own = _binding_acceptances().where(RuleAcceptance.document_id == document_id)
    accepted = {each.participant: each for each in tx.session.scalars(own)}
    companies = {*tx.session.scalars(_BOUND), *accepted}
    in_order = sorted(companies, key=lambda each: (each in accepted, each.name, each.id))
    return [Acceptance(version, each, accepted.get(each)) for each in in_order]


def _record(tx: Tx, company: Participant, document: RuleDocument, user: str) -> None:
    row = RuleAcceptance(
        document_id=document.id, participant_id=company.id, accepted_by=user, accepted_at=tx.now
    )
    tx.audit("rules.accepted", company.eic, [row], title=document.title, version=document.version)


@command(Permission.HAND_IN)
def accept_rule_document(tx: Tx, eic: str, document_id: int) -> None:
    """Accept a version. The office uses this to record what a company has signed on paper."""
    company, (document, status) = participants.load(tx, eic), _load(tx, document_id)
    if not status.is_to_accept:
        detail = Text("{name} is {status}.", name=_named(document), status=status)
        raise Conflict("rules_changed", detail)
    if not any(e.accepted and e.version.document is document for e in _of_company(tx, company)):
        _record(tx, company, document, tx.actor.name)


def accept_on_applying(
    tx: Tx, company: Participant, user: str, seen: Collection[int] | None
) -> None:
    """An application that does not say which it has `seen` accepts those in force."""
    current = [each for each in _versions(tx) if each.status.is_to_accept]
    in_force = {each.document.id for each in current if each.status is RuleStatus.IN_FORCE}
    accepted = in_force if seen is None else set(seen)
    if not in_force <= accepted <= {each.document.id for each in current}:
        message = Text("These are not the rules in force now. Read those, and accept them.")
        raise Invalid.at("accepts_rules", "rules_changed", message)
    for document, _ in current:
        if document.id in accepted:
            _record(tx, company, document, user)
