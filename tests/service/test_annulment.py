"""Annulling a published result."""

from decimal import Decimal

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.european import enter_spreads, skip_to
from tests.service.test_products import ntc
from tests.world import EIC, iso

MARCH, ORDER = "HU-RS-M-2027-03", {"reason": "The regulator has ordered it."}
EU = {"rulebook": "eu-long-term"}


def annul(world, code=MARCH, **options):
    return world.office.post(f"/auctions/{code}/annul", ORDER, **options)


def fees(world):
    return [each for each in world.invoices("b") if each["kind"] != "interest"]


@kept_fixture
def cai(world):
    """b has won 10 MW of March at 2.00, for 14,860.00. It is provisional."""
    ntc(world.secure("b", "c").at("2027-02-15 09:00"), "2027-03", 10)
    sheets = {"b": [(10, "2.00")], "c": [(10, "1.00")]}
    return world.hold("HU-RS", "monthly", "2027-03", None, sheets, **EU)["b"]


def test_a_provisional_result_is_annulled_for_nothing_and_run_again(world, cai):
    world.public.get(f"/auctions/{MARCH}/results")
    auction = annul(world)
    assert (auction["status"], auction["final_at"]) == ("cancelled", None)
    assert ORDER["reason"] in world.public.get(f"/auctions/{MARCH}")["notices"][-1]["text"]
    assert annul(world)["annulled_at"] == auction["annulled_at"]
    world.public.get(f"/auctions/{MARCH}/results", expect="not_found")
    world.office.post(f"/auctions/{MARCH}/publish", expect="auction_cancelled")
    assert world.held(cai, "2027-03-31") == [0] * 24
    assert world.b.get(f"/participants/{EIC['b']}/credit")["exposure"] == "0.00"
    (award,) = world.b.get("/awards?period=2027-03")["items"]
    assert (award["billing"], award["payable"]) == ("dropped", "0.00")
    types = [each["type"] for each in world.b.get("/events")["items"]]
    assert types[-2:] == ["auction.cancelled", "right.annulled"]
    again = world.office.post(f"/auctions/{MARCH}/rerun", {"closes_at": iso("2027-02-18 14:00")})
    assert (again["id"], again["atc_mw"]) == (f"{MARCH}-R2", 10)
    assert (world.at("2027-04-20 09:00").invoices(), world.differences()) == ([], [])


def test_hours_ahead_are_void_for_buyers_too_and_credited_to_the_winner(world, cai):
    world.at("2027-02-19 09:00").pay_all()
    bought = world.sell("b", cai, "c", "2027-03-15", 4)
    skip_to(world, "2027-03-16 11:00")
    world.at("2027-03-16 11:20")
    preview = world.office.get(f"/auctions/{MARCH}/annulment")
    assert preview["start"] == iso("2027-03-16 12:00")
    # The first 36 of the 371 hours were released unused, and are credited all the same.
    assert [(each["cai"], each["mwh"], each["amount"]) for each in preview["rights"]] == [
        (cai, 335 * 10 - 96 * 4, "7420.00"),
        (bought, 96 * 4, "0.00"),
    ]
    annul(world)
    assert world.held(bought, "2027-03-18") == [0] * 24
    assert f"The right {bought} is annulled" in world.c.subjects()
    _, note = world.invoices("b")
    assert (note["net"], note["open_amount"]) == ("-7420.00", "-7420.00")
    assert "2027-03-16 12:00 CET – 2027-04-01 00:00 CEST" in world.pdf(note)
    (line,) = world.b.get(f"/invoices/{note['id']}")["lines"]
    assert (line["quantity"], line["unit_price"]) == (-3710, "2.00")
    assert any("do not pay for those hours" in m["body"] for m in world.b.items("/messages"))
    award = world.b.get("/awards?period=2027-03")["items"][0]
    assert award["annulled"] == "7420.00"
    assert Decimal(award["payable"]) == Decimal(award["amount"]) - 7420
    (row, *_) = world.b.get("/portfolio?from=HU&to=RS&period=2027-03-31")["items"]
    assert (row["won"], row["annulled"], row["held"], world.differences()) == (10, -10, 0, [])


def test_an_unpaid_invoice_is_lowered_by_its_credit_and_a_reissue_is_credited_again(world, cai):
    (invoice,) = world.at("2027-02-19 09:00").invoices("b")
    annul(world.at("2027-03-31 22:30"))
    assert [each["open_amount"] for each in fees(world)] == ["14840.00", "0.00"]
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", ORDER | {"reissue": True})
    for figure in ("net", "open_amount"):
        assert sum(Decimal(each[figure]) for each in fees(world)) == 14840
    assert world.differences() == []


