"""Sends the outbox. A message is claimed, sent outside any lock, and only then marked as sent.

Each address has its own outcome, and a message is tried again only where it is still owed. A crash
between sending and marking sends it again, under the same Message-ID.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Select, func, select, update
from sqlalchemy.orm import selectinload

from app.db.tables.accounts import User
from app.db.tables.auctions import Auction
from app.db.tables.messages import MailRefusal, Message
from app.domain.access import Permission
from app.domain.life_cycle import UNFINISHED
from app.domain.messages import MailStatus
from app.domain.retries import MOST_ATTEMPTS, pause_after
from app.domain.text import ENGLISH, Text
from app.usecases.frame.mail_server import MailServer
from app.usecases.frame.service import (
    Call,
    Tx,
    command,
    process,
    query,
    reading,
    real_time,
    staged,
    writing,
)
from app.usecases.messages import composing, refusals, smtp
from app.usecases.messages.smtp import Outcome, Reply

log = logging.getLogger(__name__)
_BATCH = 20
_CLAIM = timedelta(seconds=smtp.TIMEOUT_SECONDS * (_BATCH + 10))
_RESULTS_WAIT, _MOST_RESULTS_IN_A_MAIL = timedelta(minutes=10), 100


class _Mail(NamedTuple):
    message_ids: Sequence[int]
    recipients_by_language: Mapping[str, Sequence[str]]


class Outbox(NamedTuple):
    configured: bool
    waiting: int
    last_error: str | None
    refused_addresses: int


@query(Permission.REVIEW)
def get_outbox(tx: Tx) -> Outbox:
    waiting = Message.mail_due_at.is_not(None)
    errors = select(Message.mail_error).where(waiting, Message.mail_error.is_not(None))
    return Outbox(
        configured=tx.service.settings.mail is not None,
        waiting=tx.session.scalars(select(func.count(Message.id)).where(waiting)).one(),
        last_error=tx.session.scalar(errors.order_by(Message.mail_due_at.desc()).limit(1)),
        refused_addresses=refusals.count_addresses(tx),
    )


@staged(Permission.RUN_AUCTIONS)
def check_mail_server(call: Call) -> Iterator[Text]:
    """Warnings about the settings, and then about a trial connection, which may take a while."""
    if server := call.service.settings.mail:
        yield from server.doubts
        if reason := smtp.obstacle(server):
            yield Text(
                "Mail will wait in the outbox, since the server of TIELINE_SMTP_URL cannot be "
                "used: {reason}",
                reason=reason,
            )


@command(Permission.RUN_AUCTIONS)
def retry_mail(tx: Tx) -> None:
    """Try again all mail that failed, and all refused mail that is not dismissed."""
    failed = update(Message).where(
        Message.mail_due_at.is_not(None), Message.mail_error.is_not(None)
    )
    tx.session.execute(failed.values(mail_due_at=real_time()))
    refusals.put_back(tx)
    tx.audit("outbox.retried", "outbox")


@process(Permission.RUN_AUCTIONS)
def send_due_mail(call: Call) -> int:
    """Returns how many reached all their addresses. It stops at a batch that must all wait."""
    server, sent = call.service.settings.mail, 0
    while server and (claimed := _claim(call)):
        statuses = _record(call, _deliver(call, server, claimed))
        sent += statuses.count(MailStatus.SENT)
        if set(statuses) == {MailStatus.FAILING}:
            break
    return sent


def _due() -> Select[Message]:
    """A result waits a while for the others of its gate, unless those wait for the office."""
    now = real_time()
    more_to_come = select(Auction.id).where(
        Auction.closes_at == Message.result_of_gate,
        Auction.stage.in_(UNFINISHED),
        Auction.hold.is_(None),
    )
    is_new = (Message.mail_attempts == 0) & (Message.mail_due_at > now - _RESULTS_WAIT)
    due = select(Message).where(Message.mail_due_at <= now, ~(is_new & more_to_come.exists()))
    return due.order_by(Message.mail_due_at, Message.id).options(selectinload(Message.enclosures))


def _claim(call: Call) -> list[_Mail]:
    """Reserve a batch of due mails, so that no other process sends them meanwhile."""
    with reading(call) as tx:
        if tx.session.scalar(_due().limit(1)) is None:
            return []
    with writing(call) as tx:
        claimed: list[_Mail] = []
        for _ in range(_BATCH):
            if first := tx.session.scalar(_due().limit(1)):
                claimed += _claim_with_its_gate(tx, first)
        return claimed


def _claim_with_its_gate(tx: Tx, first: Message) -> list[_Mail]:
    """A company's results of one gate share a mail, at the addresses that lack all of them."""
    together = [first]
    if first.result_of_gate:
        same = _due().filter_by(
            participant_id=first.participant_id, result_of_gate=first.result_of_gate
        )
        together = list(tx.session.scalars(same.limit(_MOST_RESULTS_IN_A_MAIL))) or together
    recipients = _recipients(tx, first)
    owed = _owed(first, recipients)
    together = [each for each in together if _owed(each, recipients) == owed]
    for message in together:
        if owed:
            message.mail_due_at, message.mail_error = real_time() + _CLAIM, None
        else:
            _finish(message)
    return [_Mail([each.id for each in together], owed)] if owed else []


