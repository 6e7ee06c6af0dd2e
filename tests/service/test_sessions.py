"""Intraday sessions."""

import pytest

from tests.service.test_products import ntc
from tests.world import EIC, iso

DAY = "2027-03-10"
NIGHT = {"opens": "19:30", "closes": "20:00", "hours": "00-08"}
DAYTIME = {"opens": "05:00", "closes": "05:30", "hours": "08-16"}
CODE = f"HU-RS-I-{DAY}T08-16"


def hold_sessions(world, *sessions, **options):
    return world.office.put("/borders/RS/sessions", {"sessions": sessions}, **options)


def pending(world):
    listed = world.public.items("/auctions?timeframe=intraday&from=HU&status=announced,open")
    return {each["id"]: each["closes_at"] for each in listed}


def test_sessions_are_announced_for_each_day_and_follow_a_change(world):
    assert hold_sessions(world.at("2027-03-09 09:00"), DAYTIME, NIGHT)["sessions"] == [
        NIGHT,
        DAYTIME,
    ]
    assert pending(world) == {
        f"HU-RS-I-{DAY}T00-08": iso("2027-03-09 20:00"),
        CODE: iso(f"{DAY} 05:30"),
        "HU-RS-I-2027-03-11T00-08": iso(f"{DAY} 20:00"),
        "HU-RS-I-2027-03-11T08-16": iso("2027-03-11 05:30"),
    }
    world.announce("HU-RS", "intraday", f"{DAY}T07-09", 5, expect="already_announced")
    world.announce("HU-RS", "intraday", f"{DAY}T16-24", 5)
    hold_sessions(world, DAYTIME | {"closes": "06:00"})
    assert pending(world.at(f"{DAY} 00:01")) == {
        f"{CODE}-R2": iso(f"{DAY} 06:00"),
        "HU-RS-I-2027-03-11T08-16-R2": iso("2027-03-11 06:00"),
        "HU-RS-I-2027-03-12T08-16": iso("2027-03-12 06:00"),
    }
    hold_sessions(world)
    assert pending(world) == {}


@pytest.mark.parametrize(
    "sessions",
    [(NIGHT, DAYTIME | {"hours": "07-16"}), (DAYTIME | {"closes": "07:00"},)],
    ids=["overlapping", "too late to nominate"],
)
def test_sessions_that_cannot_work_are_refused(world, sessions):
    hold_sessions(world, *sessions, expect={"bad_session"})


def test_a_session_needs_a_rulebook_for_sessions_and_no_other_auction_takes_one(world):
    for timeframe, rulebook in (("intraday", "eu-daily"), ("daily", "eu-intraday")):
        world.announce("HU-RS", timeframe, DAY, 5, {"unsuitable_rulebook"}, rulebook=rulebook)


def test_a_session_sells_what_nominations_leave_with_netting_and_is_cut_first(world):
    world.secure("a", "b", "c").at("2027-03-09 09:00")
    for way, key, mw in (("HU-RS", "a", 70), ("RS-HU", "b", 25)):
        ntc(world, DAY, 100, way)
        day = {key: [(100, "1.00", hour) for hour in range(1, 25)]}
        cai = world.hold(way, "daily", DAY, None, day, rulebook="eu-daily")[key]
        world.nominate(key, cai, DAY, mw, partner=EIC[key])
    hold_sessions(world, DAYTIME)
    session = world.at(f"{DAY} 05:01").public.get(f"/auctions/{CODE}")
    assert (session["atc_mw"], session["start"]) == ([100 - 70 + 25] * 8, iso(f"{DAY} 08:00"))
    sheet = "hour,mw,price\n1,60,3.00\n15:00-16:00,60,2.00\n"
    for outside in ("9", "07:00-08:00"):
        world.c.put(f"/auctions/{CODE}/sheet", f"{sheet}{outside},1,1\n", expect={"no_such_hour"})
    world.c.put(f"/auctions/{CODE}/sheet", sheet)
    cai, won = f"{CODE}-001", [55, 0, 0, 0, 0, 0, 0, 55]
    assert world.at(f"{DAY} 06:50").held(cai, DAY) == won
    assert world.nominate("c", cai, DAY, won, partner=EIC["c"])["deadline"] == iso(f"{DAY} 07:00")
    world.at(f"{DAY} 07:00").nominate("c", cai, DAY, 0, "deadline_passed", partner=EIC["c"])
    unnetting = world.curtail(
        "RS-HU", f"{DAY} 15:00", f"{DAY} 16:00", 5, "/curtailments/preview", emergency=True
    )
    assert any("exceed the NTC by up to 20 MW" in each for each in unnetting["warnings"])
    cuts = world.curtail("HU-RS", f"{DAY} 15:00", f"{DAY} 16:00", 100, emergency=True)["cuts"]
    assert [(cut["cai"], cut["mwh"], cut["compensation"]) for cut in cuts] == [(cai, 25, "50.00")]
    assert [row["amount"] for row in world.c.get(f"/awards?period={DAY}")["items"]] == [
        *("165.00", "110.00")
    ]
    asked = f"/OWSMP/getauctions?corridor=HU-RS&horizon=Intraday&fromdate={DAY}"
    (listed,) = world.client().get(asked).json
    bids = world.client().get(f"/OWSMP/getbids?auctionid={listed['identification']}").json
    assert [each["productHour"] for each in bids] == ["08:00-09:00", "15:00-16:00"]
    _, invoice = world.at("2027-04-15 09:00").invoices("c")
    assert (invoice["net"], world.differences()) == ("275.00", [])


@pytest.mark.parametrize(("day", "count"), [("2027-03-28", 28), ("2027-10-31", 36)])
def test_a_session_follows_the_clock_change(world, day, count):
    code = world.announce("HU-RS", "intraday", f"{day}T00-08", 5, minutes=15)
    assert len(world.public.get(f"/auctions/{code}")["atc_mw"]) == count


def test_a_sessions_hours_of_the_day_are_not_taken_for_its_quarter_hours(world):
    world.at("2027-03-09 15:00").announce("HU-RS", "intraday", f"{DAY}T08-16", 5, minutes=15)
    world.b.bid(CODE, *((5, "1.00", hour) for hour in range(9, 17)), expect={"wrong_resolution"})


def test_swapped_times_bring_a_warning_and_their_correction_replaces_what_has_no_sheet(world):
    world.secure("b").at("2027-03-09 15:00")
    swapped = NIGHT | {"opens": "20:00", "closes": "19:30"}
    (warning,) = hold_sessions(world, swapped)["warnings"]
    assert "from 2027-03-08 20:00 CET to 2027-03-09 19:30 CET" in warning
    world.office.put(f"/auctions/RS-HU-I-{DAY}T00-08/atc", {"atc_mw": 5})
    (warning,) = hold_sessions(world, NIGHT)["warnings"]
    assert warning == f"These keep their former times: RS-HU-I-{DAY}T00-08."
    assert pending(world)[f"HU-RS-I-{DAY}T00-08-R2"] == iso("2027-03-09 20:00")
