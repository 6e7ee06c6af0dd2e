"""Complaints about an auction, and contestations of its result. Neither suspends it."""

from collections.abc import Sequence
from datetime import date
from hashlib import sha256

from sqlalchemy import Select, select, update

from app.db.tables.auctions import Auction, Complaint
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.life_cycle import Action, Stage
from app.domain.messages import Topic
from app.domain.periods import DAY, day_of
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages

# Web pages and programs are not allowed, since a clerk's computer might run them.
_EVIDENCE_ENDINGS = ("pdf", "png", "jpg", "jpeg", "txt", "csv", "xlsx", "json", "xml", "eml", "zip")


def regulator_deadline(tx: Tx, auction: Auction) -> date | None:
    days = auction.rulebook.participants.regulator_working_days
    if days and auction.stage is Stage.PUBLISHED and auction.finished_at:
        return calendar_of(tx, auction.direction.border).after(day_of(auction.finished_at), days)
    return None


def start_regulator_deadline(tx: Tx, auction: Auction) -> date | None:
    """Called at publication, to give the deadline to the complaints that were filed before it."""
    if deadline := regulator_deadline(tx, auction):
        earlier = update(Complaint).where(Complaint.auction_id == auction.id)
        tx.session.execute(earlier.values(regulator_by=deadline))
    return deadline


@query(Permission.PUBLIC)
def regulator_deadline_of(tx: Tx, code: str) -> date | None:
    auction = auctions.find(tx, code)
    return regulator_deadline(tx, auction) if auction else None


@command(Permission.TRADE)
def file_complaint(tx: Tx, auction: str, text: str) -> int:
    concerned = auctions.find(tx, auction)
    if concerned is None:
        raise Invalid.at(
            "auction",
            "unknown_auction",
            Text("There is no auction {auction}.", auction=quoted(auction)),
        )
    days = concerned.rulebook.participants.complaint_days
    answer_by = day_of(tx.stamp) + DAY * days if days else None
    return _file(tx, concerned, Complaint(text=text, answer_by=answer_by))


@command(Permission.TRADE)
def contest(tx: Tx, code: str, text: str, evidence: bytes, evidence_name: str) -> int:
    """Report an error of the platform's in a provisional result. It counts from its arrival."""
    auction = auctions.load(tx, code)
    auction.life_cycle.require(Action.CONTEST, tx.stamp)
    if _ending(evidence_name) not in _EVIDENCE_ENDINGS:
        message = Text(
            "Attach a file whose name ends in one of {endings}.",
            endings=", ".join(_EVIDENCE_ENDINGS),
        )
        raise Invalid.at("evidence_name", "bad_value", message)
    days = auction.rulebook.participants.contest_answer_working_days
    answer_by = calendar_of(tx, auction.direction.border).after(day_of(tx.stamp), days)
    complaint = Complaint(
        text=text, answer_by=answer_by, evidence=evidence, evidence_name=evidence_name
    )
    return _file(tx, auction, complaint, evidence_sha256=sha256(evidence).hexdigest())


def _ending(name: str) -> str:
    return name.rpartition(".")[2].lower() if "." in name else ""


def _file(tx: Tx, concerned: Auction, complaint: Complaint, **audited: str) -> int:
    auction = concerned.code
    complaint.participant_id, complaint.auction_id = tx.actor.company_id, concerned.id
    complaint.filed_at, complaint.regulator_by = tx.stamp, regulator_deadline(tx, concerned)
    tx.session.add(complaint)
    tx.session.flush()
    subject = Text("Complaint {complaint} about {auction}", complaint=complaint.id, auction=auction)
    messages.archive(
        tx,
        complaint.participant_id,
        Topic.COMPLAINT,
        subject,
        Text.verbatim(complaint.text),
        auction_code=auction,
    )
    tx.audit("complaint.filed", auction, (), complaint=complaint.id, **audited)
    return complaint.id


# A refused EIC can be registered again by another company, which must not see older complaints.
_OF_THIS_REGISTRATION = Complaint.participant.has(Participant.registered_at <= Complaint.filed_at)


def _visible(tx: Tx) -> Select[Complaint]:
    if tx.actor.participant_id is None:
        return select(Complaint)
    return select(Complaint).where(
        Complaint.participant_id == tx.actor.participant_id, _OF_THIS_REGISTRATION
    )


def _load(tx: Tx, complaint_id: int) -> Complaint:
    if complaint := tx.session.scalar(_visible(tx).where(Complaint.id == complaint_id)):
        return complaint
    raise NotFound(Text("There is no complaint {complaint_id}.", complaint_id=complaint_id))


def _reply(tx: Tx, complaint: Complaint, verb: str, subject: Text, body: Text) -> None:
    code = complaint.auction.code
    told = select(Complaint.participant_id).where(
        Complaint.id == complaint.id, _OF_THIS_REGISTRATION
    )
    messages.tell(
        tx, tx.session.scalars(told).all(), Topic.COMPLAINT, subject, body, auction_code=code
    )
    tx.audit(f"complaint.{verb}", code, complaint=complaint.id)


@command(Permission.RUN_AUCTIONS)
def acknowledge_complaint(tx: Tx, complaint_id: int) -> None:
    complaint = _load(tx, complaint_id)
    if complaint.acknowledged_at is None:
        complaint.acknowledged_at = tx.now
        promise = complaint.answer_by and Text("It will answer by {day}.", day=complaint.answer_by)
        subject = Text("Complaint {id} acknowledged", id=complaint.id)
        body = Text.joined([Text("The office has your complaint."), promise])
        _reply(tx, complaint, "acknowledged", subject, body)


@command(Permission.RUN_AUCTIONS)
def answer_complaint(tx: Tx, complaint_id: int, text: str) -> None:
    complaint = _load(tx, complaint_id)
    if complaint.answered_at:
        raise Conflict("already_answered", Text("This complaint has been answered."))
    complaint.acknowledged_at = complaint.acknowledged_at or tx.now
    complaint.answered_at, complaint.answer = tx.now, text
    subject = Text("Complaint {id} answered", id=complaint.id)
    _reply(tx, complaint, "answered", subject, Text.verbatim(text))


@query(Permission.READ_RIGHTS)
def get_complaint(tx: Tx, complaint_id: int) -> Complaint:
    return _load(tx, complaint_id)


@query(Permission.READ_RIGHTS)
def get_evidence(tx: Tx, complaint_id: int) -> tuple[bytes, str]:
    """The file, with a name of our own for its download."""
    complaint = _load(tx, complaint_id)
    if complaint.evidence is None or complaint.evidence_name is None:
        raise NotFound(Text("This complaint has no evidence."))
    return complaint.evidence, f"evidence-{complaint.id}.{_ending(complaint.evidence_name)}"


def unanswered_contestations(tx: Tx) -> Sequence[Complaint]:
    waiting = Complaint.evidence_name.is_not(None) & Complaint.answered_at.is_(None)
    return tx.session.scalars(select(Complaint).where(waiting).order_by(Complaint.id)).all()


@query(Permission.READ_RIGHTS)
def list_complaints(tx: Tx, paging: Paging, unanswered: bool = False) -> Page[Complaint]:
    statement = _visible(tx).order_by(Complaint.id.desc())
    if unanswered:
        statement = statement.where(Complaint.answered_at.is_(None))
    return page_of(tx, statement, paging)
