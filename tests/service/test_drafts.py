"""Drafts: saved, scheduled for the opening, or waiting for a second trader."""

import json
from hashlib import sha256

import pytest

from app.formats.uploads import Upload
from app.usecases import bidding
from tests.formats.documents import bid_document
from tests.world import EIC, iso

SECRET = "876.54"


def sheet(mw=5, price=SECRET):
    return {"bids": [{"mw": mw, "price": price}]}


def save(user, auction, body=None, submit=False, **options):
    path = f"/auctions/{auction}/draft?submit={str(submit).lower()}"
    answer = user.put(path, body or sheet(), **options)
    return answer["items"][0] if "items" in answer else answer


def act(user, verb, *drafts, **options):
    return user.post(f"/drafts/{verb}", {"drafts": [each["id"] for each in drafts]}, **options)


def statuses(user):
    return {each["subject"]: each["status"] for each in user.get("/drafts")["items"]}


def price_in(user, auction):
    return user.get(f"/auctions/{auction}/sheet")["bids"][0]["price"]


@pytest.fixture
def later(world):
    """Two auctions that open at noon tomorrow."""
    times = {"opens_at": iso("2027-02-11 12:00"), "closes_at": iso("2027-02-12 12:00")}
    world.at("2027-02-10 09:00")
    return [world.announce(way, "monthly", "2027-03", 50, **times) for way in ("AT-HU", "HU-AT")]


@pytest.fixture
def second(world):
    """A second trader of a, whose company requires an approval."""
    world.add_user("second", "trader", EIC["a"], manages=True)
    world.second.put("/company/bid-rules", {"needs_approval": True})
    return world.second


def test_a_draft_binds_only_once_it_is_submitted(world, replaceable):
    sent = json.dumps(sheet())
    draft = save(world.a, replaceable, sent)
    assert (draft["status"], draft["receipt"]) == ("saved", None)
    world.a.get(f"/auctions/{replaceable}/sheet", expect="not_found")
    assert world.office.get(f"/auctions/{replaceable}")["sheet_count"] == 0
    assert statuses(world.b) == {}
    act(world.b, "submit", draft, expect="not_found")
    first = act(world.a, "submit", draft, key="once")
    assert first["items"][0]["receipt"]["sha256"] == sha256(sent.encode()).hexdigest()
    assert act(world.a, "submit", draft, key="once") == first
    act(world.a, "submit", draft, expect="draft_changed")
    assert (price_in(world.a, replaceable), statuses(world.a)) == (SECRET, {})
    assert world.differences() == []


def test_a_draft_that_is_left_lapses_and_stays_sealed_for_good(world, replaceable):
    draft = save(world.a, replaceable)
    save(world.a, replaceable, sheet(mw=0), submit=True, expect={"mw_too_small"})
    world.b.bid(replaceable, (1, 1))
    assert world.finish(replaceable)["intervals"][0]["requested_mw"] == 1
    assert statuses(world.a) == {replaceable: "lapsed"}
    act(world.a, "submit", draft, expect="gate_closed")
    staff_sees = world.auditor.items("/audit") + world.office.items("/messages")
    assert SECRET not in str(staff_sees)
    assert [each for each in staff_sees if each.get("topic") == "refusal"] == []
    world.sql("UPDATE draft_sheets SET status = 'scheduled'")
    assert "of draft_sheets was added or changed" in world.differences()[0]


def test_scheduled_drafts_go_in_at_the_opening_in_the_order_they_were_ready(world, later):
    both = {"sheets": [{"auction": code} | sheet() for code in later]}
    saved_first = save(world.a, later[0])
    scheduled = world.b.put("/drafts?submit=true", both)["items"]
    assert [each["status"] for each in scheduled] == ["scheduled"] * 2
    act(world.a, "submit", saved_first)
    act(world.b, "recall", scheduled[1])
    world.at("2027-02-11 12:30")
    of_a, of_b = (user.get(f"/auctions/{later[0]}/sheet") for user in (world.a, world.b))
    assert of_b["received_at"] == of_a["received_at"] == "2027-02-11T12:00:00.000000+01:00"
    assert of_b["audit_position"] < of_a["audit_position"]
    assert statuses(world.b) == {later[1]: "saved"}
    assert world.differences() == []


def test_one_that_no_longer_fits_fails_alone_and_its_company_is_told(world, later):
    for code, mw in zip(later, (40, 30), strict=True):
        save(world.a, code, sheet(mw), submit=True)
    world.office.patch("/users/a@test.example", {"company_admin": True})
    world.a.put("/company/bid-rules", {"max_mw": 30})
    assert world.a.subjects()[0] == "Drafts that did not go in: 1"
    world.at("2027-02-11 12:30")
    (failed,) = world.a.get("/drafts")["items"]
    assert (failed["subject"], failed["status"]) == (later[0], "failed")
    assert "limit is 30 MW" in failed["failure"]
    assert price_in(world.a, later[1]) == SECRET
    assert len(world.a.items("/events?type=draft.failed")) == 1
    act(world.a, "submit", failed, expect="draft_invalid")
    assert save(world.a, later[0], sheet(mw=30), submit=True)["receipt"]


def test_a_scheduled_draft_never_replaces_what_was_sent_since(world, later):
    save(world.a, later[0], submit=True)
    world.let_time_pass(days=1, hours=4)
    world.a.bid(later[0], (5, "900.00"))
    world.wait(minutes=1)
    assert (price_in(world.a, later[0]), statuses(world.a)) == ("900.00", {later[0]: "failed"})
    assert "has sent a sheet" in world.a.get("/drafts")["items"][0]["failure"]


