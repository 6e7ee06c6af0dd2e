"""Timed work does each step once, and catches up after downtime."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from app.domain.access import TIMER
from app.usecases.bidding import gate
from app.usecases.frame.service import Call, Service, real_time
from app.usecases.operations import timed
from app.usecases.publishing import publishing
from tests.world import EIC, iso

BORDERS = {
    "AT": "daily",
    "HR": "daily",
    "RO": "daily",
    "RS": "daily",
    "UA": "daily",
    "SK": "shadow",
}


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
def test_october_2027_on_all_six_borders(world):
    world.at("2027-09-30 08:00")
    ways = [way for b in BORDERS for way in ((b, "HU"), ("HU", b)) if way != ("HU", "UA")]
    world.office.post(
        "/capacities", "from,to,period,ntc\n" + "".join(f"{a},{b},2027,60\n" for a, b in ways)
    )
    world.office.patch(f"/participants/{EIC['a']}", {"consents": ["UA"]})
    for border, timeframe in BORDERS.items():
        world.office.put(f"/borders/{border}/schedule", {"timeframe": timeframe})
    for key in "ab":
        getattr(world, key).put("/standing-bids/SK/HU", {"bids": [{"mw": 40, "price": "2.00"}]})

    world.at("2027-10-14 12:00").office.post(
        "/coupling", {"day": "2027-10-15", "event": "fallback"}
    )
    world.at("2027-10-29 09:30")
    for auction in world.public.items("/auctions?status=open&timeframe=daily&period=2027-10-31"):
        world.a.bid(auction["id"], (10, 1, 25))
    world.at("2027-11-01 00:00")

    auctions = world.public.items("/auctions?period=2027-10")
    assert len(auctions) == 31 * 11
    for auction in auctions:
        held = auction["timeframe"] == "daily" or auction["period"] == "2027-10-15"
        assert auction["status"] == ("published" if held else "cancelled"), auction["id"]
        assert not held or auction["finished_at"] <= auction["results_at"], auction["id"]
    assert len(world.a.items("/rights")) == 9 + 1
    assert world.held(world.b.items("/rights")[0]["cai"], "2027-10-15") == [20] * 24
    assert world.differences() == []


def test_a_gate_in_downtime_waits_for_the_office_and_the_rest_catches_up(world):
    world.at("2027-06-09 09:00")
    missed = world.announce("AT-HU", "daily", "2027-06-10", 50)
    shadow = world.announce("SK-HU", "shadow", "2027-06-10", 50)
    world.a.bid(missed, (5, 1, 1))
    world.let_time_pass(hours=8)
    call = Call(world.service, TIMER)
    gate.report_presence(call, real_time(), timedelta(seconds=90))
    timed.tick(call)
    assert (world.status(missed), world.status(shadow)) == ("closed", "cancelled")
    assert [(t["auction"], t["code"]) for t in world.office.items("/tasks")] == [(missed, "held")]
    body = {"closes_at": iso("2027-06-09 18:00"), "reason": "The service was down."}
    assert world.office.put(f"/auctions/{missed}/gate", body)["status"] == "open"
    assert world.at("2027-06-09 18:01").status(missed) == "published"


def test_several_processes_never_do_a_step_twice(world):
    world.at("2027-06-01 09:00")
    for day in range(10, 16):
        world.a.bid(world.announce("AT-HU", "daily", f"2027-06-{day}", 50), (5, 1, 1))
    world.let_time_pass(minutes=11)
    services = [Service(world.service.settings) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(lambda service: timed.tick(Call(service, TIMER)), services))
    for service in services:
        service.database.close()
    assert sum(len(report.done) for report in reports) == 6
    assert [report.failed for report in reports] == [[]] * 4
    assert len(world.a.items("/rights")) == 6
    assert world.differences() == []


def test_one_failing_auction_holds_up_no_other_and_is_tried_again(world, monkeypatch):
    world.at("2027-06-09 09:00")
    failing, other = (world.announce(way, "daily", "2027-06-10", 50) for way in ("AT-HU", "HU-AT"))
    release = publishing.release

    def fail_once(tx, auction, evaluation):
        release(tx, auction, evaluation)
        if auction.code == failing:
            raise RuntimeError("a sealed figure: 987654")

    with monkeypatch.context() as patch:
        patch.setattr(publishing, "release", fail_once)
        world.wait(minutes=11)
    assert (world.status(failing), world.status(other)) == ("closed", "published")
    (task,) = [task for task in world.office.items("/tasks") if task["code"] == "failed"]
    assert "987654" not in task["text"]
    world.wait(minutes=1)
    assert world.status(failing) == "published"
