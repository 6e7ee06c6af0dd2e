"""Each address of a message has its own outcome, and the office sees those that refuse."""

from datetime import timedelta

import pytest

from app.usecases.frame.service import real_time
from app.usecases.messages import mail, smtp
from tests.service.mailbox import Mailbox
from tests.service.test_participants import APPLICANT, APPLICATION
from tests.world import EIC

TRADER, FINANCE = "a@test.example", "a_finance@test.example"
UNKNOWN, FULL = "550 No such mailbox", "452 Mailbox full"


@pytest.fixture
def mailbox(world):
    """One message waits for a's two users."""
    mailbox = Mailbox(world)
    tell_a(world)
    return mailbox


def tell_a(world):
    world.office.post(f"/participants/{EIC['a']}/admit", {})


def newest(world):
    return world.a.items("/messages")[0]


def refused(world):
    listed = world.office.items("/outbox/refusals")
    return [(each["address"], each["messages"], each["reply"]) for each in listed]


def after_the_pause(mailbox, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(mail, "real_time", lambda: real_time() + timedelta(minutes=11))
        mailbox.collect()
    return mailbox.tried


@pytest.mark.parametrize("language", ["en", "hu"])
def test_only_the_deferred_address_is_tried_again(world, mailbox, monkeypatch, language):
    world.a_finance.put("/me/language", {"language": language})
    mailbox.replies[FINANCE] = FULL
    mailbox.collect()
    assert (newest(world)["mail_status"], newest(world)["mailed_at"]) == ("failing", None)
    assert world.office.get("/outbox")["last_error"] == f"{FINANCE}: {FULL}"
    assert mailbox.collect() == mailbox.tried == []

    mailbox.replies.clear()
    assert after_the_pause(mailbox, monkeypatch) == [FINANCE]
    assert mailbox.delivered == [TRADER, FINANCE]
    assert (newest(world)["mail_status"], refused(world)) == ("sent", [])


def test_a_refused_address_is_shown_and_waits_for_the_office(world, mailbox, monkeypatch):
    mailbox.replies[FINANCE] = UNKNOWN
    mailbox.collect()
    assert after_the_pause(mailbox, monkeypatch) == []
    message = newest(world)
    assert message["mail_status"] == "partly_sent"
    assert [(r["address"], r["reply"]) for r in message["mail_refusals"]] == [(FINANCE, UNKNOWN)]
    outbox = world.office.get("/outbox")
    assert (outbox["waiting"], outbox["refused_addresses"]) == (0, 1)
    assert "tieline_mail_refused_addresses 1.0" in world.client().get("/metrics").text

    mailbox.replies.clear()
    world.office.post(f"/outbox/refusals/{FINANCE}/resend")
    mailbox.collect()
    assert mailbox.delivered == [TRADER, FINANCE]
    assert (newest(world)["mail_status"], refused(world)) == ("sent", [])
    world.office.post(f"/outbox/refusals/{FINANCE}/resend", expect="not_found")


def test_an_address_is_listed_once_and_dismissed_by_itself(world, mailbox):
    mailbox.replies |= {FINANCE: UNKNOWN, TRADER: UNKNOWN}
    mailbox.collect()
    assert newest(world)["mail_status"] == "refused"
    mailbox.replies = {FINANCE: "553 Closed"}
    tell_a(world)
    mailbox.collect()
    assert refused(world) == [(FINANCE, 2, "553 Closed"), (TRADER, 1, UNKNOWN)]

    world.office.post(f"/outbox/refusals/{FINANCE}/dismiss")
    assert world.office.post("/outbox/retry")["refused_addresses"] == 0
    mailbox.collect()
    assert mailbox.tried == [TRADER]
    assert [each["mail_status"] for each in world.a.items("/messages")] == ["partly_sent"] * 2


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_resent_mail_goes_to_the_corrected_address(world, mailbox):
    world.office.patch(f"/participants/{EIC['a']}", {"contact_email": "gone@a.example"})
    mailbox.collect()
    world.office.patch(f"/participants/{EIC['a']}", {"contact_email": "desk@a.example"})
    world.office.post("/outbox/refusals/gone@a.example/resend")
    mailbox.collect()
    assert mailbox.tried == ["desk@a.example"]


@pytest.mark.parametrize(
    ("replies", "given_up", "tried_again"),
    [
        ({"DATA": "554 Spam", FINANCE: FULL}, [TRADER], [FINANCE]),
        ({"DATA": "451 Try later", FINANCE: UNKNOWN}, [FINANCE], [TRADER]),
        ({"MAIL": "553 Not your address"}, [], [TRADER, FINANCE]),
        ({TRADER: "530 Log in first", FINANCE: "421 Going down"}, [], [TRADER, FINANCE]),
    ],
)
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_reply_counts_only_for_the_addresses_it_is_about(
    world, mailbox, monkeypatch, replies, given_up, tried_again
):
    mailbox.replies |= replies
    assert mailbox.collect() == []
    assert [address for address, *_ in refused(world)] == given_up
    mailbox.replies.clear()
    assert after_the_pause(mailbox, monkeypatch) == tried_again


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_deferring_ends_in_a_refusal_but_an_outage_never_does(world, mailbox, monkeypatch):
    monkeypatch.setattr(mail, "MOST_ATTEMPTS", 1)
    mailbox.replies = {"MAIL": "451 Out of order"}
    mailbox.collect()
    assert refused(world) == []
    mailbox.replies = {FINANCE: FULL}
    after_the_pause(mailbox, monkeypatch)
    assert refused(world) == [(FINANCE, 1, FULL)]


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_batch_of_refusals_holds_up_no_other_mail(world, mailbox, monkeypatch):
    monkeypatch.setattr(mail, "_BATCH", 1)
    mailbox.replies |= {FINANCE: UNKNOWN, TRADER: UNKNOWN}
    world.office.post(f"/participants/{EIC['b']}/admit", {})
    mailbox.collect()
    assert mailbox.delivered == ["b@test.example"]


def test_an_applicants_refused_mail_never_reaches_the_next_under_its_eic(world):
    mailbox = Mailbox(world)
    world.public.post("/applications", APPLICATION | {"contact_email": "gone@eta.example"})
    world.office.post(f"/participants/{APPLICANT}/refuse", {"reason": "No licence."})
    mailbox.collect()
    assert refused(world) == [("gone@eta.example", 2, UNKNOWN)]
    world.public.post("/applications", APPLICATION)
    assert refused(world) == []
    world.office.post("/outbox/retry")
    assert [each["Subject"] for each in mailbox.collect()] == ["[Sandbox] Application received"]


def test_a_servers_words_are_stored_as_one_short_printable_line():
    assert smtp.Reply.of(550, b"No\0such\r\nuser \xff").words == "550 No such user \ufffd"
    assert len(smtp.Reply.of(550, b"x" * 8000).words) == 304
