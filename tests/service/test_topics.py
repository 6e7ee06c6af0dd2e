"""Less mail: the topics that a user follows, and one mail for the results of a gate."""

from datetime import timedelta

import pytest

from app.usecases.messages import mail
from tests.service.mailbox import Mailbox, text_of
from tests.world import EIC, iso


def test_a_muted_topic_is_neither_mailed_nor_shown_to_that_user_alone(world, band):
    world.add_user("second", "trader", EIC["a"])
    world.office.patch(f"/participants/{EIC['a']}", {"contact_email": "a@test.example"})
    world.a.put("/me/topics", {"topics": ["billing"]})
    assert world.a.get("/me")["topics"] == ["account", "warning", "billing"]
    mailbox = Mailbox(world)
    world.a.bid(band, (10, 5))
    world.finish(band)
    assert [each["To"] for each in mailbox.collect()] == ["second@test.example"] * 2

    def unread(user, query=""):
        return {each["topic"] for each in user.items(f"/messages?unread=true{query}")} - {"account"}

    assert unread(world.a, "&followed=true") == set()
    assert unread(world.a, "&followed=true&topic=result") == {"result"}
    world.a.post("/messages/read", {"up_to": 1000})
    assert unread(world.a) == unread(world.second, "&followed=true") == {"receipt", "result"}
    world.a_finance.put("/me/topics", {"topics": ["result"]}, expect={"bad_value"})


@pytest.fixture
def gate(world):
    """Three auctions with one gate. a bids in all, and b in the first."""
    world.at("2027-02-10 09:00")
    ways, closes_at = ("AT-HU", "HU-AT", "HU-RS"), iso("2027-02-10 09:10")
    codes = [world.announce(way, "monthly", "2027-03", 9, closes_at=closes_at) for way in ways]
    world.a.put(
        "/sheets", {"sheets": [{"auction": c, "bids": [{"mw": 1, "price": 5}]} for c in codes]}
    )
    world.b.bid(codes[0], (1, 5))
    world.at("2027-02-10 09:11")
    return codes, Mailbox(world)


def test_a_gates_results_wait_for_each_other_and_come_in_one_mail(world, gate):
    codes, mailbox = gate
    for code in codes:
        assert mailbox.collect() == []
        world.office.post(f"/auctions/{code}/publish")
    mailbox.replies["a@test.example"] = "451 Later"
    (to_b,) = mailbox.collect()
    assert to_b["Subject"] == f"[Sandbox] {codes[0]}: your result"
    mailbox.replies.clear()
    world.office.post("/outbox/retry")
    (to_a,) = mailbox.collect()
    assert to_a["Subject"] == "[Sandbox] Your results in 3 auctions, gate 2027-02-10 09:10 CET"
    assert [f"CAI: {code}-00" in text_of(to_a) for code in codes] == [True] * 3
    assert [each["mail_status"] for each in world.a.items("/messages?topic=result")] == ["sent"] * 3


def test_a_result_does_not_wait_long_for_one_that_is_late(world, gate, monkeypatch):
    codes, mailbox = gate
    world.office.post(f"/auctions/{codes[2]}/publish")
    monkeypatch.setattr(mail, "_RESULTS_WAIT", timedelta())
    assert [each["Subject"] for each in mailbox.collect()] == [f"[Sandbox] {codes[2]}: your result"]
