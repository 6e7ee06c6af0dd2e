"""A company's own application to take part."""

from collections.abc import Sequence
from dataclasses import asdict

from sqlalchemy import ColumnElement, func, select

from app.db.tables.participants import Participant
from app.domain.access import Permission, Role
from app.domain.errors import Invalid, TooMany
from app.domain.messages import Topic
from app.domain.participants import Admission, ParticipantStatus, Registration
from app.domain.text import Text
from app.domain.vat import in_eu
from app.usecases.accounts import users
from app.usecases.frame.service import Call, Tx, command, first_answer, reading, staged
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.participants.rule_documents import accept_on_applying

# Anyone can apply, and each application is kept, audited and answered by mail.
_MOST_WAITING, _MOST_WAITING_FROM_ONE_SOURCE = 200, 10


@staged(Permission.PUBLIC)
def apply(
    call: Call,
    registration: Registration,
    email: str,
    password: str,
    admissions: Sequence[Admission] | None = None,
    source: str | None = None,
    rule_documents: Sequence[int] | None = None,
) -> str:
    """The applicant can log in at once, to follow its application.

    `source` is its network address. If too many applications wait, it is refused before it costs a
    hash or the write lock.
    """
    with reading(call) as tx:
        if known := first_answer(tx, call.retry):
            return str(known.answer)
        _require_room(tx, source)
    hashed = users.hash_password(password)
    return _apply(call, registration, email, hashed, admissions, source, rule_documents)


def count_waiting(tx: Tx, *conditions: ColumnElement[bool]) -> int:
    waiting = select(func.count()).where(Participant.status == ParticipantStatus.APPLIED)
    return tx.session.scalars(waiting.where(*conditions)).one()


def _require_room(tx: Tx, source: str | None) -> None:
    factor = tx.service.settings.limit_factor
    from_source = count_waiting(tx, Participant.applied_from == source) if source else 0
    if from_source >= _MOST_WAITING_FROM_ONE_SOURCE * factor:
        reason = Text("Too many applications from your network are waiting for the auction office.")
    elif count_waiting(tx) >= _MOST_WAITING * factor:
        reason = Text("Too many applications are waiting for the auction office.")
    else:
        return
    remedy = Text("Yours was not stored. Apply later, or ask the office to register your company.")
    raise TooMany("too_many_applications", Text.joined([reason, remedy]))


@command(Permission.PUBLIC)
def _apply(
    tx: Tx,
    registration: Registration,
    email: str,
    password_hash: str,
    admissions: Sequence[Admission] | None,
    source: str | None,
    rule_documents: Sequence[int] | None,
) -> str:
    tx = tx.in_name_of(email)
    _require_room(tx, source)
    if not in_eu(registration.country, tx.today) and not registration.residence_certificate:
        message = Text("A company outside the EU gives the number and date of its certificate.")
        raise Invalid.at("residence_certificate", "missing_value", message)
    participant = participants.enrol(tx, registration, admissions, ParticipantStatus.APPLIED)
    participant.rules_accepted_at, participant.applied_from = tx.now, source
    applicant = users.create_user(tx, email, Role.TRADER, participant, company_admin=True)
    applicant.password_hash = password_hash
    accept_on_applying(tx, participant, email, rule_documents)
    stated = "\n".join(f"{name}: {value}" for name, value in asdict(registration).items() if value)
    messages.archive(tx, participant.id, Topic.ACCOUNT, Text("Application"), Text.verbatim(stated))
    body = Text("The office will check your application, and then admit you or give its reasons.")
    messages.tell(tx, [participant.id], Topic.ACCOUNT, Text("Application received"), body)
    tx.audit("participant.applied", participant.eic, **asdict(registration))
    return participant.eic
