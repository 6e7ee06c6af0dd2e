"""Use it or sell it, financial rights, and compensation at the spread."""

from decimal import Decimal

import pytest
from lxml import etree

from tests.kept_fixtures import kept_fixture
from tests.service.european import (
    earned,
    enter_spreads,
    self_billed,
    sell_hours,
    skip_to,
    win_at,
)
from tests.world import EIC

DAY, REASON = "2027-03-01", {"reason": "A good reason."}
MORNING = (f"{DAY} 08:00", f"{DAY} 12:00")


@kept_fixture
def cais(world):
    """50, 30 and 21 MW of March at 0.01, which is an income of 750.43."""
    world.at("2027-02-22 09:00").secure("a", "b", "c", "e")
    return win_at(world, "monthly", "2027-03", "0.01", a=50, b=30, c=21)


def rows(caller, cause):
    found = caller.get("/remunerations?period=2027-03")["items"]
    return [each for each in found if each["cause"] == cause]


def price_tasks(world):
    return [t["text"] for t in world.office.items("/tasks") if t["code"] == "price_missing"]


def nominate(world, cais, key, mw):
    world.nominate(key, cais[key], DAY, mw, partner=EIC[key])


def test_unused_mw_leave_the_right_at_the_deadline_and_earn_the_spread(world, cais):
    nominate(world, cais, "b", [15] * 3 + [30] * 21)
    assert world.at("2027-02-28 07:59").held(cais["b"], DAY) == [30] * 24
    assert world.at("2027-02-28 08:01").held(cais["b"], DAY) == [15] * 3 + [30] * 21
    assert world.b.get(f"/rights/{cais['b']}")["entries"][-1]["kind"] == "released"
    enter_spreads(world, f"{DAY} 00:00", ["12.40", "-3.00", "0.55"])
    assert earned(world.b, "2027-03") == {cais["b"]: "194.25"}
    assert [(r["amount"], r["waiting_days"]) for r in rows(world.a, "unused")] == [("0.00", DAY)]
    intervals = world.b.get(f"/remunerations/intervals?period={DAY}&cai={cais['b']}")["items"]
    assert [(each["mw"], each["price"]) for each in intervals] == [
        (15, "12.40"),
        (15, "0.00"),
        (15, "0.55"),
    ]
    world.a.get(f"/remunerations/intervals?period={DAY}&cai={cais['b']}", expect="not_found")
    assert price_tasks(world) == []
    assert [DAY in text for text in price_tasks(world.at(f"{DAY} 00:01"))] == [True, True]


def test_a_daily_auction_sets_the_price_unless_it_is_cancelled(world, cais):
    enter_spreads(world.at("2027-02-28 08:30"), f"{DAY} 00:00", ["9.00"] * 24)
    daily = {"rulebook": "eu-daily", "minutes": 15}
    auction = world.announce("HU-RS", "daily", DAY, 5, **daily)
    assert rows(world.c, "unused")[0]["waiting_days"] == DAY
    world.office.post(f"/auctions/{auction}/cancel", REASON)
    assert earned(world.c, "2027-03") == {cais["c"]: "4536.00"}
    sheets = {"a": [(5, "4.00", 1)], "e": [(5, "1.00", 1)]}
    world.hold("HU-RS", "daily", DAY, 5, sheets, **daily)
    assert earned(world.c, "2027-03") == {cais["c"]: "21.00"}
    # The daily right that a leaves unused earns nothing.
    assert earned(world.at("2027-02-28 15:00").a, "2027-03") == {cais["a"]: "50.00"}


def test_bought_hours_earn_for_their_buyer(world, cais):
    bought = sell_hours(world, "c", cais["c"], "b", *MORNING, 20)
    enter_spreads(world.at("2027-02-28 08:01"), f"{DAY} 00:00", ["1.00"] * 24)
    found = earned(world.office, "2027-03")
    assert (found[bought], found[cais["c"]]) == ("80.00", "424.00")


