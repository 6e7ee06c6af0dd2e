import pytest

from tests.world import EIC, iso, places


def capacity(world, way, period, ntc_mw):
    source, sink = way.split("-")
    row = {"from": source, "to": sink, "period": period, "ntc_mw": ntc_mw}
    world.office.post("/capacities", {"capacities": [row]})


def test_the_two_hours_at_two_stay_apart(world):
    world.at("2026-10-22 09:00")
    rows = "hour,mw,price\n1,5,1\n02:00-03:00 CEST,7,1\n02:00-03:00 CET,9,1\n25,3,1\n"
    auction = world.announce("AT-HU", "daily", "2026-10-25", 50)
    world.a.put(f"/auctions/{auction}/sheet", rows)
    world.wait(minutes=11)
    assert world.status(auction) == "published"
    assert world.held(f"{auction}-001", "2026-10-25") == [5, 0, 7, 9] + [0] * 20 + [3]


@pytest.mark.parametrize(("count", "code"), [(24, "no_such_hour"), (96, "wrong_resolution")])
def test_a_sheet_with_too_many_hours_is_refused(world, count, code):
    auction = world.at("2027-03-25 09:00").announce("AT-HU", "daily", "2027-03-28", 50)
    refusal = world.a.bid(auction, *((5, 1, hour) for hour in range(1, count + 1)), expect=422)
    assert places(refusal)[-1] == (count, "hour", code)
    assert "2027-03-28 has 23 hours" in refusal["errors"][0]["message"]


def test_the_day_before_easter_covers_every_day_to_the_next_working_day(world):
    world.at("2027-03-20 08:00")
    capacity(world, "RS-HU", "2027", 100)
    world.office.put("/borders/RS/schedule", {"timeframe": "daily"})
    world.at("2027-03-25 09:30")
    days = [each["period"] for each in world.public.items("/auctions?status=open")]
    assert days == [f"2027-03-{day}" for day in range(26, 31)]


def test_a_new_day_off_moves_the_scheduled_auctions(world):
    world.at("2027-06-01 08:00").office.put("/borders/RS/schedule", {"timeframe": "daily"})
    world.office.post("/days-off", {"country": "HU", "day": "2027-06-09", "name": "A rest day"})
    assert world.public.get("/auctions/RS-HU-D-2027-06-10")["closes_at"] == iso("2027-06-08 10:00")
    world.office.delete("/days-off/HU/2027-06-09")
    assert world.public.get("/auctions/RS-HU-D-2027-06-10")["closes_at"] == iso("2027-06-09 10:00")


def test_a_day_has_a_daily_or_a_shadow_auction(world):
    world.at("2027-06-01 08:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    assert world.announce("SK-HU", "daily", "2027-06-10", 50, expect=409)["code"] == (
        "already_announced"
    )


def test_shadow_bids_open_29_days_before_the_auction_day(world):
    auction = world.at("2027-05-10 23:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    world.a.bid(auction, (5, 1, 1), expect=409)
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
    world.a.bid(auction, (5, 1, 1), expect=409)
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
    world.office.get(f"/auctions/{auction}/review", expect=409)
    world.office.post(f"/auctions/{auction}/fallback", expect=409)


def test_standing_bids_take_part_until_a_sheet_or_withdrawal_replaces_them(world):
    world.at("2027-10-20 08:00")
    for key, price in (("a", "3.00"), ("b", "2.00"), ("c", "1.00"), ("d", "9.00")):
        getattr(world, key).put("/standing-bids/SK/HU", {"bids": [{"mw": 10, "price": price}]})
    auction = world.announce("SK-HU", "shadow", "2027-10-31", 15)
    world.c.bid(auction, (4, "5.00", 1))
    world.d.delete(f"/auctions/{auction}/sheet")
    assert world.office.get(f"/auctions/{auction}")["sheet_count"] == 3
    world.office.post(f"/auctions/{auction}/fallback", {"early": True})
    assert {hour["price"] for hour in world.finish(auction)["intervals"]} == {"2.00"}
    cai = world.b.get(f"/auctions/{auction}/sheet")["cai"]
    assert world.held(cai, "2027-10-31") == [1] + [5] * 24
    assert world.d.items("/rights") == []
    assert world.differences() == []


def test_a_bid_above_an_atc_published_later_is_told_at_once_and_void(world):
    auction = world.at("2027-06-01 08:00").announce("SK-HU", "shadow", "2027-06-10", None)
    world.a.bid(auction, (80, 1, 1), (40, 1, 2))
    capacity(world, "SK-HU", "2027-06", 50)
    world.at("2027-06-09 10:31")
    (told,) = world.a.items("/messages?topic=warning")
    assert "Hour 1: 80 MW is too much" in told["body"]
    world.office.post(f"/auctions/{auction}/fallback")
    assert [hour["allocated_mw"] for hour in world.finish(auction)["intervals"][:2]] == [0, 40]


def test_the_slovak_daily_auction_needs_a_deposit_from_the_day_before(world):
    auction = world.at("2027-06-09 09:00").announce("SK-HU", "daily", "2027-06-10", 50)
    for key, day in (("a", "2027-06-08"), ("b", "2027-06-09")):
        body = {"amount": "10000.00", "booked_on": day}
        world.finance.post(f"/participants/{EIC[key]}/deposit", body)
    world.a.bid(auction, (5, 1, 1))
    assert world.b.bid(auction, (5, 1, 1), expect=403)["code"] == "deposit_missing"
