"""A curtailment and its reversal are planned outside the lock, and checked again under it."""

from datetime import datetime, timedelta

import pytest

from app.usecases.frame.service import real_time
from tests.kept_fixtures import kept_fixture
from tests.service.locks import before_the_lock, statements_sent
from tests.service.steps import enter_ntc
from tests.world import EIC, iso

KEYS = {eic: key for key, eic in EIC.items()}
TEN_HOURS = ("HU-RS", "2027-03-10 08:00", "2027-03-10 18:00")
REVERSE = ("/curtailments/1/reverse", {"reason": "Entered in error."})


def cut_mwh(answer):
    return {KEYS[cut["participant"]]: cut["mwh"] for cut in answer["cuts"]}


@kept_fixture
def won(world):
    """30 MW of March for a, and 30 MW for b, whose bid is the cheaper."""
    world.at("2027-02-19 09:00").partner("b", "RS", first_month="2027-03")
    sheets = {"a": [(30, 9000)], "b": [(30, 7430)], "c": [(30, 1)]}
    return world.hold("HU-RS", "monthly", "2027-03", 60, sheets)


def test_a_transfer_between_the_plan_and_the_lock_is_noticed(world, won):
    world.pay_all()
    with before_the_lock(world, lambda: world.sell("b", won["b"], "d", "2027-03-08", 15)) as takes:
        done = world.curtail(*TEN_HOURS, 50)
    assert (cut_mwh(done), len(takes)) == ({"b": 50, "d": 50}, 2)
    assert world.differences() == []


def test_a_preview_that_is_outdated_between_the_plan_and_the_lock_stores_nothing(world, won):
    shown = world.curtail(*TEN_HOURS, 50, path="/curtailments/preview")["fingerprint"]
    with before_the_lock(world, lambda: world.curtail(*TEN_HOURS, 55)):
        world.curtail(*TEN_HOURS, 50, fingerprint=shown, expect="preview_outdated")
    assert world.held(won["b"], "2027-03-10")[8] == 25


def test_an_offer_between_the_plan_and_the_lock_is_withdrawn_first(world, won):
    with before_the_lock(world, lambda: world.announce("HU-RS", "daily", "2027-03-10", 30)):
        assert cut_mwh(world.curtail(*TEN_HOURS, 70)) == {}
    assert world.public.get("/auctions/HU-RS-D-2027-03-10")["atc_mw"][7:9] == [30, 10]


def test_a_write_that_changes_no_right_does_not_overtake_the_plan(world, won):
    with before_the_lock(world, world.pay_all) as takes:
        done = world.curtail(*TEN_HOURS, 50)
    assert (cut_mwh(done), len(takes)) == ({"b": 100}, 1)


@pytest.fixture
def two_minutes_later(monkeypatch):
    """Real time goes on, which unlike a jump of the sandbox's clock changes no row."""
    later = real_time() + timedelta(minutes=2)
    return lambda: monkeypatch.setattr("app.usecases.frame.service.real_time", lambda: later)


def test_a_deadline_that_passes_before_the_lock_is_noticed(world, won, two_minutes_later):
    due = datetime.fromisoformat(world.nominate("b", won["b"], "2027-03-10", 20)["deadline"])
    world.office.put("/sandbox/clock", {"now": (due - timedelta(minutes=1)).isoformat()})
    with before_the_lock(world, two_minutes_later):
        assert cut_mwh(world.curtail(*TEN_HOURS, 15)) == {"b": 50}


def test_an_hour_that_begins_before_the_lock_is_not_restored(world, won, two_minutes_later):
    world.curtail(*TEN_HOURS, 50)
    with before_the_lock(world.at("2027-03-10 09:59"), two_minutes_later):
        undone = world.office.post(*REVERSE)
    assert (undone["reversed_from"], cut_mwh(undone)) == (iso("2027-03-10 11:00"), {"b": 30})


def test_two_reversals_at_once_restore_the_rights_once(world, won):
    world.curtail(*TEN_HOURS, 50)
    with before_the_lock(world, lambda: world.office.post(*REVERSE)):
        world.office.post(*REVERSE, expect="already_reversed")
    assert (world.held(won["b"], "2027-03-10")[8], world.differences()) == (30, [])


def test_a_reversal_must_fit_an_ntc_that_is_entered_before_the_lock(world, won):
    world.curtail(*TEN_HOURS, 50)
    with before_the_lock(world, lambda: enter_ntc(world, "HU,RS,2027-03-10,55")):
        world.office.post(*REVERSE, expect="would_oversell")
    assert world.held(won["b"], "2027-03-10")[8] == 20


def test_compensation_that_is_stored_in_bulk_is_watched(world, won):
    world.curtail(*TEN_HOURS, 50)
    world.sql("UPDATE compensations SET cancelled_out = true")
    assert world.differences() == [
        "Row 1 of compensations was added or changed outside the service."
    ]


@pytest.mark.slow
def test_more_rights_and_more_hours_take_no_more_queries(world):
    world.at("2026-11-20 09:00")
    for way, holders in (("HU-RS", "ab"), ("RS-HU", "abcd")):
        sheets = {key: [(2, 90_000), (1, 80_000)] for key in holders} | {"e": [(1, 1)]}
        world.hold(way, "yearly", "2027", 3 * len(holders), sheets)
    world.at("2026-12-20 09:00").invoices()
    counts = []
    for way, end in (("RS-HU", "2027-12-01 00:00"), ("HU-RS", "2027-03-02 00:00")):
        with statements_sent(world) as sent:
            done = world.curtail(way, "2027-03-01 00:00", end, 0)
            world.office.post(f"/curtailments/{done['id']}/reverse", REVERSE[1])
        counts.append((len(done["cuts"]), len(sent)))
    (four, many), (two, few) = counts
    assert (two, four) == (2, 4)
    assert many <= few
