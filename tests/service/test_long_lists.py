"""Rates, capacities and notices to all traders are stored with a fixed number of queries."""

from datetime import date, timedelta

from tests.service.locks import before_the_lock, statements_sent
from tests.service.steps import enter_ntc
from tests.world import eic_of


def days(count):
    return [date(2007, 3, 1) + timedelta(days=later) for later in range(count)]


def queries(world, write, *args):
    with statements_sent(world) as sent:
        write(*args)
    return len(sent)


def test_more_rates_take_no_more_queries_and_replace_those_of_their_series_and_day(world):
    def enter(count, value, series="base_at"):
        rates = [{"series": series, "day": str(day), "value": value} for day in days(count)]
        world.finance.post("/rates", {"rates": rates})

    enter(1, "1.5", "vat_sk")
    assert queries(world, enter, 30, "2.5") == queries(world, enter, 2, "3.5")
    in_march = "day BETWEEN '2007-03-01' AND '2007-03-31'"
    stored = world.sql(f"SELECT value FROM rates WHERE {in_march} ORDER BY series, day")
    assert [row.value for row in stored] == ["3.5"] * 2 + ["2.5"] * 28 + ["1.5"]


def test_more_capacities_take_no_more_queries(world):
    def enter(count):
        enter_ntc(world, *(f"AT,HU,{day},{500 + day.day}" for day in days(count)))

    assert queries(world, enter, 2) == queries(world, enter, 30)


def test_a_forecast_falls_from_a_capacity_that_was_entered_between_plan_and_lock(world):
    def enter(mw):
        return world.office.post("/capacities", f"from,to,period,ntc\nAT,HU,2007-03,{mw}")

    with before_the_lock(world, lambda: enter(600)):
        assert enter(500)["unexplained_fall"] == 1


def test_a_notice_to_more_traders_takes_no_more_queries(world):
    def cancel(auction):
        world.office.post(f"/auctions/{auction}/cancel", {"reason": "An error."})

    first, second = (world.announce("HU-RS", "monthly", f"2007-0{month}", 9) for month in (1, 2))
    before = queries(world, cancel, first)
    company = {"eic": eic_of("f"), "name": "F", "country": "HR", "address": "Zagreb"}
    world.office.post("/participants", company)
    assert queries(world, cancel, second) == before
    told = world.office.items(f"/messages?auction={second}")
    assert eic_of("f") in [each["participant"] for each in told]
