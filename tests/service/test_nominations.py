"""Partners, nominations, and their matching with the neighbour's schedules."""

import pytest

from app.usecases import nominations
from tests.kept_fixtures import kept_fixture
from tests.service.awards import win
from tests.world import EIC, places

DAY = "2027-03-10"


@kept_fixture
def cai(world):
    world.at("2026-12-01 09:00").partner("a", "RS")
    return world.at("2027-02-10 09:00").hold("HU-RS", "monthly", "2027-03", 90, {"a": [(30, 5)]})[
        "a"
    ]


def neighbour(world, border, rows, **query):
    table = "cai,day,hour,mw,from,to\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    return world.office.post(
        "/neighbour-schedules", table, query_string={"border": border, **query}
    )


@pytest.fixture
def shared_cai(world):
    """20 MW, nominated half and half with two partners."""
    world.at("2026-12-01 09:00").partner("a", "HR")
    world.partner("a", "HR", partner=EIC["e"], additional=True)
    cai = world.hold("HR-HU", "monthly", "2027-03", 90, {"a": [(20, 5)]})["a"]
    for key in "ae":
        world.nominate("a", cai, DAY, 10, partner=EIC[key])
    return cai


def test_a_holder_nominates_what_it_holds_until_the_deadline(world, cai):
    assert world.nominate("a", cai, DAY, 30)["by_partner"] == {EIC["a"]: [30] * 24}
    refusal = world.nominate("a", cai, DAY, [31] + [0] * 23, expect={"above_held"})
    assert "until 2027-03-10 01:00 CET, 31 MW" in refusal["errors"][0]["message"]
    world.nominate("a", cai, "2027-03-28", [1] * 24, expect={"bad_value"})
    world.nominate("b", cai, DAY, 1, expect="not_found")
    world.at("2027-03-09 07:59").a.post("/nominations", f"CAI;Nap;Óra;MW\n{cai};2027.03.10.;2;7\n")
    world.at("2027-03-09 08:00").nominate("a", cai, DAY, 1, expect="deadline_passed")
    assert world.a.get(f"/nominations?day={DAY}")["items"][0]["counted_mw"][:3] == [0, 7, 0]


def test_nominating_needs_a_balance_group_and_a_registered_partner(world, cai):
    world.nominate("a", cai, DAY, 5, partner=EIC["b"], expect={"partner_missing"})
    world.office.patch(f"/participants/{EIC['a']}", {"brp_eic": None})
    world.nominate("a", cai, DAY, 5, expect="balance_group_missing")


def test_a_partner_is_exclusive_and_registered_five_working_days_ahead(world):
    months = {
        "border": "RS",
        "partner": EIC["e"],
        "first_month": "2027-03",
        "last_month": "2027-03",
    }
    world.at("2027-02-22 23:00").a.post("/partners", months)
    world.b.post("/partners", months, expect="partner_taken")
    world.a.post("/partners", months | {"partner": EIC["d"]}, expect="partner_exists")
    world.a.post(
        "/partners", months | {"partner": EIC["d"], "additional": True}, expect={"one_partner_only"}
    )
    late = world.at("2027-02-23 00:00").c.post(
        "/partners", months | {"border": "RO"}, expect="deadline_passed"
    )
    assert "2027-04" in late["detail"]


def test_croatian_monthly_rights_are_shared_among_several_partners(world):
    world.at("2026-12-01 09:00").partner("a", "HR")
    world.partner("a", "HR", partner=EIC["e"], additional=True)
    cai = world.hold("HR-HU", "monthly", "2027-03", 90, {"a": [(30, 5)]})["a"]
    world.nominate("a", cai, DAY, 20, expect={"partner_missing"})
    world.nominate("a", cai, DAY, 20, partner=EIC["a"])
    world.nominate("a", cai, DAY, 11, partner=EIC["e"], expect={"above_held"})
    assert world.nominate("a", cai, DAY, 10, partner=EIC["e"])["counted_mw"] == [30] * 24


def test_where_the_neighbour_names_partners_each_is_matched_by_itself(world, shared_cai):
    table = "cai,day,hour,mw,partner\n" + "".join(
        f"{shared_cai},{DAY},{hour},20,{EIC['a']}\n" for hour in range(1, 25)
    )
    world.office.post("/neighbour-schedules", table, query_string={"border": "HR"})
    (use,) = world.a.get(f"/nominations?day={DAY}")["items"]
    assert (use["status"], use["counted_mw"]) == ("mismatched", [10] * 24)
    hour = world.a.get(f"/portfolio?from=HR&to=HU&period={DAY}")["items"][0]
    assert (hour["nominated"], hour["counted"], world.differences()) == (20, 10, [])


def test_after_a_sale_a_shared_nomination_is_lowered_a_partner_at_a_time(world, shared_cai):
    world.sell("a", shared_cai, "b", "2027-03-08", 15)
    world.nominate("a", shared_cai, DAY, 11, partner=EIC["a"], expect={"above_held"})
    world.nominate("a", shared_cai, DAY, 0, partner=EIC["a"])
    assert world.nominate("a", shared_cai, DAY, 5, partner=EIC["e"])["nominated_mw"] == [5] * 24


def test_the_lower_figure_counts_and_the_other_direction_nothing(world, cai):
    world.nominate("a", cai, DAY, 20)
    hours = [(1, 25, "HU", "RS"), (2, 15, "HU", "RS"), (3, 20, "RS", "HU")]
    assert neighbour(world, "RS", [(cai, DAY, *hour) for hour in hours]) == {
        "mismatched": 1,
        "warnings": [],
    }
    assert world.a.get(f"/nominations?day={DAY}")["items"][0]["counted_mw"][:4] == [20, 15, 0, 0]
    assert world.a.subjects()[0] == "Nomination mismatched"


