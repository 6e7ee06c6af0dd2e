"""Sheets that share a transaction, and work that takes turns."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest

from app import gateway
from app.formats.uploads import Upload
from app.usecases.bidding import intake, own_sheets
from app.usecases.frame.queues import BatchingLane
from app.usecases.frame.service import Retry

REPLACEABLE, BINDING = "AT-HU-M-2027-03", "HU-RS-M-2027-03"


@pytest.fixture
def market(world):
    world.at("2027-02-10 09:00")
    for way in ("AT-HU", "HU-RS"):
        world.announce(way, "monthly", "2027-03", 100)
    return world


def together(world, *sheets):
    """Takes the sheets as one batch. Each is a sender, an auction, MW, then perhaps a key."""
    lane, handed_in = world.service.sheets, []
    world.service.sheets = SimpleNamespace(hand_in=lambda *given: handed_in.append(given))
    for sender, auction, mw, *key in sheets:
        call = replace(world.call_of(sender), retry=Retry(key[0], str(mw)) if key else None)
        intake.submit_sheet(call, auction, Upload(f"mw,price\n{mw},5\n".encode(), "file"))
    world.service.sheets = lane
    arrivals, works = zip(*handed_in, strict=True)
    return works[0](arrivals)


def codes(outcomes):
    return [getattr(each, "code", "taken") for each in outcomes]


def in_force(caller, auction):
    return caller.get(f"/auctions/{auction}/sheet")["bids"][0]["mw"]


def test_each_sheet_of_a_batch_gets_its_own_answer(market):
    sheets = ("a", REPLACEABLE, 10), ("b", REPLACEABLE, 5.5), ("c", BINDING, 20)
    first, refused, last = together(market, *sheets)
    assert [fault.code for fault in refused.faults] == ["mw_not_whole"]
    assert (first["subject"], last["subject"]) == (REPLACEABLE, BINDING)
    assert (in_force(market.a, REPLACEABLE), in_force(market.c, BINDING)) == (10, 20)
    assert [market.b.subjects()[0], market.c.subjects()[0]] == [
        f"{REPLACEABLE}: sheet refused",
        f"{BINDING}: sheet received",
    ]
    actors = [entry["actor"] for entry in market.auditor.items("/audit?search=sheet.")]
    assert actors == [f"{key}@test.example" for key in "cba"]
    assert market.differences() == []


def test_a_senders_second_sheet_in_a_batch_meets_its_first(market):
    outcomes = together(
        market,
        ("a", BINDING, 10),
        ("b", REPLACEABLE, 10, "one"),
        ("a", BINDING, 11),
        ("b", REPLACEABLE, 20, "two"),
        ("b", REPLACEABLE, 10, "one"),
        ("a", BINDING, 10),
    )
    assert codes(outcomes) == ["taken", "taken", "sheet_exists", "taken", "taken", "taken"]
    assert (outcomes[4], outcomes[5]) == (outcomes[1], outcomes[0])
    assert (in_force(market.a, BINDING), in_force(market.b, REPLACEABLE)) == (10, 20)
    assert market.differences() == []


def test_a_sheet_that_breaks_the_batch_costs_the_others_nothing(market, monkeypatch):
    store = own_sheets.store

    def store_and_break(tx, *arguments):
        receipt = store(tx, *arguments)
        if tx.actor.name.startswith("b@"):
            raise AssertionError("broken")
        return receipt

    monkeypatch.setattr(own_sheets, "store", store_and_break)
    outcomes = together(market, *((key, REPLACEABLE, 10) for key in "abc"))
    assert [type(each) for each in outcomes] == [dict, AssertionError, dict]
    assert len(market.auditor.items("/audit?search=sheet.received")) == 2
    assert market.finish(REPLACEABLE)["intervals"][0]["allocated_mw"] == 20
    assert market.differences() == []


def test_a_lane_lets_one_work_at_a_time_and_gives_each_its_own_answer():
    lane, inside, crowds, batches = BatchingLane(), [], [], []

    def halve(numbers):
        batches.append(numbers)
        return [ValueError(each) if each % 2 else each // 2 for each in numbers]

    def go_through(number):
        lane.enter()
        inside.append(number)
        time.sleep(0.002)
        crowds.append(len(inside))
        inside.remove(number)
        return lane.hand_in(number, halve)

    with ThreadPoolExecutor(20) as pool:
        answers = [pool.submit(go_through, number) for number in range(20)]
    assert [each.result() for each in answers[::2]] == list(range(10))
    assert [each.exception().args[0] for each in answers[1::2]] == list(range(1, 20, 2))
    assert sorted(number for batch in batches for number in batch) == list(range(20))
    assert (set(crowds), lane.occupants) == ({1}, 0)


def test_a_full_queue_of_downloads_turns_more_away_but_no_sheet(market, monkeypatch):
    market.finish(BINDING)
    auction = market.announce("HU-AT", "monthly", "2027-03", 100)
    monkeypatch.setattr(gateway, "_MOST_HEAVY", 1)
    download = f"/auctions/{BINDING}/results/bids?format=csv"
    with ThreadPoolExecutor(1) as other:
        other.submit(gateway.take_turn).result()
        try:
            turned_away = market.public.send("GET", download)
            built_before = market.public.get(f"/auctions/{BINDING}/results")
            market.a.bid(auction, (10, 5))
        finally:
            other.submit(gateway._heavy.leave)
    assert (turned_away.status_code, turned_away.json["code"]) == (503, "busy")
    assert built_before["intervals"][0]["offered_mw"] == 100
    assert market.public.send("GET", download).status_code == 200
