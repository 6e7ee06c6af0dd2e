"""A year's plan: the shares of the NTC, the expected ATCs and each border's days off."""

from tests.service.steps import enter_ntc, tasks
from tests.world import iso

YEAR, JANUARY = "HU-RS-Y-2027", "HU-RS-M-2027-01"
SHARES = {"reserved_percent": [{"border": "RS", "monthly": 30, "daily": 20}]}


def plan_of(world, year, *borders, rows=slice(3)):
    dates = world.office.items(f"/long-term-dates?year={year}")
    return {"dates": dates[rows], "borders": borders}


def serbian_plan(world):
    enter_ntc(world.at("2026-10-01 09:00"), "HU,RS,2027,100", "RS,HU,2027-01,60")
    return plan_of(world, 2027, "RS")


def expected(auctions):
    return {each["id"]: each["expected_atc_mw"] for each in auctions}


def test_months_that_the_year_leaves_nothing_are_flagged_from_the_start(world):
    warnings = world.office.post("/long-term-dates", serbian_plan(world))["warnings"]
    assert f"offer 0 MW: 2, starting with {JANUARY}" in warnings[0]
    assert "no NTC for some of their hours: 2, starting with RS-HU-Y-2027" in warnings[1]
    listed = world.office.items("/auctions?to=RS&soonest_first=true")
    flags = [(each["expected_atc_mw"], each["offers_nothing"]) for each in listed]
    assert flags == [(100, False), (0, True), (0, True)]
    assert "expected_atc_mw" not in world.a.get(f"/auctions/{JANUARY}")
    assert tasks(world) == {JANUARY: "may_offer_nothing"}
    world.office.patch("/borders/RS", {"reserved_percent": {"monthly": 40}})
    assert world.office.get(f"/auctions/{JANUARY}")["expected_atc_mw"] == 40
    assert tasks(world) == {}


def test_a_preview_stores_nothing_and_comes_true(world):
    plan = serbian_plan(world) | SHARES
    previewed = expected(world.office.post("/long-term-dates/preview", plan)["auctions"])
    assert [previewed[code] for code in (YEAR, JANUARY, "RS-HU-M-2027-01")] == [50, 30, 48]
    assert world.office.items("/auctions") == []
    assert not any(border["reserved_percent"] for border in world.public.items("/borders"))
    world.office.post("/long-term-dates", plan)
    assert expected(world.office.items("/auctions")) == previewed
    again = world.office.post("/long-term-dates/preview", plan)["auctions"]
    assert expected(each for each in again if each["already_announced"]) == previewed
    assert world.at("2026-11-09 18:01").public.get(f"/auctions/{YEAR}")["atc_mw"] == 50
    world.a.bid(YEAR, (20, 5))
    world.at("2026-11-23 09:00").office.post(f"/auctions/{YEAR}/publish")
    assert world.at("2026-12-09 18:01").public.get(f"/auctions/{JANUARY}")["atc_mw"] == 60
    assert JANUARY not in tasks(world)
    path = f"/auctions/{JANUARY}/atc"
    world.office.put(path, {"atc_mw": 80}, expect={"missing_value"})
    assert world.office.put(path, {"atc_mw": 80, "reason": "No daily auctions."})["atc_mw"] == 80


def test_reserving_more_later_changes_no_atc_and_reserving_less_offers_a_rise(world):
    world.office.post("/long-term-dates", serbian_plan(world) | SHARES)
    world.at("2026-11-09 18:01").office.patch("/borders/RS", {"reserved_percent": {"daily": 40}})
    assert YEAR not in tasks(world)
    border = world.office.patch("/borders/RS", {"reserved_percent": {"daily": None}})
    assert (border["reserved_percent"], tasks(world)[YEAR]) == ({"monthly": 30}, "atc_outdated")


def test_shares_that_cannot_be_met_announce_nothing(world):
    plan = serbian_plan(world)
    for rows, code in (
        ([{"border": "RS", "monthly": 70, "daily": 31}], "bad_shares"),
        ([{"border": "SI", "monthly": 5}], "unknown_border"),
        ([{"border": "RS", "monthly": 5}] * 2, "repeated_row"),
    ):
        world.office.post("/long-term-dates", plan | {"reserved_percent": rows}, expect={code})
    assert world.office.items("/auctions") == []


def test_an_auction_that_opens_at_0_mw_is_urgent_unless_the_office_chose_that(world):
    enter_ntc(world.at("2026-12-01 09:00"), "HU,RS,2027,100", "RS,HU,2027,100")
    world.announce("HU-RS", "yearly", "2027", None)
    world.announce("HU-RS", "monthly", "2027-01", None)
    world.announce("RS-HU", "monthly", "2027-01", 0, reason="The line is out.")
    (task,) = (each for each in world.office.items("/tasks") if each["auction"])
    assert (task["auction"], task["code"], task["urgent"]) == (JANUARY, "offers_nothing", True)


def test_usual_dates_follow_a_borders_own_holidays_and_chosen_ones_stay(world):
    """Tuesday 15 August 2028 is a holiday in Austria alone."""
    plan = plan_of(world.at("2027-10-01 09:00"), 2028, "AT", "RS", rows=slice(9, 10))
    plan["dates"][0]["atc_day"] = "2028-08-08"
    assert "gate on 2028-08-14" in world.office.post("/long-term-dates", plan)["warnings"][-1]
    austrian, serbian = (world.public.get(f"/auctions/HU-{b}-M-2028-09") for b in ("AT", "RS"))
    assert (austrian["opens_at"], austrian["closes_at"], serbian["closes_at"]) == (
        iso("2028-08-08 12:00"),
        iso("2028-08-14 12:00"),
        iso("2028-08-15 12:00"),
    )
    plan["dates"][0]["period"] = "2028-10"
    warnings = world.office.post("/long-term-dates", plan)["warnings"]
    assert warnings[-1] == "2028-10: 2028-08-15 is a day off on the AT border."
    assert world.public.get("/auctions/HU-AT-M-2028-10")["closes_at"] == iso("2028-08-15 12:00")