def test_a_sheet_that_was_still_queued_at_the_opening_wins_over_the_draft(world, later):
    save(world.a, later[0], submit=True)
    world.let_time_pass(days=1, hours=4)
    queued = world.call_of("a")
    world.wait(seconds=0)
    assert price_in(world.a, later[0]) == SECRET
    bidding.submit_sheet(queued, later[0], Upload(json.dumps(sheet(price="1.00")).encode(), "json"))
    assert price_in(world.a, later[0]) == "1.00"


def test_a_withdrawal_stops_a_draft_that_awaits_approval(world, replaceable, second):
    draft = save(world.a, replaceable, submit=True)
    world.a.delete(f"/auctions/{replaceable}/sheet")
    assert statuses(second) == {replaceable: "failed"}
    act(second, "approve", draft, expect="draft_changed")
    act(world.a, "submit", draft)
    assert act(second, "approve", draft)["items"][0]["receipt"]


def test_requiring_approval_holds_back_a_scheduled_draft_at_once(world, later, request):
    save(world.a, later[0], submit=True)
    assert statuses(request.getfixturevalue("second")) == {later[0]: "awaiting_approval"}


def test_saving_over_a_scheduled_draft_warns_that_nothing_goes_in(world, later):
    save(world.a, later[0], submit=True)
    (warning,) = world.a.put(f"/auctions/{later[0]}/draft", sheet(price="1.00"))["warnings"]
    assert "Nothing goes in there" in warning
    world.at("2027-02-11 12:30").a.get(f"/auctions/{later[0]}/sheet", expect="not_found")


def test_approval_needs_a_second_trader_and_closes_every_other_way_in(world, replaceable):
    world.office.patch("/users/a@test.example", {"company_admin": True})
    world.a.put("/company/bid-rules", {"needs_approval": True}, expect="no_second_trader")
    world.add_user("second", "trader", EIC["a"])
    world.a.bid(replaceable, (1, "1.00"))
    world.a.put("/company/bid-rules", {"needs_approval": True})
    daily = world.announce("AT-HU", "daily", "2027-10-31", 50)
    world.a.put(f"/auctions/{replaceable}/sheet", sheet(), expect="approval_needed")
    world.a.put(
        "/sheets", {"sheets": [{"auction": replaceable} | sheet()]}, expect="approval_needed"
    )
    world.a.put("/standing-bids/SK/HU", sheet(), expect="approval_needed")
    world.a.post("/entsoe/documents", bid_document(daily, [[(1, 7, 1)]], 1, "A03"), expect=403)
    world.a.delete(f"/auctions/{replaceable}/sheet")
    world.a.put("/company/bid-rules/EUR", {"approval_above": "10"})
    world.a.bid(replaceable, (5, "2.00"))
    world.a.bid(replaceable, (5, "2.01"), expect="approval_needed")


def test_what_a_colleague_approves_is_exactly_what_goes_in(world, band, second):
    seen = save(world.a, band, sheet(price="7430"), submit=True)
    assert seen["status"] == "awaiting_approval"
    assert world.a.subjects()[0] == "Drafts to approve: 1"
    act(world.a, "approve", seen, expect="own_draft")
    assert act(second, "submit", seen)["items"][0]["status"] == "awaiting_approval"
    act(world.a, "approve", seen, expect="own_draft")
    changed = save(world.a, band, sheet(price="74300"), submit=True)
    act(second, "approve", seen, expect="draft_changed")
    world.a.get(f"/auctions/{band}/sheet", expect="not_found")
    assert act(second, "approve", changed)["items"][0]["receipt"]
    # This rulebook lets no sheet be changed, so the approval withdraws the earlier one too.
    correction = second.put(f"/auctions/{band}/draft?submit=true", sheet(price="743"))
    assert "earlier bids there still bind" in correction["warnings"][0]
    act(world.a, "approve", *correction["items"])
    own = world.a.get(f"/auctions/{band}/sheet")
    assert (own["bids"][0]["price"], own["conflicting"]) == ("743", False)
    assert world.differences() == []


def test_an_approval_comes_before_the_opening_and_a_recall_voids_it(world, later, second):
    kept, recalled = (save(world.a, code, submit=True) for code in later)
    act(second, "approve", kept, recalled)
    act(second, "recall", recalled)
    assert world.a.subjects()[0] == "Submitted drafts were stopped"
    act(second, "approve", recalled, expect="draft_changed")
    act(world.a, "submit", recalled)
    world.at("2027-02-11 12:30")
    assert price_in(world.a, later[0]) == SECRET
    assert statuses(world.a) == {later[1]: "awaiting_approval"}
    act(world.at("2027-02-12 12:00").second, "approve", recalled, expect="gate_closed")


def test_standing_bids_are_approved_as_a_draft_too(world, second):
    path = "/standing-bids/AT/HU/draft?timeframe=daily&submit=true"
    (draft,) = world.a.put(path, sheet(price="1.00"))["items"]
    assert world.a.get("/standing-bids?timeframe=daily")["items"] == []
    assert act(second, "approve", draft)["items"][0]["receipt"]["subject"] == "AT to HU daily"
    assert len(world.a.get("/standing-bids?timeframe=daily")["items"][0]["bids"]) == 24


def test_a_document_that_went_in_as_a_draft_is_answered_under_its_own_ids(world):
    daily = world.at("2027-02-10 09:00").announce("AT-HU", "daily", "2027-10-31", 50)
    document = bid_document(daily, [[(1, 7, 1), (3, 0)]], 1, "A03")
    act(world.a, "submit", save(world.a, daily, document))
    world.finish(daily)
    mrid = document.partition("<mRID>")[2].partition("<")[0]
    assert f">{mrid}<".encode() in world.a.get(f"/entsoe/allocations/{daily}")
