"""Warnings about far prices, and a company's own limits, at every way in."""

import pytest

from tests.formats.documents import bid_document
from tests.world import EIC, places


@pytest.fixture
def boss(world):
    world.add_user("boss", "trader", EIC["a"], manages=True)
    return world.boss


def test_a_far_price_binds_but_comes_back_with_a_warning(world):
    sheets = {"b": [(5, "380.60")], "c": [(5, "1.00")]}
    world.at("2027-01-12 09:00").hold("AT-HU", "monthly", "2027-02", 5, sheets)
    auction = world.announce("AT-HU", "monthly", "2027-04", 5)
    (recent,) = world.a.get(f"/auctions/{auction}/recent-prices")["items"]
    assert recent["last"] == "407.79"  # 380.60 for 672 hours, over 720
    assert world.a.bid(auction, (1, "400"))["warnings"] == []
    slip = {"bids": [{"mw": 1, "price": "2.50"}]}
    (warning,) = world.a.put(f"/auctions/{auction}/sheet", slip, key="once")["warnings"]
    assert "2.50 EUR/MW is far below the last result, which comes to 407.79" in warning
    assert world.a.get(f"/auctions/{auction}/sheet")["bids"][0]["price"] == "2.50"
    bundle = {"sheets": [{"auction": auction} | slip]}
    for answer in (
        world.a.put(f"/auctions/{auction}/sheet", slip, key="once"),
        world.a.post(f"/auctions/{auction}/sheet/check", slip),
        world.a.put("/sheets", bundle)["items"][0],
        world.a.post("/sheets/check", bundle)["items"][0],
    ):
        assert warning in answer["warnings"]
    standing = world.a.put("/standing-bids/SK/HU", {"bids": [{"mw": 1, "price": "65000"}]})
    assert "unusually high" in standing["warnings"][0]


def test_a_result_that_is_not_published_guides_nobody(world, replaceable):
    for bidder in (world.b, world.c):
        bidder.bid(replaceable, (100, "380.60"))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{replaceable}/clear")
    later = world.announce("AT-HU", "monthly", "2027-04", 5)
    assert world.a.get(f"/auctions/{later}/recent-prices")["items"] == []


def test_limits_refuse_a_sheet_however_it_comes_and_only_for_that_company(world, boss):
    auction = world.at("2027-02-10 09:00").announce("AT-HU", "daily", "2027-10-31", 50)
    world.a.bid(auction, (20, "9.00", 1))
    boss.put("/company/bid-rules", {"max_mw": 10})
    rules = boss.put("/company/bid-rules/EUR", {"max_price": "2.50"})
    assert (rules["max_mw"], rules["limits"][0]["max_price"]) == (10, "2.50")
    over, limit = {"bids": [{"mw": 1, "price": "2.51", "hour": 1}]}, {"above_company_limit"}
    refused = world.a.bid(auction, (6, "2.50", 1), (5, "2.51", 1), expect=limit)
    assert [place[:2] for place in places(refused)] == [(None, "mw"), (2, "price")]
    world.a.post(f"/auctions/{auction}/sheet/check", over, expect=limit)
    world.a.put("/sheets", {"sheets": [{"auction": auction} | over]}, expect=limit)
    world.a.put("/standing-bids/SK/HU", over, expect=limit)
    world.a.post("/entsoe/documents", bid_document(auction, [[(1, 11, 1)]], 1, "A03"), expect=422)
    assert world.a.get(f"/auctions/{auction}/sheet")["bids"][0]["mw"] == 20
    world.b.bid(auction, (20, "9.00", 1))
    assert (
        boss.put("/company/bid-rules/EUR", {"max_cost": "99"})["limits"][0]["max_price"] == "2.50"
    )
    assert boss.put("/company/bid-rules", {"needs_approval": False})["max_mw"] == 10
    boss.put("/company/bid-rules/EUR", {"max_price": None})
    world.a.put(f"/auctions/{auction}/sheet", over)
    assert world.differences() == []


def test_the_figures_are_exact_and_stay_inside_the_company(world, boss):
    for currency, amount in (("HUF", "0.5"), ("EUR", "-1"), ("EUR", "1.005")):
        boss.put(f"/company/bid-rules/{currency}", {"max_cost": amount}, expect={"bad_amount"})
    boss.put("/company/bid-rules/USD", {}, expect={"bad_value"})
    boss.put("/company/bid-rules/EUR", {"max_cost": "876.54"})
    assert "876.54" in world.a.items("/messages")[0]["body"]
    auction = world.at("2027-02-10 09:00").announce("AT-HU", "monthly", "2027-03", 9)
    world.a.bid(auction, (1, "900"), expect={"above_company_limit"})
    world.finish(auction)
    ((first,),) = world.sql("SELECT bid_rules FROM participants WHERE bid_rules IS NOT NULL")
    for amount in ("1", "876.54"):
        boss.put("/company/bid-rules/EUR", {"max_cost": amount})
    assert world.sql("SELECT bid_rules FROM participants WHERE bid_rules IS NOT NULL") != [(first,)]
    for path in ("/messages", "/audit", "/participants"):
        assert "876.54" not in str(world.auditor.items(path)).replace("87654", "876.54")
