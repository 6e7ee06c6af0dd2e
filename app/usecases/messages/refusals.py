"""The addresses at which mail was refused for good, until the office has dealt with them.

They are shown by address and without subjects, since a subject may tell of a sealed bid.
"""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, func, select, update

from app.db.tables.messages import MailRefusal, Message
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import NotFound, quoted
from app.domain.text import Text
from app.usecases.frame.paging import Page, Paging
from app.usecases.frame.service import Tx, command, query, real_time

# What is withheld from a refused applicant's successor is never mailed again.
_IS_OPEN = ~MailRefusal.dismissed & MailRefusal.message.has(Message.withheld.is_(None))


class RefusedAddress(NamedTuple):
    """`participant`, `reply` and `at` are those of the last refusal."""

    address: str
    participant: Participant
    messages: int
    reply: str
    at: datetime


def count_addresses(tx: Tx) -> int:
    addresses = select(func.count(MailRefusal.address.distinct())).where(_IS_OPEN)
    return tx.session.scalars(addresses).one()


@query(Permission.REVIEW)
def list_refused_addresses(tx: Tx, paging: Paging) -> Page[RefusedAddress]:
    """The most recent first."""
    newest_first = (MailRefusal.at.desc(), MailRefusal.message_id.desc())
    place = func.row_number().over(partition_by=MailRefusal.address, order_by=newest_first)
    each = (
        select(
            MailRefusal,
            func.count().over(partition_by=MailRefusal.address).label("messages"),
            place.label("place"),
        )
        .where(_IS_OPEN)
        .subquery()
    )
    last = (
        select(each.c.address, Participant, each.c.messages, each.c.reply, each.c.at)
        .join_from(each, Message, Message.id == each.c.message_id)
        .join(Message.participant)
        .where(each.c.place == 1)
        .order_by(each.c.at.desc(), each.c.address)
    )
    return paging.of([RefusedAddress(*row) for row in tx.session.execute(paging.cut(last))])


def _open_at(tx: Tx, address: str) -> ColumnElement[bool]:
    wanted = _IS_OPEN & (MailRefusal.address == address)
    if tx.session.scalar(select(MailRefusal.address).where(wanted).limit(1)) is None:
        raise NotFound(Text("There is no refused mail for {address}.", address=quoted(address)))
    return wanted


def put_back(tx: Tx, wanted: ColumnElement[bool] = _IS_OPEN) -> None:
    """Return refused mail to the outbox. A message that is still there keeps its time."""
    refused = Message.id.in_(select(MailRefusal.message_id).where(wanted))
    finished = update(Message).where(refused, Message.mail_due_at.is_(None))
    tx.session.execute(finished.values(mail_due_at=real_time(), mail_attempts=0))
    tx.session.execute(delete(MailRefusal).where(wanted))


@command(Permission.RUN_AUCTIONS)
def resend_refused_mail(tx: Tx, address: str) -> None:
    """Each message goes to those of today's addresses that do not have it yet."""
    put_back(tx, _open_at(tx, address))
    tx.audit("outbox.resent", address)


@command(Permission.RUN_AUCTIONS)
def dismiss_refused_mail(tx: Tx, address: str) -> None:
    """Each message keeps the record of its refusal. New mail still tries the address."""
    tx.session.execute(update(MailRefusal).where(_open_at(tx, address)).values(dismissed=True))
    tx.audit("outbox.dismissed", address)
