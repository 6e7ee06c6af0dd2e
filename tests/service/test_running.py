"""Announcing, scheduling, changing and clearing auctions."""

import pytest

from tests.service.steps import enter_ntc, schedule, scheduled
from tests.world import EIC, iso

CAPACITIES = "From;To;Period;TTC [MW];TRM [MW]\nHU;RS;2027;300;100\nHU;RS;2027-03;280;100\n"


def test_lowering_an_atc_needs_a_reason(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    world.office.put(f"/auctions/{auction}/atc", {"atc_mw": 90}, expect={"missing_value"})
    changed = world.office.put(f"/auctions/{auction}/atc", {"atc_mw": 90, "reason": "An outage."})
    assert changed["atc_mw"] == 90
    assert "An outage." in changed["notices"][0]["text"]


def test_a_year_is_planned_at_once_and_opens_with_the_proposed_atc(world):
    world.at("2026-10-01 09:00").office.post("/capacities", CAPACITIES)
    dates = world.office.items("/long-term-dates?year=2027")
    assert len(world.office.post("/long-term-dates", {"dates": dates})["announced"]) == 13 * 11
    assert world.office.post("/long-term-dates", {"dates": dates})["announced"] == []
    yearly = world.at("2026-11-09 18:01").public.get("/auctions/HU-RS-Y-2027")
    assert (yearly["status"], yearly["atc_mw"]) == ("open", 180)
    missing = {task["auction"] for task in world.office.items("/tasks") if task["code"] == "no_ntc"}
    assert "RS-HU-Y-2027" in missing


def test_a_moved_gate_is_announced_and_takes_sheets_until_then(world, band):
    body = {"closes_at": iso("2027-02-11 12:00"), "reason": "The portal was slow."}
    world.office.put(f"/auctions/{band}/gate", body)
    world.at("2027-02-11 11:00").a.bid(band, (10, 5))
    assert f"{band}: the gate has moved" in world.b.subjects()


def test_affiliates_share_one_cap(world):
    world.at("2027-02-10 09:00")
    for key, group in (("a", "Sample Group"), ("b", "sample group")):
        world.office.patch(f"/participants/{EIC[key]}", {"group": group})
    sheets = {"a": [(30, 9)], "b": [(30, 8)], "c": [(50, 7)]}
    won = world.hold("AT-HU", "monthly", "2027-03", 100, sheets)
    assert [world.held(won[key], "2027-03-01")[0] for key in "abc"] == [30, 10, 40]


def test_the_day_before_easter_covers_every_day_to_the_next_working_day(world):
    world.at("2027-03-20 08:00")
    row = {"from": "RS", "to": "HU", "period": "2027", "ntc_mw": 100}
    world.office.post("/capacities", {"capacities": [row]})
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
    world.announce("SK-HU", "daily", "2027-06-10", 50, expect="already_announced")


def test_switching_a_schedule_off_and_on_undoes_no_decision(world):
    scheduled(world, "RO")
    world.office.post("/auctions/RO-HU-D-2027-06-15/cancel", {"reason": "The line is out."})
    world.office.put("/auctions/RO-HU-D-2027-06-16/atc", {"atc_mw": 20, "reason": "An outage."})
    schedule(world, "RO", None)
    schedule(world, "RO", "daily")
    found = world.office.items("/auctions?from=RO&status=announced")
    later = {
        each["id"][-5:]: each["atc_mw"] for each in found if "15" <= each["period"][-2:] <= "17"
    }
    assert later == {"06-16": [20] * 24, "17-R2": None}


def test_a_change_of_schedule_leaves_no_day_without_an_auction(world):
    scheduled(world, "SK", "shadow")
    schedule(world.at("2027-06-11 11:00"), "SK", "daily")
    found = world.office.items("/auctions?from=SK&status=announced,open&period=2027-06")
    kinds = {each["period"][-2:]: each["timeframe"] for each in found}
    assert [kinds[day] for day in ("12", "13", "14", "15")] == ["shadow"] * 3 + ["daily"]


def test_the_schedule_follows_a_borders_directions(world):
    scheduled(world, "RO")
    by_hand = world.announce("HU-RO", "monthly", "2027-07", None)
    assert (
        by_hand
        in world.office.patch("/borders/RO", {"exports": False}, expect="direction_in_use")[
            "detail"
        ]
    )
    world.office.post(f"/auctions/{by_hand}/cancel", {"reason": "The direction closes."})
    world.office.patch("/borders/RO", {"exports": False})
    assert world.office.items("/auctions?to=RO&status=announced,open") == []
    world.office.patch("/borders/RO", {"exports": True})
    assert world.status("HU-RO-D-2027-06-10-R2") == "announced"


def test_a_planned_auction_gets_reduction_periods_and_an_earlier_opening(world):
    enter_ntc(world.at("2027-02-01 09:00"), "AT,HU,2027,100")
    path = f"/auctions/{world.announce('AT-HU', 'monthly', '2027-03', None, closes_at=None)}"
    reduction = {"start": iso("2027-03-08 06:00"), "end": iso("2027-03-09 06:00"), "atc_mw": 40}
    assert world.office.put(f"{path}/atc", {"reductions": [reduction]})["atc_mw"] is None
    dates = {"opens_at": iso("2027-02-02 12:00"), "closes_at": iso("2027-02-04 12:00")}
    world.office.put(f"{path}/gate", dates | {"reason": "A holiday."})
    now = world.at("2027-02-02 12:01").public.get(path)
    assert (now["status"], now["atc_mw"], now["reductions"]) == ("open", 100, [reduction])
    world.office.put(f"{path}/atc", {"reductions": []}, expect={"missing_value"})
    world.office.put(f"{path}/atc", {"atc_mw": 50, "reason": "An outage."})
    changed = world.office.put(f"{path}/atc", {"reductions": [], "reason": "Done."})
    assert (changed["atc_mw"], changed["reductions"]) == (50, [])


def test_a_cancelled_auction_takes_nothing_more_and_only_then_is_run_again(world, band):
    path, again = f"/auctions/{band}", {"closes_at": iso("2027-02-12 12:00")}
    world.office.post(f"{path}/rerun", again, expect="not_cancelled")
    world.office.post(f"{path}/cancel", {"reason": "A line has failed."})
    world.a.bid(band, (10, 5), expect="auction_cancelled")
    world.office.put(f"{path}/gate", again | {"reason": "Later."}, expect="auction_closed")
    world.wait(minutes=11)
    for step in ("clear", "publish"):
        world.office.post(f"{path}/{step}", expect="auction_cancelled")
    assert world.office.post(f"{path}/rerun", again)["status"] == "open"


def test_a_published_auction_is_final(world, band):
    path, reason = f"/auctions/{band}", {"reason": "Second thoughts."}
    world.a.bid(band, (10, 5))
    published = world.finish(band)
    world.office.post(f"{path}/cancel", reason, expect="already_published")
    world.office.put(f"{path}/atc", reason | {"atc_mw": 5}, expect="auction_closed")
    world.office.post(f"{path}/hold", expect="auction_finished")
    assert world.public.get(f"{path}/results") == published


def test_an_auction_that_never_had_an_atc_is_not_cleared(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", None)
    world.a.bid(auction, (10, 5), expect="not_open")
    world.let_time_pass(minutes=11)
    world.office.post(f"/auctions/{auction}/clear", expect="no_atc")


@pytest.mark.parametrize(
    ("now", "gate", "opening"),
    [
        ("2027-06-07 12:00", "2027-06-09 10:30", "2027-06-09 09:00"),
        ("2027-06-07 12:00", "2027-06-09 08:45", "2027-06-09 08:00"),
        ("2027-06-09 08:10", "2027-06-09 10:30", "2027-06-09 08:10"),
    ],
)
def test_a_day_that_is_run_again_waits_for_the_nominations(world, now, gate, opening):
    enter_ntc(world.at("2027-05-10 09:00"), "AT,HU,2027,400")
    world.hold("AT-HU", "monthly", "2027-06", 400, {"a": [(400, 1)]})
    world.at(now).announce("AT-HU", "daily", "2027-06-10", None, closes_at=None)
    path = "/auctions/AT-HU-D-2027-06-10"
    world.office.post(f"{path}/cancel", {"reason": "A slip."})
    again = world.office.post(f"{path}/rerun", {"closes_at": iso(gate)})
    assert again["opens_at"][:16] == iso(opening)[:16]
    world.at(gate)
    assert world.public.get(f"{path}-R2")["atc_mw"] == [400] * 24


def test_a_day_that_is_run_again_keeps_only_an_atc_that_the_office_chose(world):
    scheduled(world, "RO")
    world.office.put("/auctions/HU-RO-D-2027-06-10/atc", {"atc_mw": 20, "reason": "An outage."})
    enter_ntc(world.at("2027-06-09 09:10"), "RO,HU,2027,150", "HU,RO,2027,150")
    for way, mw in (("RO-HU", 150), ("HU-RO", 20)):
        path = f"/auctions/{way}-D-2027-06-10"
        world.office.post(f"{path}/cancel", {"reason": "A slip."})
        again = world.office.post(f"{path}/rerun", {"closes_at": iso("2027-06-09 11:00")})
        assert again["atc_mw"] == [mw] * 24


def test_a_day_with_no_long_term_rights_opens_at_once(world):
    enter_ntc(world.at("2027-06-07 12:00"), "AT,HU,2027,400")
    day = world.announce("AT-HU", "daily", "2027-06-10", None, closes_at=iso("2027-06-09 10:00"))
    assert world.status(day) == "open"


def test_a_day_off_moves_no_auction_to_before_the_nominations(world):
    enter_ntc(world.at("2027-05-10 09:00"), "AT,HU,2027,400", "HU,AT,2027,400")
    world.hold("AT-HU", "monthly", "2027-06", 400, {"a": [(400, 1)]})
    schedule(world.at("2027-06-07 12:00"), "AT", "daily")
    day_off = {"country": "HU", "day": "2027-06-09", "name": "A rest day"}
    (warning,) = world.at("2027-06-08 08:30").office.post("/days-off", day_off)["warnings"]
    assert "Gates that stay on this day off" in warning
    auction = world.at("2027-06-09 09:05").public.get("/auctions/AT-HU-D-2027-06-10")
    assert (auction["status"], auction["atc_mw"]) == ("open", [400] * 24)


def test_a_band_that_is_run_again_takes_what_is_free_then(world):
    enter_ntc(world.at("2026-11-10 09:00"), "HU,RS,2027,400")
    path = f"/auctions/{world.announce('HU-RS', 'yearly', '2027', None)}"
    world.office.post(f"{path}/cancel", {"reason": "The shares are missing."})
    world.office.patch("/borders/RS", {"reserved_percent": {"monthly": 30, "daily": 20}})
    dates = {"opens_at": iso("2026-11-18 09:00"), "closes_at": iso("2026-11-20 12:00")}
    assert world.office.post(f"{path}/rerun", dates)["atc_mw"] == 200
