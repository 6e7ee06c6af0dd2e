"""Sends the outbox. A message is claimed, sent outside any lock, and only then marked as sent.

A crash between sending and marking sends it again, under the same Message-ID.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime
from typing import NamedTuple

from sqlalchemy import Select, func, select
from sqlalchemy.orm import selectinload

from app import translations
from app.db.tables.accounts import User
from app.db.tables.messages import Message
from app.domain.access import Permission, Role
from app.domain.retries import pause_after
from app.domain.text import ENGLISH, Text
from app.usecases.frame.service import (
    Call,
    Tx,
    command,
    process,
    query,
    reading,
    real_time,
    writing,
)
from app.usecases.frame.settings import MailServer
from app.usecases.messages import composing, smtp
from app.usecases.messages.messages import FINANCE_TOPICS

log = logging.getLogger(__name__)
_BATCH = 20
_CLAIM = timedelta(seconds=smtp.TIMEOUT_SECONDS * (_BATCH + 10))


class Outbox(NamedTuple):
    configured: bool
    waiting: int
    last_error: str | None


@query(Permission.REVIEW)
def get_outbox(tx: Tx) -> Outbox:
    waiting = Message.mail_due_at.is_not(None)
    errors = select(Message.mail_error).where(waiting, Message.mail_error.is_not(None))
    return Outbox(
        configured=tx.service.settings.mail is not None,
        waiting=tx.session.scalars(select(func.count(Message.id)).where(waiting)).one(),
        last_error=tx.session.scalar(errors.order_by(Message.mail_due_at.desc()).limit(1)),
    )


@command(Permission.RUN_AUCTIONS)
def retry_mail(tx: Tx) -> None:
    failed = select(Message).where(
        Message.mail_due_at.is_not(None), Message.mail_error.is_not(None)
    )
    for message in tx.session.scalars(failed):
        message.mail_due_at = real_time()
    tx.audit("outbox.retried", "outbox")


@process(Permission.RUN_AUCTIONS)
def send_due_mail(call: Call) -> int:
    """Returns how many were sent. It stops at the first batch of which none could be."""
    server, sent = call.service.settings.mail, 0
    while server and (claimed := _claim(call)):
        attempts = smtp.deliver(server, _composed(call, server, claimed))
        _record_attempts(call, attempts)
        for error in {each.error for each in attempts.values() if each.error}:
            log.warning("Mail will be tried again. %s", error)
        delivered = sum(each.error is None for each in attempts.values())
        sent += delivered
        if not delivered:
            break
    return sent


def _due() -> Select[Message]:
    due = select(Message).where(Message.mail_due_at <= real_time())
    return due.order_by(Message.mail_due_at, Message.id).limit(_BATCH)


def _claim(call: Call) -> dict[int, dict[str, list[str]]]:
    """The recipients of each message that this process may now send."""
    with reading(call) as tx:
        if tx.session.scalar(_due()) is None:
            return {}
    with writing(call) as tx:
        claimed = {}
        for message in tx.session.scalars(_due().options(selectinload(Message.enclosures))).all():
            recipients = recipients_of(tx, message)
            message.mail_due_at = real_time() + _CLAIM if recipients else None
            message.mail_error = None if recipients else "The participant has no e-mail address."
            if recipients:
                claimed[message.id] = recipients
        return claimed


def recipients_of(tx: Tx, message: Message) -> dict[str, list[str]]:
    """The addresses by language. The office can edit the contact's, so that one gets no bids."""
    users = select(User).where(User.participant_id == message.participant_id, User.active)
    if message.topic not in FINANCE_TOPICS:
        users = users.where(User.role == Role.TRADER)
    languages = {user.email: user.language or ENGLISH.code for user in tx.session.scalars(users)}
    if message.enclosures and (billing := message.participant.billing_email):
        return {languages.get(billing, ENGLISH.code): [billing]}
    if (contact := message.participant.contact_email) and not message.reveals_bids:
        languages.setdefault(contact, ENGLISH.code)
    by_language: dict[str, list[str]] = defaultdict(list)
    for address, language in sorted(languages.items()):
        by_language[language].append(address)
    return by_language


def _composed(
    call: Call, server: MailServer, claimed: Mapping[int, Mapping[str, Sequence[str]]]
) -> dict[int, list[EmailMessage]]:
    """Outside the lock, since attachments take time to load and to encode."""
    with reading(call) as tx:
        return {
            message_id: [
                composing.compose(
                    tx, tx.session.get_one(Message, message_id), server.sender, *version
                )
                for version in recipients.items()
            ]
            for message_id, recipients in claimed.items()
        }


def _record_attempts(call: Call, attempts: dict[int, smtp.Attempt]) -> None:
    with writing(call) as tx:
        for message in tx.session.scalars(select(Message).where(Message.id.in_(attempts))):
            taken, message.mail_error = attempts[message.id]
            message.mail_attempts += 1
            if message.mail_error is None:
                message.mail_due_at, message.mailed_at = None, real_time()
                message.mailed_to = list(taken)
            else:
                message.mail_due_at = real_time() + pause_after(message.mail_attempts)


def send_secret(call: Call, user: User, subject: Text, text: Text) -> None:
    """Past the outbox, which is archived. In the background, so that its time tells nothing."""
    if server := call.service.settings.mail:
        mail, language = EmailMessage(), translations.language(user.language)
        mail["Subject"] = subject.render(language)
        mail["From"], mail["To"] = server.sender, user.email
        mail["Date"] = format_datetime(real_time())
        mail.set_content(text.render(language))

        def deliver() -> None:
            if error := smtp.deliver(server, {0: [mail]})[0].error:
                log.error("A password link could not be mailed. %s", error)

        threading.Thread(target=deliver, daemon=True).start()
