import socket
from dataclasses import replace

import pytest

from app.domain.access import TIMER
from app.domain.text import Text
from app.usecases import accounts
from app.usecases.frame.service import Call, reading
from app.usecases.messages import composing, mail, smtp
from tests.service.mailbox import Mailbox
from tests.world import EIC


def test_the_outbox_survives_a_mail_server_that_is_down(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    call, mailbox = Call(world.service, TIMER), Mailbox(world)
    with socket.socket() as bound_but_deaf:
        bound_but_deaf.bind(("127.0.0.1", mailbox.port))
        receipt = world.a.bid(auction, (10, 5))
        assert mail.send_due_mail(call) == 0
    outbox = world.office.get("/outbox")
    assert outbox["waiting"] == 1
    assert "The mail server failed" in outbox["last_error"]

    with mailbox.listening():
        world.office.post("/outbox/retry")
        assert (mail.send_due_mail(call), mail.send_due_mail(call)) == (1, 0)
    (sent,) = mailbox
    assert (sent["To"], sent["Subject"]) == (
        "a@test.example",
        f"[Sandbox] {auction}: sheet received",
    )
    assert "Őrség & Társa <b>Kft." in sent.get_content()
    assert receipt["receipt"] in sent.get_content()
    assert world.a.items("/messages")[0]["mailed_at"]


def test_each_user_gets_mail_in_their_language_with_the_offices_words_untouched(world):
    world.add_user("a_second", "trader", EIC["a"])
    world.a_second.put("/me/language", {"language": "hu"})
    mailbox = Mailbox(world)
    world.office.post(f"/participants/{EIC['a']}/exclude", {"reason": "The price is correct."})
    with mailbox.listening():
        assert mail.send_due_mail(Call(world.service, TIMER)) == 1
    sent = {each["Content-Language"]: each for each in mailbox}
    assert sent["hu"]["To"] == "a_second@test.example"
    assert sent["en"]["To"] == "a@test.example, a_finance@test.example"
    assert sent["en"]["Message-ID"] != sent["hu"]["Message-ID"]
    assert "no longer count" in sent["en"].get_content()
    assert "no longer count" not in sent["hu"].get_content()
    assert all("The price is correct." in each.get_content() for each in mailbox)


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_text_arrives_as_it_was_written(world):
    mailbox, text = Mailbox(world), "From now on:\nFrom Győr\n>From here\n.\n..and on"
    user = accounts.get_user(world.call_of("office"), "a@test.example")
    with reading(world.call_of("office")) as tx:
        sender = "Iroda <o@test.example>"
        secret = composing.compose_secret(tx, sender, user, Text("Home"), Text.verbatim(text))
    with mailbox.listening():
        smtp.deliver(world.service.settings.mail, [secret])
    assert mailbox[0].get_content().splitlines()[:-3] == text.splitlines()


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_sender_outside_ascii_is_used_where_the_server_takes_it(world):
    mailbox = Mailbox(world)
    server = replace(world.service.settings.mail, sender="iroda@példa.example")
    world.service.settings = replace(world.service.settings, mail=server)
    world.office.post(f"/participants/{EIC['b']}/admit", {})
    (sent,) = mailbox.collect(enable_SMTPUTF8=True)
    assert sent["From"] == "iroda@példa.example"
