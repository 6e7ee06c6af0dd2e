"""Whoever counts on an auction is told when it moves or ends, and so is their calendar."""

import pytest
from icalendar import Calendar

from tests.service.steps import scheduled
from tests.world import EIC, iso

DAILY, SHADOW = "RS-HU-D-2027-06-17", "SK-HU-S-2027-06-10"
REASON = {"reason": "For a good reason."}


def event(world, auction):
    events = Calendar.from_ical(world.public.get("/calendar.ics")).walk("VEVENT")
    found = next(each for each in events if each["uid"].startswith(f"{auction}@"))
    return found["sequence"], (found["dtstart"].dt, found["description"], found["status"])


def test_each_change_of_a_gates_event_raises_its_sequence_and_is_told(world):
    scheduled(world, "RS")
    path, gate = f"/auctions/{DAILY}", {"closes_at": iso("2027-06-16 11:00")} | REASON
    for method, address, body in (
        ("POST", "/days-off", {"country": "HU", "day": "2027-06-16", "name": "A rest day"}),
        ("DELETE", "/days-off/HU/2027-06-16", None),
        ("PUT", f"{path}/gate", gate),
        ("PUT", f"{path}/gate", gate | {"opens_at": iso("2027-06-16 09:30")}),
        ("POST", f"{path}/cancel", REASON),
    ):
        sequence, shown = event(world, DAILY)
        world.office.call(method, address, body)
        later, changed = event(world, DAILY)
        assert (later, changed != shown) == (sequence + 1, True)
    notices = [each["text"] for each in world.public.get(path)["notices"]]
    assert notices[0] == (
        "The gate has moved from 2027-06-16 10:00 CEST to 2027-06-15 10:00 CEST. "
        "Reason: The days off have changed.\nBidding opens at 2027-06-15 09:00 CEST."
    )
    assert notices[3].startswith("The gate stays at 2027-06-16 11:00 CEST.")
    assert sum(subject.startswith(DAILY) for subject in world.b.subjects()) == 5


def test_a_new_day_off_warns_of_gates_that_stay_on_it(world):
    world.at("2027-02-01 09:00").announce("HU-RS", "monthly", "2027-03", 5, closes_at=None)
    day_off = {"day": "2027-02-15", "name": "A rest day"}
    assert world.office.post("/days-off", day_off | {"country": "AT"})["warnings"] == []
    (warning,) = world.office.post("/days-off", day_off | {"country": "HU"})["warnings"]
    assert "1, starting with HU-RS-M-2027-03" in warning


@pytest.mark.parametrize("ending", ["coupled", "lapsed"])
def test_the_all_clear_reaches_once_everyone_who_was_warned(world, ending):
    world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    world.a.bid(SHADOW, (5, 1, 1))
    world.office.post(f"/participants/{EIC['d']}/admit", {"admissions": []})
    world.office.post(f"/auctions/{SHADOW}/warning")
    world.office.post(f"/participants/{EIC['c']}/admit", {"admissions": []})
    if ending == "coupled":
        world.office.post("/coupling", {"day": "2027-06-10", "event": "coupled"})
    world.at("2027-06-09 15:31")
    told = [getattr(world, key).subjects().count(f"{SHADOW}: cancelled") for key in "abcd"]
    assert told == [1, 1, 1, 0]
