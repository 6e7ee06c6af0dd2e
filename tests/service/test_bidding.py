"""Who may bid, and sheets: refusal, replacement, retries, the seal and the gate."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256

import pytest

from app.domain.errors import Conflict
from app.formats.uploads import Upload
from app.usecases.bidding import intake
from tests.service.steps import mw_in_force
from tests.world import EIC, iso, places, refused


def sheet(mw):
    return Upload(f"mw,price\n{mw},5\n".encode(), "file")


def test_a_receipt_carries_the_hash_of_what_was_sent(world, band):
    data = b"MW;Price\n10;7500\n"
    receipt = world.a.put(f"/auctions/{band}/sheet", data)
    assert receipt["sha256"] == sha256(data).hexdigest()
    entry = world.auditor.items("/audit?search=sheet.received")[0]
    assert (entry["position"], entry["hash"]) == (receipt["audit_position"], receipt["audit_hash"])


def test_a_bad_sheet_is_refused_with_every_fault_and_the_previous_one_stands(world, replaceable):
    world.a.bid(replaceable, (10, "5.00"))
    bad = "mw,price\n5.9,1\nten,2\n5,1.2345\n5,-1\n5,\n"
    assert places(world.a.put(f"/auctions/{replaceable}/sheet", bad, expect=422)) == [
        (2, "mw", "mw_not_whole"),
        (3, "mw", "not_a_number"),
        (4, "price", "price_not_exact"),
        (5, "price", "price_too_low"),
        (6, "price", "missing_value"),
    ]
    assert mw_in_force(world, replaceable) == [10]
    (kept,) = world.a.items("/messages?topic=refusal")
    assert world.a.get(f"/messages/{kept['id']}/attachment") == bad.encode()


def test_under_m1_a_second_sheet_waits_for_the_withdrawal_of_the_first(world, band):
    first = world.a.bid(band, (10, 5))
    assert world.a.bid(band, (10, 5))["receipt"] == first["receipt"]
    world.a.bid(band, (11, 5), expect="sheet_exists")
    world.a.delete(f"/auctions/{band}/sheet")
    world.a.get(f"/auctions/{band}/sheet", expect="not_found")
    world.a.bid(band, (11, 5))
    assert mw_in_force(world, band) == [11]


def test_a_replacement_withdraws_and_sends_in_one_step_or_does_neither(world, band):
    replacing = {"query_string": {"replace": "true"}}
    first = world.a.bid(band, (10, 5), **replacing)
    assert world.a.bid(band, (10, 5), **replacing) == first
    world.a.bid(band, (31, 5), expect={"mw_too_large"}, **replacing)
    assert world.a.get(f"/auctions/{band}/sheet")["receipt"] == first["receipt"]
    second = world.a.bid(band, (11, 5), key="one", **replacing)
    assert world.a.bid(band, (11, 5), key="one", **replacing) == second
    assert world.a.subjects()[:2] == [f"{band}: sheet received", f"{band}: withdrawal received"]
    world.wait(minutes=11)
    world.a.bid(band, (12, 5), expect="gate_closed", **replacing)
    assert world.finish(band)["intervals"][0]["allocated_mw"] == 11
    assert world.differences() == []


def test_a_replacement_that_was_overtaken_is_refused_and_does_not_exclude_both(world, band):
    earlier, later = world.call_of("a"), world.call_of("a")
    intake.submit_sheet(later, band, sheet(20))
    with refused(Conflict, "sheet_exists"):
        intake.submit_sheet(earlier, band, sheet(10), replace=True)
    assert world.finish(band)["intervals"][0]["allocated_mw"] == 20


def test_a_retry_gets_its_first_receipt_and_the_newer_sheet_still_counts(world, replaceable):
    first = world.a.bid(replaceable, (10, 5), key="one")
    world.a.bid(replaceable, (20, 5), key="two")
    assert world.a.bid(replaceable, (10, 5), key="one") == first
    world.a.bid(replaceable, (30, 5), key="one", expect={"key_reused"})
    assert world.finish(replaceable)["intervals"][0]["allocated_mw"] == 20
    assert world.a.bid(replaceable, (10, 5), key="one") == first
    world.a.bid(replaceable, (10, 5), expect="gate_closed")


def test_the_highest_stamp_counts_not_the_latest_commit(world, replaceable):
    earlier, later = world.call_of("a"), world.call_of("a")
    intake.submit_sheet(later, replaceable, sheet(20))
    intake.submit_sheet(earlier, replaceable, sheet(10))
    assert mw_in_force(world, replaceable) == [20]


def test_a_sheet_stamped_before_the_gate_is_stored_in_the_grace_after_it(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("AT-HU", "monthly", "2027-03", 100, closes_at=iso("2027-02-10 12:00"))
    world.at("2027-02-10 12:00:00.5")
    call = world.call_of("a")
    with refused(Conflict, "gate_closed"):
        intake.submit_sheet(call, auction, sheet(30))
    on_time = replace(call, arrived_at=call.arrived_at - timedelta(seconds=20))
    intake.submit_sheet(on_time, auction, sheet(10))
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 10


@pytest.mark.parametrize("queued_ahead", ["AT-HU-M-2027-03", "HU-AT-M-2027-03"])
def test_clearing_waits_while_sheets_that_came_in_time_are_still_being_stored(world, queued_ahead):
    world.at("2027-02-10 09:00")
    auction = world.announce("AT-HU", "monthly", "2027-03", 100, closes_at=iso("2027-02-10 12:00"))
    world.announce("HU-AT", "monthly", "2027-03", 100, closes_at=iso("2027-02-10 15:00"))
    for second, key in enumerate("abc"):
        call = world.at(f"2027-02-10 12:00:0{1 + 3 * second}").call_of(key)
        on_time = replace(call, arrived_at=call.arrived_at - timedelta(seconds=30))
        if key == "c":
            world.office.post(f"/auctions/{auction}/clear", expect="gate_not_passed")
        intake.submit_sheet(on_time, auction if key == "c" else queued_ahead, sheet(10))
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == (
        30 if queued_ahead == auction else 10
    )


def test_simultaneous_sheets_are_all_kept_on_one_chain(world, replaceable):
    with ThreadPoolExecutor(10) as pool:
        calls = [(key, mw) for key in "abcde" for mw in range(1, 9)]
        receipts = list(pool.map(lambda c: getattr(world, c[0]).bid(replaceable, (c[1], 5)), calls))
    assert len({receipt["audit_position"] for receipt in receipts}) == 40
    newest = max(zip(receipts[:8], calls, strict=False), key=lambda pair: pair[0]["received_at"])
    assert mw_in_force(world, replaceable) == [newest[1][1]]
    assert world.differences() == []


@pytest.mark.parametrize("cancelled", [False, True])
def test_no_route_shows_a_sealed_bid_to_anyone_else(world, band, cancelled):
    receipt = world.a.bid(band, (17, 987654))
    world.a.bid(band, (99, 987654), expect={"mw_too_large"})
    if cancelled:
        world.office.post(f"/auctions/{band}/cancel", {"reason": "A line has failed."})
        world.wait(days=1)
    paths = ["/audit", "/messages", "/auctions", "/tasks", "/rights"]
    paths += [f"/auctions/{band}{part}" for part in ("", "/sheet", "/review", "/results")]
    paths += [f"/messages/{n}{part}" for n in range(1, 5) for part in ("", "/attachment")]
    secrets = ("987654", "987\N{NO-BREAK SPACE}654", receipt["sha256"])
    assert "987654" in world.a.send("GET", f"/auctions/{band}/sheet").text
    for name in ("office", "admin", "auditor", "finance", "b", "a_finance", "public"):
        for path in paths:
            answer = getattr(world, name).send("GET", path).text
            assert not any(secret in answer for secret in secrets), (name, path)


def test_ukraine_needs_the_operators_consent(world):
    auction = world.at("2027-02-10 09:00").announce("UA-HU", "monthly", "2027-03", 100)
    world.a.bid(auction, (5, 5), expect="consent_missing")
    world.office.patch(f"/participants/{EIC['a']}", {"consents": ["UA"]})
    world.a.bid(auction, (5, 5))


def test_the_two_hours_at_two_stay_apart(world):
    world.at("2026-10-22 09:00")
    rows = "hour,mw,price\n1,5,1\n02:00-03:00 CEST,7,1\n02:00-03:00 CET,9,1\n25,3,1\n"
    auction = world.announce("AT-HU", "daily", "2026-10-25", 50)
    world.a.put(f"/auctions/{auction}/sheet", rows)
    world.wait(minutes=11)
    assert world.status(auction) == "published"
    assert world.held(f"{auction}-001", "2026-10-25") == [5, 0, 7, 9] + [0] * 20 + [3]


@pytest.mark.parametrize(("count", "code"), [(24, "no_such_hour"), (96, "wrong_resolution")])
def test_a_sheet_with_too_many_hours_is_refused(world, count, code):
    auction = world.at("2027-03-25 09:00").announce("AT-HU", "daily", "2027-03-28", 50)
    refusal = world.a.bid(auction, *((5, 1, hour) for hour in range(1, count + 1)), expect=422)
    assert places(refusal)[-1] == (count, "hour", code)
    assert "2027-03-28 has 23 hours" in refusal["errors"][0]["message"]


def test_the_slovak_daily_auction_needs_a_deposit_from_the_day_before(world):
    auction = world.at("2027-06-09 09:00").announce("SK-HU", "daily", "2027-06-10", 50)
    for key, day in (("a", "2027-06-08"), ("b", "2027-06-09")):
        body = {"amount": "10000.00", "booked_on": day}
        world.finance.post(f"/participants/{EIC[key]}/deposit", body)
    world.a.bid(auction, (5, 1, 1))
    world.b.bid(auction, (5, 1, 1), expect="deposit_missing")


def test_the_sheet_of_a_company_that_was_excluded_since_is_said_not_to_count(world, band):
    world.a.bid(band, (10, 5))
    assert world.a.get(f"/auctions/{band}/sheet")["counts"]
    world.office.post(f"/participants/{EIC['a']}/exclude", {"reason": "Fraud."})
    own = world.a.get(f"/auctions/{band}/sheet")
    assert not own["counts"]
    assert "is not admitted" in own["warnings"][0]


def test_a_dry_run_warns_of_a_right_that_could_not_be_used_or_is_not_on_offer(world, band):
    def warnings(auction):
        return world.a.post(f"/auctions/{auction}/sheet/check", "mw,price\n5,1\n")["warnings"]

    (in_time,) = warnings(band)
    world.partner("a", "RS", first_month="2027-03")
    assert warnings(band) == []
    (too_late,) = warnings(world.at("2027-02-25 09:00").announce("AT-HU", "monthly", "2027-03", 9))
    assert ["too late" in each for each in (in_time, too_late)] == [False, True]
    assert all("partner" in each for each in (in_time, too_late))
    (nothing,) = warnings(world.announce("HU-AT", "monthly", "2027-03", 0))
    assert "nothing to bid for" in nothing
