import email
import email.policy
import socket
from dataclasses import replace

from aiosmtpd.controller import Controller

from app.domain.access import TIMER
from app.usecases.frame.service import Call
from app.usecases.frame.settings import MailServer
from app.usecases.messages import mail


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


def test_the_outbox_survives_a_mail_server_that_is_down(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    call, mailbox = Call(world.service, TIMER), Mailbox()
    with socket.socket() as bound_but_deaf:
        bound_but_deaf.bind(("127.0.0.1", 0))
        port = bound_but_deaf.getsockname()[1]
        server = MailServer("smtp", "127.0.0.1", port, "office@test.example", None, "")
        world.service.settings = replace(world.service.settings, mail=server)
        receipt = world.a.bid(auction, (10, 5))
        assert mail.send_due_mail(call) == 0
    outbox = world.office.get("/outbox")
    assert outbox["waiting"] == 1
    assert "The mail server failed" in outbox["last_error"]

    controller = Controller(mailbox, hostname="127.0.0.1", port=port)
    controller.start()
    try:
        world.office.post("/outbox/retry")
        assert (mail.send_due_mail(call), mail.send_due_mail(call)) == (1, 0)
    finally:
        controller.stop()
    (sent,) = mailbox
    assert (sent["To"], sent["Subject"]) == (
        "a@test.example",
        f"[Sandbox] {auction}: sheet received",
    )
    assert "Őrség & Társa <b>Kft." in sent.get_content()
    assert receipt["receipt"] in sent.get_content()
    assert world.a.items("/messages")[0]["mailed_at"]
