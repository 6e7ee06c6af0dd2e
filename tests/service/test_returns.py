"""Returns into a later auction."""

from decimal import Decimal

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.european import EU, earned, offer_hours, self_billed, sell_hours, skip_to, win_at
from tests.service.steps import enter_ntc
from tests.world import EIC, iso

MARCH, REASON = "HU-RS-M-2027-03", {"reason": "A good reason."}
LATER = {"opens_at": iso("2026-11-30 10:00"), "closes_at": iso("2026-11-30 14:00")} | EU | REASON


@kept_fixture
def cai(world):
    """b holds 20 MW of 2027, of an NTC of 100."""
    enter_ntc(world.at("2026-11-23 09:00").secure("b", "c", "e"), "HU,RS,2027,100")
    return win_at(world, "yearly", "2027", "1.00", b=20)["b"]


def give(world, cai, mw, auction=MARCH, expect=None):
    return world.b.post("/returns", {"cai": cai, "auction": auction, "mw": mw}, expect=expect)


def offered(world, auction=MARCH):
    found = world.public.get(f"/auctions/{auction}")
    return found["atc_mw"], found["returned_mw"]


def resell(world, cai):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    give(world, cai, 5)
    world.at("2026-11-30 11:00").c.bid(MARCH, (35, "2.37"))
    world.e.bid(MARCH, (1, "0.00"))
    world.at("2026-11-30 14:01").office.post(f"/auctions/{MARCH}/publish")


def test_returned_mw_enlarge_the_offer_and_earn_its_price(world, cai):
    resell(world, cai)
    assert (offered(world), world.held(cai, "2027-03-10")[0]) == ((35, 5), 15)
    assert earned(world.b, "2027-03", "return") == {cai: "8804.55"}
    assert earned(world.c, "2027-03") == {}
    assert world.b.items("/returns")[0]["status"] == "resold"
    assert world.c.items("/returns") == []
    asked = "corridor=HU-RS&horizon=Monthly&fromdate=2027-03-01&todate=2027-03-31"
    (jao,) = world.client().get(f"/OWSMP/getauctions?{asked}").json
    product = jao["products"][0]
    assert [product[name] for name in ("atc", "resoldCapacity", "offeredCapacity")] == [30, 5, 35]

    (document,) = self_billed(skip_to(world, "2027-04-14 09:00"), "b")
    lines = world.b.get(f"/invoices/{document['id']}")["lines"]
    assert [(line["quantity"], line["net"]) for line in lines] == [(5 * 743, "-8804.55")]
    fees = (each for each in world.invoices("b") if each["kind"] == "invoice")
    assert sum(Decimal(each["net"]) for each in fees) == 5 * 20 * 730
    assert world.differences() == []


def test_a_notice_replaces_the_last_and_0_withdraws_it(world, cai):
    reduced = {"start": iso("2027-03-08 00:00"), "end": iso("2027-03-09 00:00"), "atc_mw": 10}
    world.announce("HU-RS", "monthly", "2027-03", 30, reductions=[reduced], **LATER)
    give(world, cai, 0, expect={"bad_mw"})
    for mw in (8, 8, 3, 20, 0):
        give(world, cai, mw)
        assert (offered(world), world.held(cai, "2027-03-31")[0]) == ((30 + mw, mw), 20 - mw)
        assert world.public.get(f"/auctions/{MARCH}")["reductions"][0]["atc_mw"] == 10 + mw
    assert [each["status"] for each in world.b.items("/returns")] == ["withdrawn"]
    give(world, cai, 2)
    give(world.at("2026-11-30 10:00"), cai, 0, expect="returns_closed")
    assert world.differences() == []


def test_mw_cannot_be_both_returned_and_transferred(world, cai):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    hour = ("2027-03-10 08:00", "2027-03-10 09:00")
    offer_hours(world, "b", cai, "c", *hour, 12)
    assert [each["most_mw"] for each in world.b.items(f"/rights/{cai}/return-auctions")] == [8]
    give(world, cai, 9, expect="not_enough_mw")
    give(world, cai, 8)
    offer_hours(world, "b", cai, "c", *hour, 1, "not_enough_mw")


@pytest.mark.parametrize(
    ("way", "period", "rulebook"),
    [("RS-HU", "2027-03", EU), ("HU-RS", "2028-01", EU), ("HU-RS", "2027-03", {"rulebook": None})],
)
def test_another_direction_period_or_rulebook_takes_no_return(world, cai, way, period, rulebook):
    auction = world.announce(way, "monthly", period, 30, **LATER | rulebook)
    give(world, cai, 1, auction, {"wrong_auction"})


