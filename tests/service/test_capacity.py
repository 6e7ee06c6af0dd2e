"""From the NTC to the ATC, and what the office is told when either is outdated."""

from tests.service.steps import enter_ntc, scheduled, tasks
from tests.world import iso, places

CAPACITIES = "From;To;Period;TTC [MW];TRM [MW]\nHU;RS;2027;300;100\nHU;RS;2027-03;280;100\n"
DAILY = "AT-HU-D-2027-06-10"


def proposal(world, timeframe, period):
    query = f"from=HU&to=RS&timeframe={timeframe}&period={period}"
    return world.office.get(f"/capacities/proposal?{query}")


def test_unsold_yearly_capacity_goes_to_the_month_and_none_is_offered_twice(world):
    world.at("2026-11-10 09:00").office.post("/capacities", CAPACITIES)
    assert proposal(world, "yearly", "2027")["atc_mw"] == [180]
    assert places(world.announce("HU-RS", "yearly", "2027", 100, expect={"missing_value"})) == [
        (None, "reason", "missing_value")
    ]
    yearly = world.announce("HU-RS", "yearly", "2027", 100, reason="Half is kept for the months.")
    assert proposal(world, "monthly", "2027-03")["atc_mw"] == [80]
    world.announce("HU-RS", "monthly", "2027-03", 81, reason="More.", expect={"offered_twice"})
    world.a.bid(yearly, (30, 5))
    world.finish(yearly)
    (step,) = proposal(world, "monthly", "2027-03")["derivation"]
    assert (step["ntc_mw"], step["allocated_mw"], step["atc_mw"]) == (180, 30, 150)
    forecast = [row for row in world.public.items("/forecast") if row["to"] == "RS"]
    assert [row["atc_mw"] for row in forecast[:5]] == [None, 170, 170, 150, 170]


def test_a_faulty_capacity_file_stores_nothing(world):
    rows = "from,to,period,hour,ntc\nHU,RS,2027-03-28,24,5\nHU,RS,2027,,1.5\nHU,RS,2028,,9\n"
    refusal = world.office.post("/capacities", rows, expect={"bad_mw", "no_such_hour"})
    assert places(refusal) == [(2, "hour", "no_such_hour"), (3, "ntc", "bad_mw")]
    assert world.office.items("/capacities") == []


def test_netted_capacity_that_has_been_curtailed_is_not_sold(world):
    world.at("2027-04-01 09:00").partner("a", "AT", first_month="2027-05")
    cai = world.hold("HU-AT", "monthly", "2027-06", 60, {"a": [(60, 1)]})["a"]
    world.nominate("a", cai, "2027-06-10", 60)
    scheduled(world, "AT")
    world.at("2027-06-09 09:10").b.bid(DAILY, (160, 2, 1))
    world.curtail("HU-AT", "2027-06-10 00:00", "2027-06-11 00:00", 0)
    assert tasks(world) == {DAILY: "atc_outdated"}
    assert world.at("2027-06-09 10:05").office.get(f"/auctions/{DAILY}")["hold"] == "oversold"


def test_an_atc_that_was_lowered_in_time_needs_nothing_more(world):
    scheduled(world, "AT")
    enter_ntc(world.at("2027-06-09 09:10"), "AT,HU,2027-06-10,10")
    world.office.put(f"/auctions/{DAILY}/atc", {"reason": "An outage."})
    assert tasks(world) == {}
    assert world.at("2027-06-09 10:01").status(DAILY) == "published"


def test_an_ntc_below_the_rights_sold_asks_for_a_curtailment(world):
    world.at("2027-02-10 09:00").hold("AT-HU", "monthly", "2027-03", 20, {"a": [(20, 1)]})
    assert enter_ntc(world, "AT,HU,2027,20") == []
    assert enter_ntc(world, "AT,HU,2027-03-10,19") == [
        "From AT to HU, rights exceed the NTC at 2027-03-10 00:00 CET. Curtail them."
    ]