def test_only_a_mismatched_shadow_nomination_is_corrected_after_half_past_two(world):
    cai = world.at("2027-03-09 12:00").hold("SK-HU", "shadow", DAY, 9, {"a": [(9, 1, 1)]})["a"]
    world.nominate("a", cai, DAY, [5] + [0] * 23, partner=EIC["c"])
    corrected = [8] + [0] * 23
    world.at("2027-03-09 14:45").nominate(
        "a", cai, DAY, corrected, partner=EIC["c"], expect="deadline_passed"
    )
    neighbour(world, "SK", [(cai, DAY, 1, 8, "", "")])
    assert world.nominate("a", cai, DAY, corrected, partner=EIC["c"])["status"] == "matched"


def test_unused_capacity_and_netting_feed_the_daily_atc(world, cai):
    back = world.hold("RS-HU", "monthly", "2027-03", 90, {"a": [(25, 5)]})["a"]
    world.office.post("/capacities", "from,to,period,ntc\nHU,RS,2027,100\n")
    world.nominate("a", cai, DAY, [10] * 12 + [30] * 12)
    world.nominate("a", back, DAY, 25)
    path = f"/capacities/proposal?from=HU&to=RS&timeframe=daily&period={DAY}"
    assert world.at("2027-03-09 07:59").office.get(path)["atc_mw"] == [70] * 24
    assert world.at("2027-03-09 08:00").office.get(path)["atc_mw"] == [115] * 12 + [95] * 12


def test_rights_from_a_late_fallback_can_be_nominated_for_an_hour(world):
    cai = win(world.at("2027-06-09 14:45"), "SK-HU", "shadow", "2027-06-10", "5.00", hour=1)["a"]
    mw = [1] + [0] * 23
    world.at("2027-06-09 15:44").nominate("a", cai, "2027-06-10", mw, partner=EIC["c"])
    world.at("2027-06-09 15:46").nominate(
        "a", cai, "2027-06-10", mw, partner=EIC["c"], expect="deadline_passed"
    )


def test_a_new_exclusive_partner_replaces_the_old_ones_nomination(world):
    old = world.at("2026-12-01 09:00").partner("a", "RS")
    cai = world.hold("HU-RS", "monthly", "2027-03", 60, {"a": [(30, 1)]})["a"]
    world.nominate("a", cai, "2027-03-10", 10)
    world.a.delete(f"/partners/{old['id']}")
    world.partner("a", "RS", partner=EIC["e"])
    assert world.nominate("a", cai, "2027-03-10", 10)["counted_mw"] == [10] * 24


def test_matching_warns_when_a_daily_atc_rests_on_other_figures(world):
    world.at("2026-12-01 09:00").partner("a", "RS")
    cai = world.hold("HU-RS", "monthly", "2027-03", 60, {"a": [(30, 1)]})["a"]
    world.nominate("a", cai, "2027-03-10", 30)
    daily = world.at("2027-03-09 09:00").announce("HU-RS", "daily", "2027-03-10", 30)
    table = f"cai,day,hour,mw\n{cai},2027-03-10,1,30\n"
    assert daily in world.office.post("/neighbour-schedules?border=RS", table)["warnings"][0]


def test_a_day_is_due_early_where_a_neighbours_holiday_comes_before_it(world):
    world.at("2027-11-10 09:00")
    for way in ("AT-HU", "HU-RS"):
        world.hold(way, "monthly", "2027-12", 10, {"a": [(5, 1)]})
    due = nominations.due_next(world.at("2027-12-06 09:00").call_of("a"))
    days = {(use.right.direction.border, use.day.day) for use in due}
    assert days == {("AT", 8), ("AT", 9), ("RS", 8)}


def test_a_table_gets_all_its_faults_at_once_each_at_its_row(world, cai):
    rows = [
        f"{cai},{DAY},1,30,",
        f"{cai},{DAY},2,31,",
        f"{cai}X,{DAY},1,5,",
        f"{cai},2027-04-01,1,5,",
        f"{cai},2027-03-11,1,many,",
        f"{cai},2027-03-12,1,40,{EIC['b']}",
        f"{cai},2027-03-01,1,5,",
    ]
    table = "\n".join(["cai,day,hour,mw,partner", *rows])
    refusal = world.at("2027-03-01 09:00").a.post("/nominations", table, expect=422)
    assert places(refusal) == [
        (3, "mw", "above_held"),
        (4, "cai", "unknown_cai"),
        (5, "day", "outside_right"),
        (6, "mw", "not_a_number"),
        (7, "partner", "partner_missing"),
        (7, "mw", "above_held"),
        (8, None, "deadline_passed"),
    ]
    assert world.a.get(f"/nominations?day={DAY}")["items"][0]["status"] == "not_nominated"


def test_several_faults_keep_the_code_of_the_first(world, cai):
    days = [{"cai": cai, "day": "2027-03-01", "mw": 5}, {"cai": cai, "day": DAY, "mw": 31}]
    body = {"nominations": days}
    refusal = world.at("2027-03-01 09:00").a.post("/nominations", body, expect="deadline_passed")
    assert [fault["code"] for fault in refusal["errors"]] == ["deadline_passed", "above_held"]
