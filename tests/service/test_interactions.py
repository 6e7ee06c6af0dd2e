"""Where two features meet."""

from decimal import Decimal

import pytest

from tests.service.awards import win
from tests.world import EIC, iso

REASON = {"reason": "Entered in error."}


def total(world, key, name):
    return sum(Decimal(each[name]) for each in world.invoices(key))


@pytest.fixture
def march(world):
    """a has 1 MW of March at 74,300 HUF, invoiced and due on 26 February."""
    cai = win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300")["a"]
    return cai, f"/invoices/{world.invoices('a')[0]['id']}"


def test_a_month_whose_fee_was_dropped_earns_no_compensation(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    world.curtail("AT-HU", "2027-06-01", "2027-07-01", 0)
    world.at("2026-12-01 09:00").office.post(f"/invoices/{world.invoices('a')[0]['id']}/forfeit")
    assert total(world.at("2027-07-05 09:00"), "a", "net") == 1460
    assert world.a.get("/compensation?period=2027-06")["items"][-1]["compensation"] == "0.00"


def test_an_old_forfeit_takes_nothing_from_a_right_won_later(world):
    win(world.at("2027-01-04 09:00"), "AT-HU", "daily", "2027-01-20", "5.00", hour=1)
    world.at("2027-03-02 09:00").office.post(f"/invoices/{world.invoices('a')[0]['id']}/forfeit")
    cai = win(world, "AT-HU", "daily", "2027-06-10", "5.00", hour=1)["a"]
    cut = world.curtail("AT-HU", "2027-06-10 00:00", "2027-06-10 01:00", 0)
    world.office.post(f"/curtailments/{cut['id']}/reverse", REASON)
    assert world.held(cai, "2027-06-10")[0] == 1


def test_a_paid_invoice_that_is_issued_again_is_still_paid(world, march):
    cai, invoice = march
    world.pay_all()
    world.finance.post(f"{invoice}/credit-notes", REASON | {"reissue": True})
    assert [each["status"] for each in world.invoices("a")] == ["paid"] * 3
    world.transfer("a", cai, "b", "2027-03-08", 1)


@pytest.mark.parametrize("cancelled_on", ["2027-03-20 09:00", "2027-04-05 09:00"])
def test_cancellation_and_compensation_never_credit_more_than_the_invoice(
    world, march, cancelled_on
):
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    world.at(cancelled_on).finance.post(f"{march[1]}/credit-notes", REASON)
    assert total(world.at("2027-04-10 09:00"), "a", "gross") == 0
    assert {each["status"] for each in world.invoices("a")} == {"paid"}


def test_a_payment_that_was_undone_does_not_date_the_invoice(world, march):
    (invoice,) = world.at("2027-03-05 09:00").invoices("a")
    world.finance.post(f"/payments/{world.pay(invoice)['id']}/unassign", REASON)
    body = {"invoice": invoice["id"], "amount": invoice["gross"]}
    world.finance.post("/payments", body | {"paid_on": "2026-02-22"}, expect=422)
    world.finance.post("/payments", body | {"paid_on": "2027-02-22"})
    assert world.invoices("a")[0]["paid_on"] == "2027-02-22"


def test_a_paper_sheet_is_judged_as_of_its_receipt(world, march):
    auction = world.at("2027-02-26 23:55").announce("HU-RO", "monthly", "2027-04", 50)
    origin = {"participant": EIC["a"], "received_at": iso("2027-02-26 23:58")}
    path = f"/auctions/{auction}/paper-sheets"
    world.at("2027-02-27 08:00").office.post(path, "mw,price\n5,1\n", query_string=origin)
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 5


def test_a_curtailment_after_the_gate_voids_no_bid(world):
    auction = world.at("2027-03-09 09:00").announce("AT-HU", "daily", "2027-03-10", 100)
    world.a.bid(auction, (90, 3, 9))
    world.office.post(f"/auctions/{auction}/hold")
    world.wait(minutes=11)
    world.curtail("AT-HU", "2027-03-10 08:00", "2027-03-10 09:00", 40)
    hour = world.finish(auction)["intervals"][8]
    assert (hour["offered_mw"], hour["allocated_mw"], hour["price"]) == (40, 40, "3.00")
    assert world.differences() == []


@pytest.mark.parametrize("when", ["before it is announced", "while it is open", "after its gate"])
def test_a_band_keeps_its_atc_and_its_winners_lose_only_the_curtailed_hours(world, when):
    hour, notices = ("HU-RS", "2027-03-10 08:00", "2027-03-10 09:00", 5), []

    def curtail_if(moment):
        if moment == when:
            notices.append(world.curtail(*hour))

    world.at("2027-02-10 09:00")
    curtail_if("before it is announced")
    auction = world.announce("HU-RS", "monthly", "2027-03", 20)
    for key, price in (("a", 7430), ("b", 743), ("c", 1)):
        getattr(world, key).bid(auction, (10, price))
    curtail_if("while it is open")
    world.wait(minutes=11)
    curtail_if("after its gate")
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 20
    cuts = world.office.get(f"/curtailments/{notices[0]['id']}")["cuts"]
    assert [(each["mwh"], each["compensation"]) for each in cuts] == [(5, "5"), (10, "10")]
    assert world.held(cuts[0]["cai"], "2027-03-10")[7:10] == [10, 5, 10]
    assert world.differences() == []


def test_a_shadow_atc_leaks_through_no_dry_run_or_curtailment(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 437)
    world.office.post(f"/participants/{EIC['b']}/admit", {"admissions": []})
    sheet, path = "hour,mw,price\n1,9999,1\n", f"/auctions/{auction}/sheet/check"
    assert "437" in world.a.send("POST", path, sheet).text
    assert "437" not in world.b.send("POST", path, sheet).text
    world.curtail("SK-HU", "2027-06-10 08:00", "2027-06-10 09:00", 5)
    public = world.client().get("/OWSMP/getcurtailment?corridor=SK-HU&fromdate=2027-06-10")
    assert public.json[0]["originalCapacity"] == 0


def test_rights_from_a_late_fallback_can_be_nominated_for_an_hour(world):
    cai = win(world.at("2027-06-09 14:45"), "SK-HU", "shadow", "2027-06-10", "5.00", hour=1)["a"]
    mw = [1] + [0] * 23
    world.at("2027-06-09 15:44").nominate("a", cai, "2027-06-10", mw, partner=EIC["c"])
    world.at("2027-06-09 15:46").nominate("a", cai, "2027-06-10", mw, 409, partner=EIC["c"])


def test_a_new_exclusive_partner_replaces_the_old_ones_nomination(world):
    old = world.at("2026-12-01 09:00").partner("a", "RS")
    cai = world.hold("HU-RS", "monthly", "2027-03", 60, {"a": [(30, 1)]})["a"]
    world.nominate("a", cai, "2027-03-10", 10)
    world.a.delete(f"/partners/{old['id']}")
    world.partner("a", "RS", partner=EIC["e"])
    assert world.nominate("a", cai, "2027-03-10", 10)["counted_mw"] == [10] * 24


def test_matching_warns_when_a_daily_atc_rests_on_other_figures(world):
    world.at("2026-12-01 09:00").partner("a", "RS")
    cai = world.hold("HU-RS", "monthly", "2027-03", 60, {"a": [(30, 1)]})["a"]
    world.nominate("a", cai, "2027-03-10", 30)
    daily = world.at("2027-03-09 09:00").announce("HU-RS", "daily", "2027-03-10", 30)
    table = f"cai,day,hour,mw\n{cai},2027-03-10,1,30\n"
    assert daily in world.office.post("/neighbour-schedules?border=RS", table)["warnings"][0]