def test_yearly_capacity_that_is_unsold_late_can_still_go_to_the_month(world):
    enter_ntc(world.at("2026-12-01 09:00"), "HU,RS,2027,100")
    yearly = world.announce("HU-RS", "yearly", "2027", None)
    world.a.bid(yearly, (30, 5))
    month = world.announce("HU-RS", "monthly", "2027-01", None, closes_at=iso("2026-12-15 12:00"))
    world.finish(yearly)
    assert tasks(world) == {month: "atc_outdated"}
    assert world.office.put(f"/auctions/{month}/atc", {})["atc_mw"] == 70
    assert tasks(world) == {}


def test_an_empty_hour_among_hours_is_not_taken_for_the_whole_day(world):
    rows = "from,to,period,hour,ntc\nHU,RS,2027-03,,9\nHU,RS,2027-03-10,1,5\nHU,RS,2027-03-10,{},7"
    refusal = world.office.post("/capacities", rows.format(""), expect={"missing_value"})
    assert places(refusal) == [(4, "hour", "missing_value")]
    world.office.post("/capacities", rows.format("All"))
    assert proposal(world, "daily", "2027-03-10")["atc_mw"] == [5] + [7] * 23
    world.office.post("/capacities", "from,to,period,hour,ntc\nHU,RS,2027-03-10,,8")
    assert proposal(world, "daily", "2027-03-10")["atc_mw"] == [8] * 24


def forecast_of(world, month):
    rows = world.public.items("/forecast")
    return next(row for row in rows if (row["to"], row["month"]) == ("RS", month))


def falls_in(world, month):
    names = ("figure", "before_mw", "after_mw", "reason")
    return [tuple(each[name] for name in names) for each in forecast_of(world, month)["falls"]]


def test_the_forecast_has_the_ttc_where_every_hour_has_one(world):
    world.at("2026-12-10 09:00").office.post("/capacities", CAPACITIES)
    enter_ntc(world, "HU,RS,2027-04-10,200")
    ttcs = [forecast_of(world, f"2027-0{month}")["ttc_mw"] for month in (2, 3, 4)]
    assert (ttcs, falls_in(world, "2027-04")) == ([300, 280, None], [])


def test_a_fall_of_the_forecast_is_published_with_its_reason_whenever_that_comes(world):
    first = world.at("2026-12-10 09:00").office.post("/capacities", CAPACITIES)
    lower = "from,to,period,ttc,trm\nHU,RS,2027,{},100".format
    explained = world.office.post("/capacities?reason=Repairs.", lower(290))
    assert (first["unexplained_fall"], explained["unexplained_fall"]) == (None, None)
    repairs = [("TTC", 300, 290, "Repairs."), ("NTC", 200, 190, "Repairs.")]
    assert (falls_in(world, "2027-12"), falls_in(world, "2027-03")) == (repairs, [])
    row = {"from": "HU", "to": "RS", "period": "2027-03-10", "ntc_mw": 50}
    fall = world.office.post("/capacities", {"capacities": [row]})["unexplained_fall"]
    assert falls_in(world, "2027-03") == [("NTC", 190, 50, None)]
    world.office.put(f"/forecast/falls/{fall}/reason", {"reason": "A storm."})
    world.office.put("/forecast/falls/99/reason", {"reason": "A storm."}, expect="not_found")
    world.office.post("/capacities", {"capacities": [row | {"ntc_mw": 40}], "reason": "Ice."})
    assert falls_in(world, "2027-03") == [("NTC", 50, 40, "Ice."), ("NTC", 190, 50, "A storm.")]


def test_a_croatian_month_publishes_the_ntc_and_aac_behind_its_atc_for_good(world):
    enter_ntc(world.at("2026-11-10 09:00"), "HR,HU,2027,100", "HR,HU,2027-03-10,90")
    world.hold("HR-HU", "yearly", "2027", 90, {"a": [(30, 5)]})
    world.hold("HR-HU", "monthly", "2027-03", None, {"b": [(20, 5)]})
    enter_ntc(world, "HR,HU,2027,500")
    names = ("ntc_mw", "already_allocated_mw", "atc_mw")
    shown = (world.public.get(f"/auctions/HR-HU-{name}") for name in ("M-2027-03", "Y-2027"))
    assert [[each[name] for name in names] for each in shown] == [[90, 30, 60], [None, None, 90]]
    assert world.differences() == []
