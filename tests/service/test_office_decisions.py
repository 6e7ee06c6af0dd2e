"""What the office decides stays decided, and what needs a decision is put before it."""

from app.domain.access import TIMER
from app.usecases.frame.service import Call
from app.usecases.operations import timed
from tests.service.test_timed_work import let_time_pass
from tests.world import EIC, iso

DAILY = "AT-HU-D-2027-06-10"


def enter_ntc(world, *rows):
    return world.office.post("/capacities", "\n".join(["from,to,period,ntc", *rows]))["warnings"]


def schedule(world, border, timeframe):
    world.office.put(f"/borders/{border}/schedule", {"timeframe": timeframe})


def scheduled(world, border, timeframe="daily"):
    enter_ntc(world.at("2027-06-09 07:00"), f"{border},HU,2027,100", f"HU,{border},2027,100")
    schedule(world, border, timeframe)


def tasks(world):
    found = world.office.items("/tasks")
    return {task["auction"]: task["code"] for task in found if task["auction"]}


def test_an_auction_that_a_lower_ntc_oversells_waits_for_the_office(world):
    scheduled(world, "AT")
    world.at("2027-06-09 09:10").a.bid(DAILY, (100, 2, 1))
    (warning,) = enter_ntc(world, "AT,HU,2027-06-10,10")
    assert warning.startswith(f"{DAILY}: It offers more than the 10 MW free")
    assert tasks(world.at("2027-06-09 10:05")) == {DAILY: "atc_outdated"}
    assert (world.status(DAILY), world.status("HU-AT-D-2027-06-10")) == ("closed", "published")
    world.curtail("AT-HU", "2027-06-10 00:00", "2027-06-11 00:00", 10)
    assert world.finish(DAILY)["intervals"][0]["allocated_mw"] == 10
    assert tasks(world) == {}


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


def test_catching_up_sells_nothing_that_has_been_delivered(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 10)
    world.a.bid(auction, (10, 50, 1))
    world.office.post(f"/auctions/{auction}/fallback")
    let_time_pass(world, days=3)
    timed.tick(Call(world.service, TIMER))
    assert (world.status(auction), tasks(world)) == ("closed", {auction: "delivery_begun"})
    assert world.office.post(f"/auctions/{auction}/publish", expect=409)["code"] == "delivery_over"
    assert world.a.items("/rights") == []


def test_a_held_daily_result_leaves_time_for_a_paper_sheet(world):
    auction = world.at("2027-06-09 09:50").announce("AT-HU", "daily", "2027-06-10", 10)
    assert world.office.post(f"/auctions/{auction}/hold")["hold"] == "office"
    origin = {"participant": EIC["a"], "received_at": iso("2027-06-09 09:59")}
    world.at("2027-06-09 10:05").office.post(f"/auctions/{auction}/clear")
    world.office.post(
        f"/auctions/{auction}/paper-sheets", "hour,mw,price\n1,5,1", query_string=origin
    )
    assert tasks(world.at("2027-06-09 10:10")) == {auction: "publish"}
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 5


def test_a_paper_sheet_under_the_wrong_name_is_struck_out(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 40)
    online = world.a.bid(auction, (10, 5))["receipt"]
    path, origin = f"/auctions/{auction}", {"participant": EIC["a"]}
    origin["received_at"] = world.now().isoformat()
    slip = world.office.post(f"{path}/paper-sheets", "mw,price\n7,9", query_string=origin)[
        "receipt"
    ]
    world.wait(minutes=11)
    assert world.office.get(f"{path}/review")["intervals"][0]["allocated_mw"] == 0
    world.office.post(f"{path}/paper-entries/{online}/strike", {"reason": "No."}, expect=404)
    world.office.post(f"{path}/paper-entries/{slip}/strike", {"reason": "It was b's."})
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 10
    assert [bool(e["struck_at"]) for e in world.auditor.items(f"{path}/paper-entries")] == [True]
    assert f"{auction}: a paper entry is struck out" in world.a.subjects()
    assert world.differences() == []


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
    assert by_hand in world.office.patch("/borders/RO", {"exports": False}, expect=409)["detail"]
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
    world.office.put(f"{path}/atc", {"reductions": []}, expect=422)
    world.office.put(f"{path}/atc", {"atc_mw": 50, "reason": "An outage."})
    changed = world.office.put(f"{path}/atc", {"reductions": [], "reason": "Done."})
    assert (changed["atc_mw"], changed["reductions"]) == (50, [])


def test_an_auction_that_one_price_cancelled_is_listed_until_it_is_run_again(world):
    auction = world.at("2027-02-10 09:00").announce("HR-HU", "monthly", "2027-03", 10)
    for key in "ab":
        getattr(world, key).bid(auction, (10, 5))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{auction}/publish")
    assert tasks(world) == {auction: "rerun"}
    world.office.post(f"/auctions/{auction}/rerun", {"closes_at": iso("2027-02-12 12:00")})
    assert tasks(world) == {}


def test_an_early_complaint_gets_the_regulators_deadline_at_publication(world):
    auction = world.at("2027-02-12 09:00").announce("AT-HU", "monthly", "2027-03", 10)
    world.a.post("/complaints", {"auction": auction, "text": "Too short."})
    world.finish(auction)
    assert world.a.items("/complaints")[0]["regulator_by"] == "2027-02-15"


def test_a_deposit_is_not_returned_while_it_secures_bids(world):
    path = f"/participants/{EIC['c']}/deposit"
    world.at("2027-06-09 09:00").finance.post(path, {"amount": "10001", "booked_on": "2027-06-01"})
    auction = world.announce("SK-HU", "daily", "2027-06-10", 10)
    world.c.bid(auction, (5, 1, 1))
    back = {"amount": "-1", "booked_on": "2027-06-09"}
    world.finance.post(path, back)
    assert world.finance.post(path, back, expect=409)["code"] == "deposit_in_use"
    world.finish(auction)
    world.finance.post(path, back)
