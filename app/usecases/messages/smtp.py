"""Talks to the mail server, and says what became of a mail at each of its addresses."""

import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from email import policy
from email.message import EmailMessage
from email.utils import getaddresses
from enum import Enum, auto
from typing import NamedTuple

from app.usecases.frame.mail_server import MailServer

TIMEOUT_SECONDS = 10
_LONGEST_REPLY = 300
# Codes of RFC 5321, and of RFC 4954 for the login.
_CLOSING, _LOGIN_REQUIRED, _TOO_LARGE = 421, 530, 552
# smtplib raises a UnicodeError for a host or a login that it cannot encode.
_FAILURES = (OSError, UnicodeError)


class Outcome(Enum):
    TAKEN = auto()
    # A 4xx reply about this address or this mail.
    DEFERRED = auto()
    # A 5xx reply about this address or this mail.
    REFUSED = auto()
    # The server is down, or takes no mail from us. That says nothing about the address.
    FAILED = auto()


class Reply(NamedTuple):
    outcome: Outcome
    words: str

    @classmethod
    def of(cls, code: int, words: bytes | str) -> "Reply":
        outcomes = {2: Outcome.TAKEN, 4: Outcome.DEFERRED, 5: Outcome.REFUSED}
        outcome = outcomes.get(code // 100, Outcome.FAILED)
        if code in (_CLOSING, _LOGIN_REQUIRED):
            outcome = Outcome.FAILED
        return cls(outcome, f"{code} {_one_line(words)}")

    @classmethod
    def failed(cls, error: Exception) -> "Reply":
        if isinstance(error, smtplib.SMTPResponseException):
            return cls(Outcome.FAILED, cls.of(error.smtp_code, error.smtp_error).words)
        if isinstance(error, UnicodeError):
            # Its own words would quote a part of the password.
            return cls(Outcome.FAILED, "The host or the login in TIELINE_SMTP_URL cannot be sent.")
        return cls(Outcome.FAILED, _one_line(str(error)))


def _one_line(words: bytes | str) -> str:
    """Fit to store and to show, whatever the server sent."""
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    printable = "".join(each if each.isprintable() else " " for each in text)
    return " ".join(printable.split())[:_LONGEST_REPLY]


def deliver(server: MailServer, mails: Sequence[EmailMessage]) -> list[dict[str, Reply]]:
    """For each mail, the reply for each of its addresses."""
    replies: list[dict[str, Reply]] = []
    try:
        with _connected(server) as connection:
            for mail in mails:
                replies.append(_send(connection, mail))
                # A refusal leaves the mail's transaction open.
                connection.rset()
    except _FAILURES as error:
        unsent = mails[len(replies) :]
        replies += [dict.fromkeys(_addresses(mail, "To"), Reply.failed(error)) for mail in unsent]
    return replies


def obstacle(server: MailServer) -> str | None:
    """Why the server cannot be reached or logged in to, if so. No mail is sent."""
    try:
        with _connected(server):
            return None
    except _FAILURES as error:
        return Reply.failed(error).words


@contextmanager
def _connected(server: MailServer) -> Iterator[smtplib.SMTP]:
    connection = (
        smtplib.SMTP_SSL(
            server.host, server.port, timeout=TIMEOUT_SECONDS, context=ssl.create_default_context()
        )
        if server.scheme == "smtps"
        else smtplib.SMTP(server.host, server.port, timeout=TIMEOUT_SECONDS)
    )
    try:
        if server.scheme == "smtp+starttls":
            connection.starttls(context=ssl.create_default_context())
        connection.ehlo_or_helo_if_needed()
        if server.user:
            connection.login(server.user, server.password)
        yield connection
        # Everything is delivered by now, so a failed goodbye is no reason to send it again.
        with suppress(OSError):
            connection.quit()
    finally:
        connection.close()


def _addresses(mail: EmailMessage, header: str) -> list[str]:
    return [address for _, address in getaddresses([mail[header]])]


def _send(connection: smtplib.SMTP, mail: EmailMessage) -> dict[str, Reply]:
    """Step by step, since `send_message` loses the addresses' replies if the content is refused."""
    sender, recipients = _addresses(mail, "From")[0], _addresses(mail, "To")
    is_ascii = all(address.isascii() for address in (sender, *recipients))
    # Unlike `send_message`, this does not write ">From" for a line that begins with "From".
    content = mail.as_bytes(policy=policy.SMTP if is_ascii else policy.SMTPUTF8)
    options = [] if is_ascii else ["SMTPUTF8", "BODY=8BITMIME"]
    if connection.has_extn("size"):
        options.append(f"SIZE={len(content)}")
    code, words = connection.mail(sender, options)
    if (start := Reply.of(code, words)).outcome is not Outcome.TAKEN:
        # Apart from its size, this is about our own address, which the operator can correct.
        outcome = Outcome.REFUSED if code == _TOO_LARGE else Outcome.FAILED
        return dict.fromkeys(recipients, start._replace(outcome=outcome))
    replies = {address: Reply.of(*connection.rcpt(address)) for address in recipients}
    if accepted := [to for to, reply in replies.items() if reply.outcome is Outcome.TAKEN]:
        replies |= dict.fromkeys(accepted, _send_content(connection, content))
    return replies


def _send_content(connection: smtplib.SMTP, content: bytes) -> Reply:
    try:
        return Reply.of(*connection.data(content))
    except smtplib.SMTPDataError as refusal:
        reply = Reply.of(refusal.smtp_code, refusal.smtp_error)
        # The content was never sent, so no code can mean that it was taken.
        return Reply.failed(refusal) if reply.outcome is Outcome.TAKEN else reply