def test_a_financial_right_is_not_nominated_and_is_paid_in_full(world):
    world.office.patch("/borders/RS", {"financial_rights": True})
    world.at("2027-02-22 09:00").secure("b", "e")
    cai = win_at(world, "monthly", "2027-03", "1.00", b=10)["b"]
    assert world.public.get("/auctions/HU-RS-M-2027-03")["financial_rights"]
    world.b.put("/default-nominations/HU/RS", {"partner": EIC["b"]})
    world.nominate("b", cai, DAY, 1, "financial_right", partner=EIC["b"])
    assert world.b.items(f"/nominations?day={DAY}") == []
    enter_spreads(world.at("2027-02-28 08:01"), f"{DAY} 00:00", ["2.00"] * 24)
    assert earned(world.b, "2027-03") == {cai: "480.00"}
    assert not any("nominat" in each or "rights document" in each for each in world.b.subjects())


def test_the_rights_document_is_told_two_days_before_and_keeps_what_was_released(world, cais):
    bought = sell_hours(world, "c", cais["c"], "b", *MORNING, 2)
    subject = f"Your rights document for {DAY}"
    assert subject not in world.at("2027-02-27 12:59").b.subjects()
    assert world.at("2027-02-27 15:00").b.subjects().count(subject) == 1
    listed = world.at("2027-02-28 09:00").b.get(f"/rights-document?day={DAY}")["items"]
    assert [(e["cai"], e["mw"]) for e in listed if e["position"] == 9] == [
        (cais["b"], 30),
        (bought, 2),
    ]
    root = etree.fromstring(world.b.get(f"/entsoe/rights?day={DAY}"))
    assert root.findtext("{*}type") == "A23"
    assert [each.text for each in root.iterfind("*/{*}marketAgreement.mRID")] == [cais["b"], bought]
    world.a.get(f"/rights-document?day={DAY}&participant={EIC['b']}", expect="not_found")


def compensation(answer):
    return [(cut["mwh"], cut["compensation"]) for cut in answer["cuts"]]


def test_a_cut_is_pro_rata_and_earns_the_spread_once_that_is_known(world, cais):
    preview = world.curtail("HU-RS", *MORNING, 60, "/curtailments/preview")
    assert compensation(preview) == [(84, None), (52, None), (36, None)]
    assert f"not known yet for {DAY}" in preview["warnings"][0]
    curtailment = world.curtail("HU-RS", *MORNING, 60)["id"]
    assert [world.held(cais[key], DAY)[8] for key in "abc"] == [29, 17, 12]
    enter_spreads(world, MORNING[0], ["12.40"] * 4)
    amounts = ["1041.60", "644.80", "446.40"]
    assert [
        paid for _, paid in compensation(world.office.get(f"/curtailments/{curtailment}"))
    ] == amounts
    assert [each["amount"] for each in rows(world.office, "curtailment")] == amounts
    world.office.post(f"/curtailments/{curtailment}/reverse", REASON)
    assert earned(world.office, "2027-03") == {}


def test_firm_rights_are_cut_only_in_an_emergency_or_force_majeure(world, cais):
    nominate(world, cais, "a", 50)
    enter_spreads(world, MORNING[0], ["12.40"] * 4)
    world.at("2027-02-28 10:59").curtail("HU-RS", *MORNING, 49, "/curtailments/preview")
    world.at("2027-02-28 11:00").curtail("HU-RS", *MORNING, 49, expect="rights_are_firm")
    assert compensation(world.curtail("HU-RS", *MORNING, 49, emergency=True)) == [(4, "49.60")]
    assert compensation(world.curtail("HU-RS", *MORNING, 39, force_majeure=True)) == [(40, "0.40")]


def test_a_cut_before_the_release_leaves_the_unused_mw_their_pay(world, cais):
    nominate(world, cais, "a", 20)
    enter_spreads(world, f"{DAY} 00:00", ["1.00"] * 24)
    world.at("2027-02-28 07:59").let_time_pass(minutes=5)
    world.curtail("HU-RS", *MORNING, 5)
    world.wait(minutes=1)
    assert [rows(world.a, cause)[0]["amount"] for cause in ("unused", "curtailment")] == [
        "720.00",
        "60.00",
    ]