def test_returned_mw_are_kept_for_an_auction_that_has_no_atc_yet(world, cai):
    world.office.patch("/borders/RS", {"reserved_percent": {"daily": 90}})
    world.announce("HU-RS", "monthly", "2027-03", None, **LATER)
    give(world, cai, 5)
    world.announce("HU-RS", "quarterly", "2027-Q1", 81, {"offered_twice"}, **REASON)
    world.announce("HU-RS", "weekly", "2027-W10", 81, {"offered_twice"}, **REASON)
    world.office.put(f"/auctions/{MARCH}/atc", {"atc_mw": 4} | REASON, expect={"below_returns"})
    assert offered(world.at("2026-11-30 10:01")) == (5, 5)


def test_a_cancelled_auction_gives_them_back_and_runs_again_without_them(world, cai):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    give(world, cai, 5)
    for _ in range(2):
        world.office.post(f"/auctions/{MARCH}/cancel", REASON)
    assert (world.held(cai, "2027-03-10")[0], earned(world.b, "2027")) == (20, {})
    assert f"Your return into {MARCH} is given back" in world.b.subjects()
    again = world.office.post(f"/auctions/{MARCH}/rerun", {"closes_at": LATER["closes_at"]})
    assert offered(world, again["id"]) == (30, 0)


def test_an_annulment_gives_back_the_hours_ahead_and_pays_for_the_rest(world, cai):
    resell(world, cai)
    skip_to(world, "2027-03-02 11:30").office.post(f"/auctions/{MARCH}/annul", REASON)
    assert earned(world.b, "2027-03", "return") == {cai: "426.60"}  # 5 MW for 36 hours
    assert world.held(cai, "2027-03-04") == [20] * 24
    # It is too late to nominate what comes back for tomorrow, so that is unused too.
    world.wait(minutes=1)
    assert world.held(cai, "2027-03-03") == [0] * 24
    assert world.differences() == []


def test_hours_that_the_returned_right_loses_to_an_annulment_earn_nothing(world, cai):
    resell(world, cai)
    world.office.post("/auctions/HU-RS-Y-2027/annul", REASON)
    assert earned(world.b, "2027") == {}
    world.office.post(f"/auctions/{MARCH}/annul", REASON)
    assert world.held(cai, "2027-03-10") == [0] * 24


def test_what_comes_back_into_a_lower_ntc_is_the_offices_task(world, cai):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    give(world, cai, 5)
    enter_ntc(world, "HU,RS,2027-03-10,15")
    give(world, cai, 0, expect="would_oversell")
    world.office.post(f"/auctions/{MARCH}/cancel", REASON)
    assert "oversold" in [each["code"] for each in world.office.items("/tasks")]
    assert world.differences() == []


@pytest.mark.parametrize("withdraws", [True, False])
def test_mw_that_come_back_do_not_escape_a_curtailment(world, cai, withdraws):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    give(world, cai, 5)
    world.curtail("HU-RS", "2027-03-10 00:00", "2027-03-10 01:00", 12, force_majeure=True)
    if withdraws:
        give(world, cai, 0)
    else:
        world.office.post(f"/auctions/{MARCH}/cancel", REASON)
    assert world.held(cai, "2027-03-10")[:2] == [12, 20]
    assert (earned(world.b, "2027-03"), world.differences()) == ({cai: "8.00"}, [])


def test_what_a_curtailment_takes_off_the_offer_comes_back_and_is_compensated(world, cai):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    give(world, cai, 20)
    march = ("2027-03-01 00:00", "2027-04-01 00:00")
    world.at("2026-11-30 11:00").curtail("HU-RS", *march, 5, force_majeure=True)
    world.c.bid(MARCH, (5, "2.00"))
    world.e.bid(MARCH, (1, "0.00"))
    world.at("2026-11-30 14:01").office.post(f"/auctions/{MARCH}/publish")
    assert (offered(world), world.held(cai, "2027-03-10")[0]) == ((5, 5), 0)
    assert [earned(world.b, "2027-03", cause)[cai] for cause in ("return", "curtailment")] == [
        f"{5 * 743 * 2}.00",
        f"{15 * 743}.00",
    ]
    assert (world.b.items("/returns")[0]["mw"], world.differences()) == (5, [])


def test_a_reduction_period_must_include_the_returns(world, cai):
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    give(world, cai, 5)
    period = {"start": iso("2027-03-08 06:00"), "end": iso("2027-03-08 18:00"), "atc_mw": 4}
    body = {"atc_mw": 35, "reductions": [period]} | REASON
    world.office.put(f"/auctions/{MARCH}/atc", body, expect={"below_returns"})


def test_a_company_cannot_leave_while_its_return_may_come_back(world, cai):
    bought = sell_hours(world, "b", cai, "c", "2027-03-01 00:00", "2027-04-01 00:00", 5)
    world.announce("HU-RS", "monthly", "2027-03", 30, **LATER)
    world.c.post("/returns", {"cai": bought, "auction": MARCH, "mw": 5})
    world.c.post(f"/participants/{EIC['c']}/leave", expect="cannot_leave")
