"""Transfers of any hours, and the notice board."""

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.awards import win
from tests.service.european import offer_hours, sell_hours, win_at
from tests.world import EIC, iso, pdf_text

MORNING = ("2027-03-10 08:00", "2027-03-10 11:00")


@kept_fixture
def cai(world):
    """b holds 20 MW of March, which are secured and not yet invoiced."""
    world.at("2027-02-03 09:00").secure("b", "e")
    return win_at(world, "monthly", "2027-03", "5.00", b=20)["b"]


def test_three_hours_move_and_the_buyer_nominates_them_in_a_whole_day(world, cai):
    notice = offer_hours(world, "b", cai, "a", *MORNING, 5)
    assert [(p["start"], p["end"]) for p in notice["periods"]] == [tuple(map(iso, MORNING))]
    bought = world.a.post(f"/transfers/{notice['id']}/confirm")["cai"]
    hours = [0] * 8 + [5] * 3 + [0] * 13
    assert world.held(bought, "2027-03-10") == hours
    assert world.held(cai, "2027-03-10") == [20 - mw for mw in hours]
    world.nominate("a", bought, "2027-03-10", hours, partner=EIC["a"])
    confirmation = pdf_text(world.a.get(f"/transfers/{notice['id']}/pdf"))
    assert "2027-03-10 08:00 CET – 2027-03-10 11:00 CET 3 5 15" in confirmation
    assert world.a.items(f"/rights/{bought}/transfer-periods") == []
    world.transfer("a", bought, "c", "2027-03-10", 1, expect={"no_transfer_period"})
    again = sell_hours(world, "a", bought, "c", "2027-03-10 09:00", "2027-03-10 10:00", 5)
    assert sum(world.held(again, "2027-03-10")) == 5
    assert world.differences() == []


def test_a_notice_sets_its_hours_aside_for_four_hours(world, cai):
    notice = offer_hours(world, "b", cai, "a", *MORNING, 15)
    offer_hours(world, "b", cai, "c", "2027-03-10 10:00", "2027-03-11 00:00", 6, "not_enough_mw")
    offer_hours(world, "b", cai, "c", "2027-03-10 11:00", "2027-03-11 00:00", 20)
    world.wait(hours=3, minutes=59)
    assert world.b.get(f"/transfers/{notice['id']}")["status"] == "pending"
    world.wait(minutes=2)
    world.a.post(f"/transfers/{notice['id']}/confirm", expect="not_pending")
    offer_hours(world, "b", cai, "c", *MORNING, 20)


def test_both_must_act_by_noon_two_days_before(world, cai):
    notice = offer_hours(world.at("2027-03-08 11:30"), "b", cai, "a", *MORNING, 1)
    assert notice["deadline"] == iso("2027-03-08 12:00")
    offer_hours(world.at("2027-03-08 12:00"), "b", cai, "a", *MORNING, 1, "deadline_passed")


@pytest.mark.parametrize(
    ("start", "end", "code"),
    [
        (iso("2027-03-10 08:15"), iso("2027-03-10 09:00"), "bad_value"),
        (iso("2027-03-10 08:00"), iso("2027-03-10 08:00"), "bad_period"),
        (iso("2027-03-31 08:00"), iso("2027-04-01 01:00"), "bad_period"),
        (iso("2027-03-10 08:00"), None, "bad_value"),
        ("2027-03-08", iso("2027-03-10 08:00"), "bad_value"),
    ],
)
def test_hours_that_are_no_whole_hours_of_the_right_are_refused(world, cai, start, end, code):
    body = {"cai": cai, "to": EIC["a"], "start": start, "end": end, "mw": 1}
    world.b.post("/transfers", body, expect={code})


def test_hungarian_rights_still_go_by_the_week(world):
    won = win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300")["a"]
    offer_hours(world, "a", won, "b", *MORNING, 1, {"no_transfer_period"})


def test_a_later_instalment_needs_collateral_once_it_is_transferred(world):
    """10 MW of 2027 at 1.20 cost 8,760 a month, of which two are secured."""
    world.at("2026-11-23 09:00").secure("b", amount="30000").secure("e")
    won = win_at(world, "yearly", "2027", "1.20", b=10)["b"]
    sell_hours(world, "b", won, "a", "2027-06-01 00:00", "2027-06-01 01:00", 1)
    assert world.b.get(f"/participants/{EIC['b']}/credit")["exposure"] == "26280.00"
    offer_hours(world, "b", won, "a", "2027-07-01 00:00", "2027-07-01 01:00", 1, "not_secured")
    sell_hours(world, "b", won, "a", "2027-06-30 00:00", "2027-07-01 00:00", 1)


def post(caller, side, expect=None, **more):
    hours = dict(zip(("start", "end"), map(iso, MORNING), strict=True))
    body = {"side": side, "from": "HU", "to": "RS", "mw": 5, **hours, **more}
    return caller.post("/notice-board", body, expect=expect)


def test_a_holder_starts_a_transfer_from_an_offer_to_buy(world, cai):
    offer = post(world.a, "buy", price="6.50")
    (seen,) = world.b.items("/notice-board")
    assert (seen["participant"], seen["price"], seen["cais"]) == (EIC["a"], "6.50", [cai])
    path = f"/notice-board/{offer['id']}/transfers"
    world.c.post(path, {"cai": cai}, expect={"unknown_cai"})
    world.b.post(path, {"cai": cai, "to": EIC["c"]}, expect={"bad_value"})
    notice = world.b.post(path, {"cai": cai})
    assert (notice["buyer"], notice["mw"], notice["status"]) == (EIC["a"], 5, "pending")


def test_only_the_poster_sees_replies_and_sells_to_one(world, cai):
    path = f"/notice-board/{post(world.b, 'sell')['id']}"
    for _ in range(2):
        world.a.put(f"{path}/reply", {"mw": 3, "note": "At 6?"})
    world.b.put(f"{path}/reply", {"mw": 3}, expect="wrong_party")
    assert sum(each.startswith("A reply") for each in world.b.subjects()) == 1
    replies = {k: getattr(world, k).items("/notice-board")[0]["replies"] for k in "abc"}
    assert {key: len(own) for key, own in replies.items()} == {"a": 1, "b": 1, "c": 0}
    assert world.b.post(f"{path}/transfers", {"cai": cai, "to": EIC["a"], "mw": 3})["mw"] == 3
    world.a.delete(path, expect="wrong_party")
    world.office.delete(path)
    world.a.put(f"{path}/reply", {"mw": 1}, expect="not_found")
    assert world.b.items("/notice-board") == []


def test_the_board_is_bounded_and_shows_only_hours_ahead(world, monkeypatch):
    monkeypatch.setattr("app.usecases.transfers.board._MOST_OFFERS", 1)
    post(world.at("2027-03-10 07:00").a, "buy")
    post(world.a, "buy", "too_many_offers")
    post(world.at("2027-03-10 08:00").b, "buy", {"bad_period"})
    assert world.a.items("/notice-board") == []
