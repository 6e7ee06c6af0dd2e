"""Sends the outbox. A message is claimed, sent outside any lock, and only then marked as sent.

A crash between sending and marking sends it again, under the same Message-ID.
"""

import logging
import smtplib
import ssl
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime, parseaddr
from typing import NamedTuple

from sqlalchemy import Select, func, select

from app import translations
from app.db.tables.accounts import User
from app.db.tables.messages import Message
from app.domain.access import Permission, Role
from app.domain.periods import ZONE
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
from app.usecases.messages.messages import FINANCE_TOPICS

log = logging.getLogger(__name__)
_BATCH = 20
_TIMEOUT_SECONDS = 10
_CLAIM = timedelta(seconds=_TIMEOUT_SECONDS * (_BATCH + 10))
_LONGEST_PAUSE_SECONDS = 600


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
    while server and (mails := _claim(call, server)):
        errors = _deliver(server, mails)
        _record_attempts(call, errors)
        for error in set(filter(None, errors.values())):
            log.warning("Mail will be tried again. %s", error)
        delivered = sum(error is None for error in errors.values())
        sent += delivered
        if not delivered:
            break
    return sent


def _due() -> Select[Message]:
    due = select(Message).where(Message.mail_due_at <= real_time())
    return due.order_by(Message.mail_due_at, Message.id).limit(_BATCH)


def _claim(call: Call, server: MailServer) -> dict[int, list[EmailMessage]]:
    with reading(call) as tx:
        if tx.session.scalar(_due()) is None:
            return {}
    with writing(call) as tx:
        mails = {}
        for message in tx.session.scalars(_due()).all():
            recipients = _recipients(tx, message)
            message.mail_due_at = real_time() + _CLAIM if recipients else None
            message.mail_error = None if recipients else "The participant has no e-mail address."
            if recipients:
                mails[message.id] = [
                    _compose(tx, message, server.sender, language, addresses)
                    for language, addresses in recipients.items()
                ]
        return mails


def _recipients(tx: Tx, message: Message) -> dict[str, list[str]]:
    """The addresses by language. The office can edit the contact's, so that one gets no bids."""
    users = select(User).where(User.participant_id == message.participant_id, User.active)
    if message.topic not in FINANCE_TOPICS:
        users = users.where(User.role == Role.TRADER)
    languages = {user.email: user.language or ENGLISH.code for user in tx.session.scalars(users)}
    if (contact := message.participant.contact_email) and not message.reveals_bids:
        languages.setdefault(contact, ENGLISH.code)
    by_language: dict[str, list[str]] = defaultdict(list)
    for address, language in sorted(languages.items()):
        by_language[language].append(address)
    return by_language


def _compose(
    tx: Tx, message: Message, sender: str, code: str, recipients: Sequence[str]
) -> EmailMessage:
    mail, language, subject = EmailMessage(), translations.language(code), message.subject
    if tx.installation.sandbox:
        subject = Text("[Sandbox] {subject}", subject=subject)
    mail["Subject"] = " ".join(subject.render(language).split())
    mail["From"] = sender
    mail["To"] = ", ".join(recipients)
    mail["Date"] = format_datetime(real_time().astimezone(ZONE))
    domain = parseaddr(sender)[1].rpartition("@")[2]
    mail["Message-ID"] = f"<tieline.{message.id}.{message.at:%Y%m%d%H%M%S%f}.{code}@{domain}>"
    mail["Auto-Submitted"] = "auto-generated"
    link = f"{tx.service.settings.public_url}/messages/{message.id}"
    greeting = Text("To {name}", name=message.participant.name)
    text = Text.joined([greeting, message.body, link], "\n\n").render(language)
    mail.set_content(text, cte="quoted-printable")
    mail["Content-Language"] = code
    return mail


@contextmanager
def _connected(server: MailServer) -> Iterator[smtplib.SMTP]:
    connection = (
        smtplib.SMTP_SSL(
            server.host, server.port, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context()
        )
        if server.scheme == "smtps"
        else smtplib.SMTP(server.host, server.port, timeout=_TIMEOUT_SECONDS)
    )
    try:
        if server.scheme == "smtp+starttls":
            connection.starttls(context=ssl.create_default_context())
        if server.user:
            connection.login(server.user, server.password)
        yield connection
        # Everything is delivered by now, so a failed goodbye is no reason to send it again.
        with suppress(OSError):
            connection.quit()
    finally:
        connection.close()


def _deliver(server: MailServer, mails: dict[int, list[EmailMessage]]) -> dict[int, str | None]:
    """Each message's error, or None once the server has taken it."""
    errors: dict[int, str | None] = {}
    try:
        with _connected(server) as connection:
            for message_id, versions in mails.items():
                try:
                    _send_each(connection, versions)
                    errors[message_id] = None
                except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
                    errors[message_id] = f"The mail server refused it: {error}"
    except OSError as error:
        unsent = mails.keys() - errors.keys()
        errors.update(dict.fromkeys(unsent, f"The mail server failed: {error}"))
    return errors


def _send_each(connection: smtplib.SMTP, versions: Sequence[EmailMessage]) -> None:
    """A message is sent once any address takes it, so that a bad one repeats it to nobody."""
    refusals = []
    for mail in versions:
        try:
            connection.send_message(mail)
        except smtplib.SMTPRecipientsRefused as refusal:
            refusals.append(refusal)
    if len(refusals) == len(versions):
        raise refusals[0]


def _record_attempts(call: Call, errors: dict[int, str | None]) -> None:
    with writing(call) as tx:
        for message in tx.session.scalars(select(Message).where(Message.id.in_(errors))):
            message.mail_attempts += 1
            message.mail_error = errors[message.id]
            if message.mail_error is None:
                message.mail_due_at, message.mailed_at = None, real_time()
            else:
                pause = min(2 ** min(message.mail_attempts, 10), _LONGEST_PAUSE_SECONDS)
                message.mail_due_at = real_time() + timedelta(seconds=pause)


def send_secret(call: Call, user: User, subject: Text, text: Text) -> None:
    """Past the outbox, which is archived. In the background, so that its time tells nothing."""
    if server := call.service.settings.mail:
        mail, language = EmailMessage(), translations.language(user.language)
        mail["Subject"] = subject.render(language)
        mail["From"], mail["To"] = server.sender, user.email
        mail["Date"] = format_datetime(real_time())
        mail.set_content(text.render(language))

        def deliver() -> None:
            if error := _deliver(server, {0: [mail]})[0]:
                log.error("A password link could not be mailed. %s", error)

        threading.Thread(target=deliver, daemon=True).start()
