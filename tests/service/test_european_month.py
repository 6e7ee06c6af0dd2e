"""March 2027 on one border under the harmonised rules, run by the clock."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from tests.service.test_credit import lodge
from tests.service.test_products import ntc
from tests.world import EIC

MONTH, WEEK = "HU-RS-M-2027-03", "HU-RS-W-2027-W12"


def plan(world):
    rulebooks = {"monthly": "eu-long-term", "daily": "eu-daily"}
    settings = {"rulebooks": rulebooks, "minutes": 15, "imports": False}
    world.office.patch("/borders/RS", settings | {"reserved_percent": {"weekly": 20, "daily": 20}})
    ntc(world, "2027-03", 100)
    usual = world.office.get("/long-term-dates?year=2027&timeframe=monthly,weekly")["items"]
    dates = [each for each in usual if each["period"] in ("2027-03", "2027-W12")]
    world.office.post("/long-term-dates", {"dates": dates, "borders": ["RS"]})


@pytest.mark.slow
def test_a_month_with_a_shortfall_an_annulment_and_the_clock_change(world):
    plan(world.at("2027-02-01 09:00").secure("a", "c"))
    lodge(world, "b", "50000", "2027-06-30")
    world.at("2027-02-15 13:00").b.bid(MONTH, (10, "5.00"), (20, "3.00"), (30, "1.00"))
    world.c.bid(MONTH, (60, "2.00"))
    world.at("2027-02-15 14:30").office.post(f"/auctions/{MONTH}/publish")
    for key in "bc":
        getattr(world, key).put("/default-nominations/HU/RS", {"partner": EIC[key]})
    world.a.put("/standing-bids/HU/RS?timeframe=daily", {"bids": [{"mw": 100, "price": "0.40"}]})
    world.at("2027-02-19 09:00").pay_all()
    world.at("2027-02-28 08:30").office.put("/borders/RS/schedule", {"timeframe": "daily"})

    world.at("2027-03-17 13:00").c.bid(WEEK, (20, "1.50"))
    world.a.bid(WEEK, (20, "1.50"))
    world.at("2027-03-17 14:30").office.post(f"/auctions/{WEEK}/publish")
    world.at("2027-03-18 10:00").office.post(f"/auctions/{WEEK}/annul", {"reason": "Our error."})
    world.at("2027-03-30 12:00").office.put("/borders/RS/schedule", {"timeframe": None})

    world.at("2027-04-15 09:00")
    days = [date(2027, 3, 1) + timedelta(number) for number in range(31)]
    held = {day: world.held(f"HU-RS-D-{day}-001", day) for day in days}
    # The month has sold 60 MW, which are nominated. The annulled week leaves its share to the days.
    assert held == {day: [40] * (92 if day.day == 28 else 96) for day in days}
    billed = {key: sum(Decimal(each["net"]) for each in world.invoices(key)) for key in "abc"}
    assert billed == {"a": 40 * 743 * Decimal("0.40"), "b": 10 * 743 * 2, "c": 50 * 743 * 2}
    assert world.differences() == []
