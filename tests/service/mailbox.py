"""A mail server on loopback, to which an installation sends its outbox."""

import email
import email.policy
import socket
from contextlib import contextmanager
from dataclasses import replace

from aiosmtpd.controller import Controller

from app.domain.access import TIMER
from app.usecases.frame.mail_server import MailServer
from app.usecases.frame.service import Call
from app.usecases.messages import mail


class Mailbox(list):
    """It refuses each address that begins with `gone`.

    `replies` has its answer for an address, or for "MAIL" or "DATA", where that is not 250.
    """

    def __init__(self, world):
        self.world, self.replies, self.tried, self.delivered = world, {}, [], []
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        server = MailServer("smtp", "127.0.0.1", self.port, "office@test.example", None, "")
        world.service.settings = replace(world.service.settings, mail=server)

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        if "MAIL" not in self.replies:
            envelope.mail_from = address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        self.tried.append(address)
        if address in self.replies:
            return self.replies[address]
        if address.startswith("gone"):
            return "550 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if "DATA" in self.replies:
            return self.replies["DATA"]
        self.delivered += envelope.rcpt_tos
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @contextmanager
    def listening(self, **limits):
        controller = Controller(self, hostname="127.0.0.1", port=self.port, **limits)
        controller.start()
        try:
            yield
        finally:
            controller.stop()

    def collect(self, **limits):
        """Sends what is due, and returns the mails that arrived."""
        self.clear()
        self.tried.clear()
        with self.listening(**limits):
            mail.send_due_mail(Call(self.world.service, TIMER))
        return list(self)


def attachments(sent):
    return {each.get_filename(): each.get_content() for each in sent.iter_attachments()}


def text_of(sent):
    return sent.get_body().get_content()
