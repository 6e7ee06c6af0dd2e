"""Who is admitted to which auctions, and the office's answer to an application."""

from collections.abc import Sequence

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.borders import Border
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Forbidden, Invalid
from app.domain.messages import Topic
from app.domain.participants import Admission, Horizon, ParticipantStatus
from app.domain.text import Text
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.participants import participants


def admitted_ids(tx: Tx, auction: Auction) -> list[int]:
    horizon = Horizon.of(auction.timeframe)
    members = select(Participant).where(Participant.status == ParticipantStatus.ADMITTED)
    return [
        participant.id
        for participant in tx.session.scalars(members.order_by(Participant.id))
        if participant.is_admitted(auction.direction.border, horizon)
    ]


def _horizon_text(horizon: Horizon) -> Text:
    return Text("long-term") if horizon is Horizon.LONG_TERM else Text.term(horizon)


def admission_obstacle(
    tx: Tx, participant: Participant, border: str, horizon: Horizon
) -> Forbidden | None:
    if not participant.is_admitted(border, horizon):
        detail = Text(
            "{name} is not admitted to {kind} auctions on the {border} border.",
            name=participant.name,
            kind=_horizon_text(horizon),
            border=border,
        )
        status = None
        if participant.status is not ParticipantStatus.ADMITTED:
            status = Text("Its status is: {status}.", status=participant.status)
        return Forbidden(
            "not_admitted", Text.joined([detail, status, Text("Ask the auction office.")])
        )
    if border not in participant.consents and tx.session.get_one(Border, border).needs_consent:
        detail = Text(
            "The {border} border needs that operator's consent. Send it to the auction office.",
            border=border,
        )
        return Forbidden("consent_missing", detail)
    return None


def tell_of_status(tx: Tx, participant: Participant, subject: Text, body: Text) -> None:
    messages.tell(tx, [participant.id], Topic.ACCOUNT, subject, body)


@command(Permission.RUN_AUCTIONS)
def admit(tx: Tx, eic: str, admissions: Sequence[Admission] | None = None) -> None:
    """Grant exactly these admissions, or with None those on record. It also lifts an exclusion.

    An empty list takes an admitted participant's admissions away, and is refused for any other.
    """
    participant = participants.load(tx, eic)
    if admissions is not None:
        participant.admission_pairs = participants.admission_pairs(tx, admissions)
    if not participant.admission_pairs and participant.status is not ParticipantStatus.ADMITTED:
        message = Text("Choose at least one kind of auction to admit it to.")
        raise Invalid.at("admissions", "missing_value", message)
    participants.set_status(tx, participant, ParticipantStatus.ADMITTED)
    granted = [Text.joined([b, _horizon_text(h)], ": ") for b, h in participant.admissions]
    body = Text.lines([Text("You are admitted to these auctions:"), *granted])
    if not granted:
        body = Text("You are no longer admitted to any auction. Your rights and debts remain.")
    tell_of_status(tx, participant, Text("Your admissions"), body)
    tx.audit("participant.admitted", eic, admissions=participant.admission_pairs)


def require_status(participant: Participant, status: ParticipantStatus, verb: Text) -> None:
    if participant.status is not status:
        detail = Text(
            "Only a participant that is {needed} can {verb}; this one is {status}.",
            needed=status,
            verb=verb,
            status=participant.status,
        )
        raise Conflict("wrong_status", detail)


@command(Permission.RUN_AUCTIONS)
def refuse(tx: Tx, eic: str, reason: str) -> None:
    participant = participants.load(tx, eic)
    require_status(participant, ParticipantStatus.APPLIED, Text("be refused"))
    participants.set_status(tx, participant, ParticipantStatus.REFUSED, reason)
    tell_of_status(
        tx,
        participant,
        Text("Application refused"),
        Text("Reason: {reason}\nYou may apply again.", reason=reason),
    )
    tx.audit("participant.refused", eic, reason=reason)
