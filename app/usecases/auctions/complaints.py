"""Complaints about an auction. They never suspend its result."""

from datetime import date

from sqlalchemy import Select, select, update

from app.db.tables.auctions import Auction, Complaint
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.life_cycle import Stage
from app.domain.messages import Topic
from app.domain.periods import DAY, day_of
from app.domain.text import Text
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages


def regulator_deadline(tx: Tx, auction: Auction) -> date | None:
    days = auction.rulebook.participants.regulator_working_days
    if days and auction.stage is Stage.PUBLISHED and auction.finished_at:
        return calendar_of(tx, auction.direction.border).after(day_of(auction.finished_at), days)
    return None


def start_regulator_deadline(tx: Tx, auction: Auction) -> date | None:
    """At publication. Complaints that were filed before it get the deadline too."""
    if deadline := regulator_deadline(tx, auction):
        earlier = update(Complaint).where(Complaint.auction_id == auction.id)
        tx.session.execute(earlier.values(regulator_by=deadline))
    return deadline


@query(Permission.PUBLIC)
def regulator_deadline_of(tx: Tx, code: str) -> date | None:
    auction = tx.session.scalar(select(Auction).where(Auction.code == code))
    return regulator_deadline(tx, auction) if auction else None


@command(Permission.TRADE)
def file_complaint(tx: Tx, auction: str, text: str) -> int:
    concerned = tx.session.scalar(select(Auction).where(Auction.code == auction))
    if concerned is None:
        raise Invalid.at(
            "auction",
            "unknown_auction",
            Text("There is no auction {auction}.", auction=quoted(auction)),
        )
    days = concerned.rulebook.participants.complaint_days
    complaint = Complaint(
        participant_id=tx.actor.company_id,
        auction_id=concerned.id,
        text=text,
        filed_at=tx.stamp,
        answer_by=day_of(tx.stamp) + DAY * days if days else None,
        regulator_by=regulator_deadline(tx, concerned),
    )
    tx.session.add(complaint)
    tx.session.flush()
    subject = Text("Complaint {complaint} about {auction}", complaint=complaint.id, auction=auction)
    messages.archive(
        tx,
        complaint.participant_id,
        Topic.COMPLAINT,
        subject,
        Text.verbatim(text),
        auction_code=auction,
    )
    tx.audit("complaint.filed", auction, complaint=complaint.id)
    return complaint.id


# Whoever applies under a refused EIC may be another company.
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
def list_complaints(tx: Tx, paging: Paging, unanswered: bool = False) -> Page[Complaint]:
    statement = _visible(tx).order_by(Complaint.id.desc())
    if unanswered:
        statement = statement.where(Complaint.answered_at.is_(None))
    return page_of(tx, statement, paging)
