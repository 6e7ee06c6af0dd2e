"""Nominating everything in full: at one request, or by default."""

import pytest

from tests.service.awards import win
from tests.world import EIC, iso

MONDAY, TUESDAY = "2027-03-08", "2027-03-09"


@pytest.fixture
def rights(world):
    """a holds March in both directions with Serbia, and to Croatia, where it has no partner."""
    world.partner("a", "RS")
    world.at("2027-02-10 09:00")
    won = {
        way: win(world, way, "monthly", "2027-03", "743")["a"]
        for way in ("HU-RS", "RS-HU", "HR-HU")
    }
    world.at("2027-02-23 09:00").pay_all()
    return won


def nominated(world, day):
    listed = world.a.get(f"/nominations?day={day}")["items"]
    return {each["cai"][:5]: sum(each["nominated_mw"]) for each in listed if each["by_partner"]}


def test_a_default_nominates_an_hour_before_the_deadline_what_nobody_has(world, rights):
    world.at("2027-03-08 00:00")
    for way in ("HU/RS", "RS/HU"):
        world.a.put(f"/default-nominations/{way}")
    deadline = world.nominate("a", rights["RS-HU"], TUESDAY, 0)["deadline"]
    assert deadline == iso(f"{MONDAY} 08:00")
    assert nominated(world.at(f"{MONDAY} 06:59"), TUESDAY) == {"RS-HU": 0}
    assert nominated(world.at(f"{MONDAY} 07:01"), TUESDAY) == {"HU-RS": 24, "RS-HU": 0}
    world.nominate("a", rights["HU-RS"], TUESDAY, [1] * 12 + [0] * 12)
    world.a.delete("/default-nominations/HU/RS")
    world.at("2027-03-12 18:00")
    assert nominated(world, TUESDAY) == {"HU-RS": 12, "RS-HU": 0}
    # Friday's deadline is that of the weekend and of a holiday on Monday too.
    assert [nominated(world, f"2027-03-{day}") for day in range(13, 18)] == [{"RS-HU": 24}] * 4 + [
        {}
    ]
    assert world.a.get("/default-nominations")["items"] == [
        {"from": "RS", "to": "HU", "border": "RS", "partner": None}
    ]
    assert world.differences() == []


def test_a_default_that_fails_says_so_once_and_holds_up_no_other(world, rights):
    world.at("2027-03-08 00:00")
    warned = [
        bool(world.a.put(f"/default-nominations/{way}")["warnings"]) for way in ("HU/RS", "HR/HU")
    ]
    assert warned == [False, True]
    world.at(f"{MONDAY} 07:10").at(f"{MONDAY} 18:00")
    assert nominated(world, TUESDAY) == {"HU-RS": 24}
    (told,) = (each for each in world.a.items("/messages") if "failed" in each["subject"])
    assert f"{rights['HR-HU']}, {TUESDAY}: Nominating" in told["body"]
    assert len(world.a.items("/events?type=nomination.default_failed")) == 1


def test_a_right_that_is_restored_within_the_last_hour_is_nominated_then(world, rights):
    world.at(f"{MONDAY} 00:00").a.put("/default-nominations/HU/RS")
    cut = world.curtail("HU-RS", f"{TUESDAY} 00:00", "2027-03-10 00:00", 0)["id"]
    assert nominated(world.at(f"{MONDAY} 07:10"), TUESDAY) == {}
    world.office.post(f"/curtailments/{cut}/reverse", {"reason": "The line is mended."})
    assert nominated(world.at(f"{MONDAY} 07:11"), TUESDAY) == {"HU-RS": 24}


def test_a_right_that_is_won_within_the_last_hour_is_nominated_at_once(world):
    world.partner("a", "AT")
    world.a.put("/default-nominations/AT/HU", {"partner": EIC["a"]})
    world.at(f"{MONDAY} 15:00").hold("AT-HU", "daily", TUESDAY, 5, {"a": [(1, "1.00", 1)]})
    world.wait(seconds=1)
    assert nominated(world, TUESDAY) == {"AT-HU": 1}


def test_one_request_nominates_all_that_is_due_and_names_what_cannot_be(world, rights):
    world.at(f"{MONDAY} 07:00").nominate("a", rights["RS-HU"], TUESDAY, 0)
    done = world.a.post("/nominations/in-full", {"days": [TUESDAY]})
    assert [each["cai"] for each in done["items"]] == [rights["HU-RS"]]
    assert [rights["HR-HU"] in each for each in done["warnings"]] == [True]
    assert nominated(world, TUESDAY) == {"HU-RS": 24, "RS-HU": 0}
    assert {each["day"] for each in world.a.post("/nominations/in-full")["items"]} == {"2027-03-10"}
    assert world.a.post("/nominations/in-full")["items"] == []
