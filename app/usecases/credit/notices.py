"""Tells participants of too little collateral, and of guarantees that are about to run out."""

from contextlib import suppress
from datetime import date, datetime

from sqlalchemy import select

from app.db.tables.credit import Guarantee
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.credit import EXPIRY_NOTICE, GUARANTEE_OUTLASTS, SHORTFALL_WORKING_DAYS
from app.domain.errors import Conflict
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.participants import ParticipantStatus
from app.domain.periods import DAY, at
from app.domain.text import Text
from app.usecases.borders.days_off import calendar_of
from app.usecases.credit.exposure import Credits, secured_debtors
from app.usecases.frame.service import Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages

_UNDER_NOTICE = select(Participant).where(Participant.short_since.is_not(None))


def suspend_from(tx: Tx, participant: Participant) -> date | None:
    """The first day after the working days that it has to make up a shortfall."""
    if participant.short_since is None:
        return None
    return calendar_of(tx).after(participant.short_since, SHORTFALL_WORKING_DAYS) + DAY


def suspendable(tx: Tx) -> list[Participant]:
    admitted = _UNDER_NOTICE.where(Participant.status == ParticipantStatus.ADMITTED)
    found = tx.session.scalars(admitted.order_by(Participant.name))
    return [each for each in found if (day := suspend_from(tx, each)) and day <= tx.today]


def _changed_shortfalls(tx: Tx) -> dict[Participant, int]:
    """The shortfall of each company that is newly short, and 0 for each that no longer is.

    Someone who owes nothing from an auction that checked credit needs no collateral.
    """
    debtors, changes = secured_debtors(tx), {}
    concerned = Participant.id.in_(debtors) | Participant.short_since.is_not(None)
    companies = tx.session.scalars(select(Participant).where(concerned)).all()
    credits = Credits(tx, companies)
    for each in companies:
        with suppress(Conflict):  # Finance is told of a missing rate by the billing run.
            short = max(-credits.line(each.id).available, 0) if each.id in debtors else 0
            if bool(short) != bool(each.short_since):
                changes[each] = short
    return changes


def _expiring(tx: Tx) -> list[Guarantee]:
    soon = Guarantee.valid_until <= tx.today + GUARANTEE_OUTLASTS + EXPIRY_NOTICE
    unwarned = select(Guarantee).where(Guarantee.is_held(tx.today), Guarantee.warned_on.is_(None))
    return list(tx.session.scalars(unwarned.where(soon).order_by(Guarantee.id)))


@command(Permission.RUN_AUCTIONS)
def _give_notices(tx: Tx) -> str | None:
    expiring, changes = _expiring(tx), _changed_shortfalls(tx)
    for guarantee in expiring:
        _warn_of_expiry(tx, guarantee)
    for company, short in changes.items():
        company.short_since = tx.today if short else None
        tx.audit("credit.short" if short else "credit.restored", company.eic)
        subject, body = Text("Your collateral is enough again"), Text("Nothing more is needed.")
        if short:
            subject = Text("Your collateral does not cover what you owe")
            body = _demand(tx, company, short)
        messages.tell(tx, [company.id], Topic.ACCOUNT, subject, body)
    count = len(expiring) + len(changes)
    return f"{count} notices about collateral are sent" if count else None


def _demand(tx: Tx, company: Participant, short: int) -> Text:
    return Text(
        "It is short by {amount}. Add collateral or pay your invoices. From {day}, the "
        "office may suspend your company.",
        amount=Currency.EUR.shown(short),
        day=suspend_from(tx, company) or tx.today,
    )


def _warn_of_expiry(tx: Tx, guarantee: Guarantee) -> None:
    guarantee.warned_on = tx.today
    company = tx.session.get_one(Participant, guarantee.participant_id)
    tx.audit("guarantee.expiring", company.eic, guarantee=guarantee.id)
    body = Text(
        "Your guarantee of {amount} ends on {last_day}, so it secures no delivery after {day}. "
        "Have it extended, or add other collateral.",
        amount=guarantee.currency.shown(guarantee.amount),
        last_day=guarantee.valid_until,
        day=guarantee.counts_until,
    )
    subject = Text("A guarantee is about to run out")
    if guarantee.counts_until < tx.today:
        subject = Text("A guarantee secures no new delivery")
    messages.tell(tx, [company.id], Topic.ACCOUNT, subject, body)


def _due(tx: Tx) -> list[Job]:
    return [Job("Collateral", _give_notices)] if _expiring(tx) or _changed_shortfalls(tx) else []


def _next_moment(tx: Tx) -> datetime | None:
    """The next day on which a guarantee needs its warning, or has expired."""
    held = select(Guarantee.valid_until).where(Guarantee.is_held(tx.today))
    ends = tx.session.scalars(held.distinct())
    notice = GUARANTEE_OUTLASTS + EXPIRY_NOTICE
    days = (day for end in ends for day in (end - notice, end + DAY) if day > tx.today)
    return min(map(at, days), default=None)


COLLATERAL_NOTICES = TimedStep(_due, _next_moment)
