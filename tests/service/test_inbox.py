"""Marking messages as read."""

import pytest


@pytest.fixture
def inbox(world):
    """a has the results of two auctions, among other messages."""
    world.at("2027-02-10 09:00")
    for way in ("HU-RS", "HU-RO"):
        world.hold(way, "monthly", "2027-03", 100, {"a": [(10, 5)]})
    return world.a.items("/messages?unread=true")


def unread(world):
    return [each["id"] for each in world.a.items("/messages?unread=true")]


def test_marking_keeps_to_its_filter_and_spares_newer_messages(world, inbox):
    ids = [each["id"] for each in inbox]
    romanian, serbian = (each["id"] for each in inbox if each["topic"] == "result")
    wanted = {"topic": "result", "auction": "HU-RO-M-2027-03"}
    world.a.post("/messages/read", {"up_to": ids[0], **wanted})
    assert unread(world) == [each for each in ids if each != romanian]
    world.a.post("/messages/read", {"up_to": serbian - 1})
    assert unread(world) == [each for each in ids if each >= serbian and each != romanian]


def test_only_the_company_marks_its_message(world, inbox):
    result = next(each for each in inbox if each["topic"] == "result")
    path = f"/messages/{result['id']}"
    world.office.post(f"{path}/read", expect="wrong_role")
    world.b.post(f"{path}/read", expect="not_found")
    world.a_finance.post(f"{path}/read", expect="not_found")
    assert world.office.get(path)["read_at"] is world.a.get(path)["read_at"] is None
    assert unread(world) == [each["id"] for each in inbox]

    world.a.post(f"{path}/read")
    first = world.a.get(path)["read_at"]
    world.a.post(f"{path}/read")
    assert world.a.get(path)["read_at"] == first
    assert unread(world) == [each["id"] for each in inbox if each != result]
    world.a.delete(f"{path}/read")
    assert unread(world) == [each["id"] for each in inbox]
