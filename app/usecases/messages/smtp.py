"""Talks to the mail server. It knows no database."""

import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from email.message import EmailMessage
from email.utils import getaddresses
from typing import NamedTuple

from app.usecases.frame.settings import MailServer

TIMEOUT_SECONDS = 10
# A server refuses the sender of a mail that is too large, and goes on taking others.
_REFUSALS = (smtplib.SMTPRecipientsRefused, smtplib.SMTPSenderRefused, smtplib.SMTPDataError)


class Attempt(NamedTuple):
    """The addresses that the server took, or why it took none."""

    taken: Sequence[str] = ()
    error: str | None = None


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
        if server.user:
            connection.login(server.user, server.password)
        yield connection
        # Everything is delivered by now, so a failed goodbye is no reason to send it again.
        with suppress(OSError):
            connection.quit()
    finally:
        connection.close()


def deliver(server: MailServer, mails: dict[int, list[EmailMessage]]) -> dict[int, Attempt]:
    attempts: dict[int, Attempt] = {}
    try:
        with _connected(server) as connection:
            for message_id, versions in mails.items():
                try:
                    attempts[message_id] = Attempt(_send_each(connection, versions))
                except _REFUSALS as error:
                    attempts[message_id] = Attempt(error=f"The mail server refused it: {error}")
    except OSError as error:
        unsent = mails.keys() - attempts.keys()
        attempts.update(dict.fromkeys(unsent, Attempt(error=f"The mail server failed: {error}")))
    return attempts


def _send_each(connection: smtplib.SMTP, versions: Sequence[EmailMessage]) -> list[str]:
    """A message is sent once any address takes it, so that a bad one repeats it to nobody."""
    taken, refusals = [], []
    for mail in versions:
        try:
            refused = connection.send_message(mail)
            taken += [to for _, to in getaddresses([mail["To"]]) if to not in refused]
        except smtplib.SMTPRecipientsRefused as refusal:
            refusals.append(refusal)
    if len(refusals) == len(versions):
        raise refusals[0]
    return sorted(taken)
