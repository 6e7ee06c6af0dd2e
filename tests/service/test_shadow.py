"""Shadow auctions: the warning, the fallback and standing bids."""

from dataclasses import replace
from datetime import timedelta

import pytest

from app.domain.access import TIMER
from app.domain.auctions import Direction
from app.domain.gaps import Cause
from app.domain.sheets import Recurring
from app.formats.uploads import Upload
from app.usecases import accounts, bidding
from app.usecases.frame import Call
from tests.service.awards import slovak_invoice
from tests.service.steps import enter_ntc
from tests.world import EIC


def test_shadow_bids_open_29_days_before_the_auction_day(world):
    auction = world.at("2027-05-10 23:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    world.a.bid(auction, (5, 1, 1), expect="not_open")
    world.at("2027-05-11 00:01").a.bid(auction, (5, 1, 1))


def test_the_shadow_atc_becomes_public_with_the_warning(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    assert world.public.get(f"/auctions/{auction}")["atc_mw"] is None
    assert world.a.get(f"/auctions/{auction}")["atc_mw"] == [50] * 24
    world.office.post(f"/auctions/{auction}/warning")
    assert world.public.get(f"/auctions/{auction}")["atc_mw"] == [50] * 24
    assert f"{auction}: coupling may fail" in world.b.subjects()


def test_a_fallback_with_no_bids_publishes_0_mw_at_price_0(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    world.office.post(f"/auctions/{auction}/fallback")
    world.a.bid(auction, (5, 1, 1), expect="gate_closed")
    world.wait(seconds=6)
    hours = world.public.get(f"/auctions/{auction}/results")["intervals"]
    assert {(hour["allocated_mw"], hour["price"]) for hour in hours} == {(0, "0.00")}


@pytest.mark.parametrize("confirmed", [True, False])
def test_without_a_fallback_the_bids_stay_sealed(world, confirmed):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    world.a.bid(auction, (5, 1, 1))
    if confirmed:
        world.office.post("/coupling", {"day": "2027-06-10", "event": "coupled"})
    else:
        assert world.at("2027-06-09 15:29").status(auction) == "open"
        world.at("2027-06-09 15:31")
    assert world.status(auction) == "cancelled"
    world.office.get(f"/auctions/{auction}/review", expect="not_cleared")
    world.office.post(f"/auctions/{auction}/fallback", expect="auction_closed")


def test_standing_bids_take_part_until_a_sheet_or_withdrawal_replaces_them(world):
    world.at("2027-10-20 08:00")
    for key, price in (("a", "3.00"), ("b", "2.00"), ("c", "1.00"), ("d", "9.00")):
        getattr(world, key).put("/standing-bids/SK/HU", {"bids": [{"mw": 10, "price": price}]})
    auction = world.announce("SK-HU", "shadow", "2027-10-31", 15)
    world.c.bid(auction, (4, "5.00", 1))
    world.d.delete(f"/auctions/{auction}/sheet")
    assert world.office.get(f"/auctions/{auction}")["sheet_count"] == 3
    world.at("2027-10-30 10:00").office.post(f"/auctions/{auction}/fallback", {"early": True})
    assert {hour["price"] for hour in world.finish(auction)["intervals"]} == {"2.00"}
    cai = world.b.get(f"/auctions/{auction}/sheet")["cai"]
    assert world.held(cai, "2027-10-31") == [1] + [5] * 24
    assert world.d.items("/rights") == []
    assert world.differences() == []


def test_a_bid_above_an_atc_published_later_is_told_at_once_and_void(world):
    auction = world.at("2027-06-01 08:00").announce("SK-HU", "shadow", "2027-06-10", None)
    world.a.bid(auction, (80, 1, 1), (40, 1, 2))
    enter_ntc(world, "SK,HU,2027-06,50")
    world.at("2027-06-09 10:31")
    (told,) = world.a.items("/messages?topic=warning")
    assert "Hour 1: 80 MW is too much" in told["body"]
    world.office.post(f"/auctions/{auction}/fallback")
    assert [hour["allocated_mw"] for hour in world.finish(auction)["intervals"][:2]] == [0, 40]


def test_a_shadow_atc_leaks_through_no_dry_run_or_curtailment(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 437)
    world.office.post(f"/participants/{EIC['b']}/admit", {"admissions": []})
    sheet, path = "hour,mw,price\n1,9999,1\n", f"/auctions/{auction}/sheet/check"
    assert "437" in world.a.send("POST", path, sheet).text
    assert "437" not in world.b.send("POST", path, sheet).text
    world.curtail("SK-HU", "2027-06-10 08:00", "2027-06-10 09:00", 5)
    public = world.client().get("/OWSMP/getcurtailment?corridor=SK-HU&fromdate=2027-06-10")
    assert public.json[0]["originalCapacity"] == 0


def test_a_shadow_auction_needs_an_atc_and_a_fallback_before_it_is_cleared(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", None)
    for event in ("warning", "fallback"):
        world.office.post(f"/auctions/{auction}/{event}", expect="no_atc")
    for step in ("clear", "publish"):
        world.office.post(f"/auctions/{auction}/{step}", expect="no_fallback")
    assert world.status(auction) == "open"


def test_only_a_waiting_shadow_auction_hears_of_the_coupling(world):
    daily = world.at("2027-06-09 11:00").announce("AT-HU", "daily", "2027-06-10", 50)
    shadow = world.announce("SK-HU", "shadow", "2027-06-10", 50)
    for event in ("warning", "fallback"):
        world.office.post(f"/auctions/{daily}/{event}", expect="not_shadow")
    report = {"day": "2027-06-10", "event": "coupled"}
    for elsewhere in ({"day": "2027-06-11"}, {"border": "AT"}):
        world.office.post("/coupling", report | elsewhere, expect="no_shadow_auction")
    assert (world.status(daily), world.status(shadow)) == ("open", "open")


def test_standing_bids_keep_their_own_receipt_through_the_fallback(world):
    world.at("2027-06-09 11:00")
    receipts = {
        trader: trader.put("/standing-bids/SK/HU", "mw,price\n10,2\n")
        for trader in (world.a, world.b)
    }
    auction = world.announce("SK-HU", "shadow", "2027-06-10", 50)
    world.office.post(f"/auctions/{auction}/fallback")
    world.a.put("/standing-bids/SK/HU", "mw,price\n11,2\n")
    world.b.delete("/standing-bids/SK/HU")
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 20
    for trader, receipt in receipts.items():
        sheet = trader.get(f"/auctions/{auction}/sheet")
        assert sheet | receipt == sheet


def test_standing_bids_are_said_not_to_count_while_their_sender_is_barred(world):
    invoice = slovak_invoice(world)
    auction = world.at("2027-06-28 09:00").announce("SK-HU", "shadow", "2027-06-29", 50)
    path, bids = "/standing-bids/SK/HU", "mw,price\n10,2\n"

    def answers():
        return world.c.get(f"/auctions/{auction}/sheet"), *world.c.items("/standing-bids")

    assert invoice["number"] in world.c.post(f"{path}/check", bids)["warnings"][0]
    for answer in (world.c.put(path, bids), *answers()):
        assert not answer["counts"]
        assert invoice["number"] in answer["warnings"][0]
    assert "They do not count for now" in world.c.items("/messages?topic=receipt")[0]["body"]
    world.pay(invoice)
    assert [answer["counts"] for answer in answers()] == [True, True]


def test_a_dry_run_of_standing_bids_shows_each_hour_and_stores_nothing(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 11)
    path, bids = "/standing-bids/SK/HU/check", "hour,mw,price\n,10,2\n5,12,3\n"
    read = world.a.post(path, bids)
    assert (len(read["bids"]), read["most_it_costs"]) == (25, "516.00")
    assert "are added to it" in read["warnings"][-2]
    assert f"exceed the ATC of {auction}" in read["warnings"][-1]
    world.a.post(path, "hour,mw,price\n25,1,1\n", expect={"no_such_hour"})
    assert world.a.items("/standing-bids") == []
    world.office.post(f"/participants/{EIC['b']}/exclude", {"reason": "Fraud."})
    assert auction not in str(world.b.post(path, bids))


@pytest.mark.parametrize("is_cleared_first", [False, True])
def test_standing_bids_that_arrived_before_a_fallback_count_unless_it_is_cleared(
    world, is_cleared_first
):
    auction = world.at("2027-10-20 08:00").announce("SK-HU", "shadow", "2027-10-31", 15)
    world.at("2027-10-30 10:00")
    timer = Call(world.service, TIMER)
    queued = timer.by(accounts.actor_of_token(timer, world.a.token))
    world.office.post(f"/auctions/{auction}/fallback", {"early": True})
    if is_cleared_first:
        world.finish(auction)
        # Finishing has moved the clock, and would take the stamp along.
        queued = replace(queued, arrived_at=queued.arrived_at - timedelta(minutes=12))

    bids = Upload(b'{"bids": [{"mw": 10, "price": "3.00"}]}', "json")
    bidding.set_standing(queued, Recurring(Direction("SK", "HU", "SK")), bids)

    if not is_cleared_first:
        world.finish(auction)
    assert len(world.a.items("/rights")) == (0 if is_cleared_first else 1)
    assert world.service.node.counts[Cause.TOO_SLOW] == is_cleared_first
    assert world.differences() == []