def owed_to(tx: Tx, message: Message) -> dict[str, list[str]]:
    """Today's addresses by language, without those that took the message or refused it."""
    return _owed(message, _recipients(tx, message))


def _owed(message: Message, recipients: Mapping[str, str]) -> dict[str, list[str]]:
    settled = {*(message.mailed_to or ()), *(each.address for each in message.refusals)}
    by_language: dict[str, list[str]] = defaultdict(list)
    for address, language in sorted(recipients.items()):
        if address not in settled:
            by_language[language].append(address)
    return by_language


def _recipients(tx: Tx, message: Message) -> dict[str, str]:
    """Each address's language. The office can edit the contact's, so that one gets no bids."""
    if message.withheld:
        return {}
    own = select(User).where(User.participant_id == message.participant_id, User.active)
    users, topic = tx.session.scalars(own).all(), message.topic
    languages = {
        user.email: user.language or ENGLISH.code for user in users if topic in user.topics
    }
    if message.enclosures and (billing := message.participant.billing_email):
        return {billing: languages.get(billing, ENGLISH.code)}
    contact = message.participant.contact_email
    is_muted = any(user.email == contact and topic in (user.muted_topics or ()) for user in users)
    if contact and not (message.reveals_bids or is_muted):
        languages.setdefault(contact, ENGLISH.code)
    return languages


def _deliver(
    call: Call, server: MailServer, claimed: Sequence[_Mail]
) -> dict[int, dict[str, Reply]]:
    """Outside the lock, since attachments take time to load and to encode."""
    contents, mails = [], []
    with reading(call) as tx:
        for ids, owed in claimed:
            together = tx.session.scalars(_among(ids)).all()
            for language, recipients in owed.items():
                contents.append(ids)
                mails.append(composing.compose(tx, together, server.sender, language, recipients))
    replies: dict[int, dict[str, Reply]] = defaultdict(dict)
    for ids, by_address in zip(contents, smtp.deliver(server, mails), strict=True):
        for message_id in ids:
            replies[message_id] |= by_address
    return replies


def _among(ids: Collection[int]) -> Select[Message]:
    found = select(Message).where(Message.id.in_(ids)).order_by(Message.id)
    return found.options(selectinload(Message.enclosures))


def _record(call: Call, replies: Mapping[int, Mapping[str, Reply]]) -> list[MailStatus]:
    with writing(call) as tx:
        messages = tx.session.scalars(_among(replies)).all()
        for message in messages:
            _record_attempt(tx, message, replies[message.id])
    for error in {each.mail_error for each in messages if each.mail_status is MailStatus.FAILING}:
        log.warning("Mail will be tried again. %s", error)
    return [message.mail_status for message in messages]


def _record_attempt(tx: Tx, message: Message, replies: Mapping[str, Reply]) -> None:
    message.mail_attempts += 1
    is_last = message.mail_attempts >= MOST_ATTEMPTS
    for address, (outcome, words) in replies.items():
        if outcome is Outcome.TAKEN:
            message.mailed_to = sorted({*(message.mailed_to or ()), address})
        elif outcome is Outcome.REFUSED or (outcome is Outcome.DEFERRED and is_last):
            _refuse(message, address, words)
        elif outcome is Outcome.DEFERRED:
            message.mail_error = f"{address}: {words}"
        else:
            message.mail_error = f"The mail server failed: {words}"
    # Asked anew, since the office may have changed the addresses during the attempt.
    if owed_to(tx, message):
        message.mail_due_at = real_time() + pause_after(message.mail_attempts)
    else:
        _finish(message)


def _refuse(message: Message, address: str, words: str) -> None:
    # Another process has tried it too, if this one outlasted its claim.
    if all(each.address != address for each in message.refusals):
        message.refusals.append(MailRefusal(address=address, reply=words, at=real_time()))
        log.warning("Message %d was refused, and is not tried again. %s", message.id, words)


def _finish(message: Message) -> None:
    message.mail_due_at = message.mail_error = None
    if message.mailed_to:
        message.mailed_at = real_time()
    elif not message.refusals:
        message.mail_error = "The participant has no e-mail address that follows this topic."


def send_secret(call: Call, user: User, subject: Text, text: Text) -> None:
    """Mail a password link directly, since the outbox is archived.

    It is sent in the background, so that the answer's delay does not reveal who has an account.
    """
    if server := call.service.settings.mail:
        with reading(call) as tx:
            mail = composing.compose_secret(tx, server.sender, user, subject, text)

        def deliver() -> None:
            for reply in smtp.deliver(server, [mail])[0].values():
                if reply.outcome is not Outcome.TAKEN:
                    log.error("A password link could not be mailed. %s", reply.words)

        threading.Thread(target=deliver, daemon=True).start()
