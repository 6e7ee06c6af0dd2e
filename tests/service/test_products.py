"""Seasons, quarters and weeks beside years and months."""

import pytest

from tests.world import iso

EU = {"rulebook": "eu-long-term"}


def ntc(world, period, mw, way="HU-RS"):
    source, sink = way.split("-")
    row = {"from": source, "to": sink, "period": period, "ntc_mw": mw}
    world.office.post("/capacities", {"capacities": [row]})


@pytest.mark.parametrize(
    ("timeframe", "period", "code", "hours", "gate", "contract", "resolution"),
    [
        ("seasonal", "2027-summer", "SE-2027-SUMMER", 4392, "2027-02-22", "A09", "P6M"),
        ("seasonal", "2027-winter", "SE-2027-WINTER", 4392, "2027-08-19", "A09", "P6M"),
        ("quarterly", "2027-Q2", "Q-2027-Q2", 2184, "2027-03-05", "A08", "P3M"),
        ("weekly", "2027-W12", "W-2027-W12", 167, "2027-03-17", "A02", "P7D"),
    ],
)
def test_each_is_sold_under_the_harmonised_rules_on_its_usual_days(
    world, timeframe, period, code, hours, gate, contract, resolution
):
    wanted = {"from": "HU", "to": "RS", "timeframe": timeframe, "period": period, "atc_mw": 10}
    auction, code = world.office.post("/auctions", wanted), f"HU-RS-{code}"
    assert [auction[key] for key in ("id", "period", "hours", "rulebook", "closes_at")] == [
        *(code, period, hours, "eu-long-term", iso(f"{gate} 14:00"))
    ]
    world.office.post("/auctions", wanted, expect="already_announced")
    world.secure("b").at(f"{gate} 13:55")
    template = world.b.get(f"/auctions/{code}/template?format=csv").decode()
    assert "A price is for 1 MWh." in template
    world.b.put(
        f"/auctions/{code}/sheet",
        template + "11,1.00\n",
        expect={"total_above_atc"},
    )
    world.b.put(f"/auctions/{code}/sheet", template + "10,1.00\n")
    world.finish(code)
    published = world.public.get(f"/entsoe/publications/{code}").decode()
    assert f">{contract}</contract_" in published
    assert f">{resolution}<" in published
    horizon = f"corridor=HU-RS&horizon={timeframe}&fromdate={auction['start'][:10]}"
    (listed,) = world.client().get(f"/OWSMP/getauctions?{horizon}").json
    (bid,) = world.client().get(f"/OWSMP/getbids?auctionid={listed['identification']}").json
    assert bid["awardedQuantity"] == 10


def test_a_planned_year_offers_each_mw_once_across_all_timeframes(world):
    ntc(world.at("2026-11-02 09:00"), "2027", 100)
    kinds = "yearly,seasonal,quarterly,monthly,weekly"
    dates = world.office.get(f"/long-term-dates?year=2027&timeframe={kinds}")["items"]
    assert len(dates) == 1 + 2 + 4 + 12 + 52
    shares = {"border": "RS", "seasonal": 10, "quarterly": 15, "monthly": 20, "weekly": 25}
    plan = {"dates": dates, "borders": ["RS"], "reserved_percent": [shares]}
    planned = world.office.post("/long-term-dates/preview", plan)["auctions"]
    expected = {each["period"]: each["expected_atc_mw"] for each in planned if each["to"] == "RS"}
    in_may = ("2027", "2027-summer", "2027-Q2", "2027-05", "2027-W19")
    assert [expected[period] for period in in_may] == [30, 10, 15, 20, 25]
    # No season covers the first quarter, which so takes over the season's share.
    assert expected["2027-Q1"] == 25
    assert len(world.office.post("/long-term-dates", plan)["announced"]) == 2 * len(dates)


def test_a_week_cannot_offer_what_a_quarter_has_sold(world):
    ntc(world.secure("b").at("2027-03-01 09:00"), "2027", 100)
    world.hold("HU-RS", "quarterly", "2027-Q2", 100, {"b": [(70, "1.00")]})
    world.announce("HU-RS", "weekly", "2027-W13", 31, reason="More", expect={"offered_twice"})
    week = world.announce("HU-RS", "weekly", "2027-W13", None)
    assert world.public.get(f"/auctions/{week}")["atc_mw"] == 30


def test_a_week_over_two_months_is_one_invoice_and_is_earned_by_its_hours(world):
    sheets = {"b": [(10, "2.00")], "c": [(5, "1.00"), (5, "0.50")]}
    world.secure("b", "c").at("2027-03-22 09:00").hold("HU-RS", "weekly", "2027-W13", 15, sheets)
    (invoice,) = world.at("2027-03-26 09:00").invoices("b")
    assert invoice["net"] == "1680.00"
    assert [row["amount"] for row in world.b.get("/awards?period=2027-04")["items"]] == ["1680.00"]
    earned = world.at("2027-05-01 09:00").finance.get(
        "/books/HU/reports/income-by-delivery?period=2027"
    )
    by_month = [row["fees"] for row in earned["items"] if row.get("timeframe") == "weekly"]
    assert by_month == ["1080.00", "1440.00"]


def test_standing_bids_serve_every_timeframe_that_is_priced_per_mwh(world):
    band = {"bids": [{"mw": 4, "price": "1.50"}]}
    world.secure("b").b.put(
        "/standing-bids/HU/RS?timeframe=monthly", band, expect="no_standing_bids"
    )
    world.b.put("/standing-bids/HU/RS?timeframe=weekly", band)
    by_the_clock = {"bids": [{"mw": 7, "price": "1.50", "hour": hour} for hour in (8, 10)]}
    world.b.put("/standing-bids/HU/RS?timeframe=intraday", by_the_clock)
    week = world.at("2027-03-01 09:00").hold("HU-RS", "weekly", "2027-W10", 10, {})
    session = world.hold("HU-RS", "intraday", "2027-03-10T08-11", 10, {})
    assert world.held(week["b"], "2027-03-10") == [4] * 24
    assert world.held(session["b"], "2027-03-10") == [0, 7, 0]
    per_mw = world.hold("HU-RS", "weekly", "2027-W11", 10, {}, rulebook="apg-long-term")
    assert (per_mw, world.differences()) == ({}, [])