def test_no_voided_hour_is_paid_for_twice_or_given_back_by_a_reversal(world, cai):
    world.at("2027-02-19 09:00").pay_all()
    order = world.curtail("HU-RS", "2027-03-10 00:00", "2027-03-12 00:00", 4)
    enter_spreads(world, "2027-03-10 00:00", ["2.00"] * 48)
    annul(world.at("2027-03-10 23:30"))
    world.office.post(f"/curtailments/{order['id']}/reverse", {"reason": "Mended"})
    assert world.held(cai, "2027-03-11") == [0] * 24
    day = world.office.get("/capacities/proposal?from=HU&to=RS&timeframe=daily&period=2027-03-11")
    assert day["atc_mw"] == [10] * 24
    # Ten days are left to pay for, and on the last of them 6 MW were cut and 4 unused.
    nets = [each["net"] for each in fees(world.at("2027-04-15 09:00"))]
    assert (nets, world.differences()) == (["14860.00", "-10060.00", "-480.00"], [])


def test_a_hungarian_year_keeps_the_instalments_of_what_was_delivered(world):
    sheets = {"b": [(2, "12000")], "c": [(2, "600")], "d": [(2, "120")]}
    world.at("2026-11-23 09:00").hold("HU-RS", "yearly", "2027", 4, sheets)
    world.at("2027-02-14 23:30").pay_all()
    annul(world, "HU-RS-Y-2027")
    # The year costs 1,200, and 45 of its 365 days are delivered.
    assert sum(Decimal(each["net"]) for each in fees(world.at("2027-12-01 09:00"))) == 148
    earned = world.finance.get("/books/HU/reports/income-by-delivery?period=2027")["items"]
    assert sum(Decimal(row["net_income"]) for row in earned if row["timeframe"]) == 2 * 148


def test_a_day_that_has_begun_is_invoiced_and_its_void_quarters_are_credited(world):
    sheet = {"b": [(20, "4.37", position) for position in (1, 2, 3)]}
    world.secure("b").at("2027-03-09 09:00")
    world.hold("HU-RS", "daily", "2027-03-10", 10, sheet, rulebook="eu-daily", minutes=15)
    annul(world.at("2027-03-10 00:14"), "HU-RS-D-2027-03-10")
    assert world.b.get(f"/participants/{EIC['b']}/credit")["exposure"] == "10.93"
    assert [each["net"] for each in fees(world.at("2027-04-15 09:00"))] == ["32.78", "-21.85"]
    assert "see annex" not in world.pdf(fees(world)[1])


@pytest.mark.parametrize("moment", ["2027-03-31 23:30", "2027-04-01 00:00"])
def test_only_a_published_result_with_hours_ahead_is_annulled(world, cai, moment):
    annul(world, world.announce("RS-HU", "monthly", "2027-03", 5), expect="not_published")
    annul(world.at(moment), expect="delivery_over")


def test_instalments_for_hours_that_were_never_held_are_credited_too(world):
    april = {"start": iso("2027-04-01 00:00"), "end": iso("2027-05-01 00:00"), "atc_mw": 0}
    sheets = {"b": [(10, "2.00")], "c": [(10, "1.00")]}
    world.secure("b", "c").at("2027-03-01 09:00")
    world.hold("HU-RS", "quarterly", "2027-Q2", 10, sheets, reductions=[april])
    world.at("2027-04-30 23:30").pay_all()
    annul(world, "HU-RS-Q-2027-Q2")
    assert sum(Decimal(each["net"]) for each in fees(world.at("2027-07-01 09:00"))) == 0


def test_a_credit_over_two_months_lowers_each_by_its_own_hours(world):
    sheets = {"b": [(10, "2.00")], "c": [(10, "1.00")]}
    world.secure("b", "c").at("2027-03-22 09:00").hold("HU-RS", "weekly", "2027-W13", 10, sheets)
    annul(world.at("2027-03-30 23:30"), "HU-RS-W-2027-W13")
    report = "/books/HU/reports/income-by-delivery?period=2027"
    earned = world.at("2027-05-01 09:00").finance.get(report)["items"]
    assert [row["net_income"] for row in earned if row["timeframe"]] == ["960.00", "0.00"]