def test_mw_that_are_restored_too_late_to_nominate_are_paid_as_unused(world, cais):
    curtailment = world.curtail("HU-RS", *MORNING, 0)["id"]
    enter_spreads(world.at("2027-02-28 09:00"), f"{DAY} 00:00", ["1.00"] * 24)
    assert earned(world.c, "2027-03", "unused") == {cais["c"]: "420.00"}
    world.office.post(f"/curtailments/{curtailment}/reverse", REASON)
    world.wait(minutes=1)
    assert (
        earned(world.c, "2027-03") == earned(world.c, "2027-03", "unused") == {cais["c"]: "504.00"}
    )


def test_a_border_with_no_spread_pays_the_original_price(world, cais):
    world.office.put("/borders/RS/compensation", {"first_month": "2027-03", "lacks_spread": True})
    assert compensation(world.curtail("HU-RS", *MORNING, 0))[0] == (200, "2.00")
    assert price_tasks(world.at(f"{DAY} 09:00")) == []


def settled_march(world, cap):
    """Claims of 500.00 and 300.00, in a month in which unused rights earn nothing."""
    world.office.put("/borders/RS/compensation", {"first_month": "2027-01", "cap": cap})
    hour = (f"{DAY} 00:00", f"{DAY} 01:00")
    assert "caps compensation" in world.curtail("HU-RS", *hour, 0)["warnings"][-1]
    enter_spreads(world, hour[0], ["10.00"] + ["0"] * 742)
    return skip_to(world, "2027-04-14 09:00")


@pytest.mark.parametrize("cap", ["month", "year"])
def test_claims_shrink_to_the_borders_income_until_the_cap_is_lifted(world, cais, cap):
    settled_march(world, cap)
    # 750.43 for claims of 500, 300 and 210.
    assert [self_billed(world, key)[0]["net"] for key in "abc"] == ["-371.50", "-222.90", "-156.03"]
    assert "Adjustment under the border's cap" in world.pdf(self_billed(world, "a")[0])
    world.office.put("/borders/RS/compensation", {"first_month": "2027-03"})
    assert [each["net"] for each in self_billed(world, "a")] == ["-371.50", "-128.50"]
    assert world.differences() == []


def test_a_later_months_income_raises_a_yearly_cap(world, cais):
    settled_march(world, "year")
    sheets = {"b": [(1, "100.00", 1)], "e": [(1, "0.00", 1)]}
    world.hold("RS-HU", "daily", "2027-04-20", 1, sheets, rulebook="eu-daily")
    assert len(self_billed(skip_to(world, "2027-05-03 09:00"), "a")) == 1
    later = self_billed(skip_to(world, "2027-05-14 09:00"), "a")
    assert [each["net"] for each in later] == ["-371.50", "-49.51"]


def test_the_rights_document_shows_what_a_late_cut_leaves(world, cais):
    nominate(world, cais, "a", 20)
    world.at("2027-02-28 09:00").curtail("HU-RS", *MORNING, 5)
    listed = world.a.get(f"/rights-document?day={DAY}")["items"]
    assert [each["mw"] for each in listed[7:13]] == [50, 5, 5, 5, 5, 50]


def test_refunds_come_off_the_income_before_a_cap_is_shared(world, cais):
    world.office.put("/borders/RS/compensation", {"first_month": "2027-03", "cap": "month"})
    world.curtail("HU-RS", *MORNING, 0)
    world.curtail("HU-RS", "2027-03-02 00:00", "2027-03-12 00:00", 0, force_majeure=True)
    enter_spreads(world, f"{DAY} 00:00", ["0"] * 8 + ["12.40"] * 4 + ["0"] * 731)
    skip_to(world, "2027-04-14 09:00").invoices()
    assert sum(map(Decimal, earned(world.office, "2027-03").values())) == Decimal("750.43")
    assert [each["lost_to_cap"] != "0.00" for each in rows(world.a, "curtailment")] == [True, False]
