"""Sheets that the office received on paper and enters itself."""

import pytest

from tests.service.steps import mw_in_force, tasks
from tests.world import EIC, iso


def paper(world, auction, key, at, content, **options):
    origin = {"participant": EIC[key], "received_at": iso(at)}
    path = f"/auctions/{auction}/paper-sheets"
    return world.office.post(path, content, query_string=origin, **options)


def test_a_faulty_paper_sheet_is_entered_and_void(world, band):
    world.wait(minutes=5)
    entered = paper(world, band, "c", "2027-02-10 09:02", "mw,price\n50,18000\n15,7900\n")
    assert "50 MW is too much" in entered["breaches"][0]
    assert world.c.get(f"/auctions/{band}/sheet")["channel"] == "paper"
    assert [bid["outcome"] for bid in world.finish(band)["intervals"][0]["bids"]] == ["invalid"] * 2


@pytest.mark.parametrize(("on_paper", "won"), [(10, 10), (11, 0)])
def test_a_differing_paper_sheet_excludes_both_and_a_copy_counts_once(world, band, on_paper, won):
    world.a.bid(band, (10, 5))
    world.wait(minutes=11)
    reviewed = world.office.get(f"/auctions/{band}/review")["id"]
    paper(world, band, "a", "2027-02-10 09:20", "mw,price\n10,5\n", expect={"future_time"})
    paper(world, band, "a", "2027-02-10 09:10:30", "mw,price\n10,5\n", expect="outside_window")
    paper(world, band, "a", "2027-02-10 09:05", f"mw,price\n{on_paper},5\n")
    world.office.post(f"/auctions/{band}/publish", {"result": reviewed}, expect="result_changed")
    assert world.finish(band)["intervals"][0]["allocated_mw"] == won
    assert world.differences() == []


def test_the_sender_is_told_when_a_later_sheet_outranks_the_paper_one(world, replaceable):
    online = world.at("2027-02-10 09:05").a.bid(replaceable, (10, 5))
    paper(world, replaceable, "a", "2027-02-10 09:02", "mw,price\n20,5\n")
    assert online["receipt"] in world.a.items("/messages")[0]["body"]
    assert mw_in_force(world, replaceable) == [10]


def test_a_paper_sheet_is_judged_as_of_its_receipt(world, march):
    auction = world.at("2027-02-26 23:55").announce("HU-RO", "monthly", "2027-04", 50)
    origin = {"participant": EIC["a"], "received_at": iso("2027-02-26 23:58")}
    path = f"/auctions/{auction}/paper-sheets"
    world.at("2027-02-27 08:00").office.post(path, "mw,price\n5,1\n", query_string=origin)
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 5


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
    world.office.post(
        f"{path}/paper-entries/{online}/strike", {"reason": "No."}, expect="not_found"
    )
    world.office.post(f"{path}/paper-entries/{slip}/strike", {"reason": "It was b's."})
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 10
    assert [bool(e["struck_at"]) for e in world.auditor.items(f"{path}/paper-entries")] == [True]
    assert f"{auction}: a paper entry is struck out" in world.a.subjects()
    assert world.differences() == []


@pytest.mark.parametrize("entered", ["before clearing", "after clearing"])
@pytest.mark.parametrize(("kind", "mw"), [("sheets", 7), ("withdrawals", 0)])
def test_standing_bids_give_way_to_a_paper_entry_until_it_is_struck_out(world, entered, kind, mw):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 50)
    path, origin = f"/auctions/{auction}", {"participant": EIC["a"]}
    origin["received_at"] = iso("2027-06-09 10:00")
    standing = world.a.put("/standing-bids/SK/HU", "mw,price\n10,2\n")
    world.b.put("/standing-bids/SK/HU", "mw,price\n20,3\n")
    for step in ("hold", "fallback"):
        world.office.post(f"{path}/{step}")
    world.wait(minutes=1)

    def sold():
        world.office.post(f"{path}/clear")
        return world.office.get(f"{path}/review")["intervals"][0]["allocated_mw"]

    if entered == "after clearing":
        assert sold() == 30
    if kind == "sheets":
        slip = paper(world, auction, "a", "2027-06-09 10:00", "hour,mw,price\n1,7,9\n")
    else:
        slip = world.office.post(f"{path}/paper-withdrawals", origin)
    assert sold() == 20 + mw
    world.office.post(f"{path}/paper-entries/{slip['receipt']}/strike", {"reason": "It was c's."})
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 30
    assert world.a.get(f"{path}/sheet")["receipt"] == standing["receipt"]
    assert world.differences() == []


@pytest.mark.parametrize(
    ("published", "code"), [(False, "outside_window"), (True, "auction_finished")]
)
def test_a_late_paper_sheet_is_archived_once_and_takes_no_part(world, band, published, code):
    world.a.bid(band, (10, 5))
    world.wait(minutes=30)
    if published:
        world.finish(band)
    late = b"mw,price\n20,9\n"
    for _ in range(2):
        refusal = paper(world, band, "a", "2027-02-10 09:15", late, expect=code)
    assert "This entry is archived" in refusal["detail"]
    told, kept = world.a.items("/messages?topic=refusal")
    assert told["subject"] == f"{band}: your paper sheet does not count"
    assert "2027-02-10 09:15" in told["body"]
    assert world.a.get(f"/messages/{kept['id']}/attachment") == late
    assert len(world.office.items("/messages?topic=refusal")) == (2 if published else 1)
    origin = {"participant": EIC["a"], "received_at": iso("2027-02-10 09:16")}
    world.office.post(f"/auctions/{band}/paper-withdrawals", origin, expect=code)
    assert world.a.subjects()[0] == f"{band}: your paper withdrawal does not count"
    assert world.finish(band)["intervals"][0]["allocated_mw"] == 10
    assert world.differences() == []


def test_a_mistyped_day_is_refused_without_telling_the_sender(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    told, path = world.a.subjects(), f"/auctions/{auction}/paper-withdrawals"
    slip = {"participant": EIC["a"], "received_at": iso("2027-01-10 09:00")}
    world.office.post(path, slip, expect="outside_window")
    assert world.a.subjects() == told
