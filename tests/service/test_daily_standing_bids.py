"""Standing bids for daily auctions. Those for shadow auctions are in test_shadow.py."""

from tests.world import EIC

DAILY = "/standing-bids/AT/HU?timeframe=daily"


def standing(price):
    return {"bids": [{"mw": 5, "price": price, "hour": 8}]}


def winners(world, auction):
    world.finish(auction)
    return {each["participant"] for each in world.office.items(f"/rights?auction={auction}")}


def test_they_enter_each_daily_auction_unless_the_day_has_its_own_word(world):
    world.at("2027-02-10 09:00")
    receipts = {key: getattr(world, key).put(DAILY, standing("3.00")) for key in "abc"}
    world.d.put("/standing-bids/AT/HU", standing("9.00"))
    auction = world.announce("AT-HU", "daily", "2027-02-12", 50)
    assert world.office.get(f"/auctions/{auction}")["sheet_count"] == 3
    world.b.delete(f"/auctions/{auction}/sheet")
    world.c.bid(auction, (2, "1.00", 9))
    assert winners(world, auction) == {EIC["a"], EIC["c"]}
    own = world.a.get(f"/auctions/{auction}/sheet")
    assert (own["channel"], own["receipt"]) == ("standing", receipts["a"]["receipt"])
    assert own["subject"] == "AT to HU daily"
    world.a.delete(DAILY)
    later = world.announce("AT-HU", "daily", "2027-02-13", 50)
    assert winners(world, later) == {EIC["b"], EIC["c"]}
    assert world.a.get(f"/auctions/{auction}/sheet")["receipt"] == receipts["a"]["receipt"]
    assert world.differences() == []


def test_they_are_apart_from_those_for_shadow_auctions(world):
    world.at("2027-02-10 11:00").a.put(DAILY, standing("3.00"))
    assert world.a.get("/standing-bids")["items"] == []
    world.a.delete("/standing-bids/AT/HU", expect="not_found")
    (listed,) = world.a.get("/standing-bids?timeframe=daily")["items"]
    assert (listed["from"], listed["timeframe"], listed["counts"]) == ("AT", "daily", True)
    assert world.hold("AT-HU", "shadow", "2027-02-11", 50, {}) == {}
    world.a.put("/standing-bids/AT/HU?timeframe=monthly", standing("3"), expect="no_standing_bids")


def test_their_owner_is_told_when_the_atc_voids_them(world):
    world.at("2027-02-10 09:00").a.put(DAILY, standing("3.00"))
    auction = world.announce("AT-HU", "daily", "2027-02-12", 4)
    assert world.a.subjects()[0] == f"{auction}: your bids exceed the ATC"
    assert winners(world, auction) == set()
