"""A cancelled invoice is owed no more, and its reissue is the same debt."""

from decimal import Decimal

import pytest

from tests.service.awards import win
from tests.service.steps import total
from tests.world import EIC

CANCEL = {"reason": "An error."}
REISSUE = CANCEL | {"reissue": True}


@pytest.fixture
def late(world, invoice):
    """EUR 1,000.00 are ten days late, at 7.3% of a 365-day year: 0.20 a day."""
    world.finance.post("/rates", "day,series,value\n2027-01-01,base_hu,5.3\n")
    world.at("2027-03-12 09:00")
    return invoice


def cancel(world, invoice, body=CANCEL):
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", body)
    return world.finance.items(f"/invoices?participant={EIC['b']}&kind=invoice")[0]


def interest(world):
    return [each["gross"] for each in world.invoices("b") if each["kind"] == "interest"]


def listed(world, status):
    return [each["id"] for each in world.b.items(f"/invoices?kind=invoice&status={status}")]


@pytest.mark.parametrize("marked", [True, False], ids=["new", "older"])
def test_a_cancelled_invoice_is_not_paid_and_draws_no_interest(world, late, marked):
    world.finance.post(f"/invoices/{late['id']}/credit-notes", CANCEL | {"net": "100.00"})
    world.pay(late, "600")
    assert listed(world, "cancelled") == []
    cancel(world, late)
    if not marked:
        world.sql("UPDATE invoices SET cancels = NULL")
    assert (listed(world, "cancelled"), listed(world, "paid")) == ([late["id"]], [])
    assert world.b.get(f"/invoices/{late['id']}")["status"] == "cancelled"
    assert world.b.get("/reports/register")["items"][0]["status"] == "cancelled"
    assert interest(world) == []


def test_a_reissue_leaves_the_arrears_as_they_were(world, late):
    def arrears():
        (row,) = world.finance.items(f"/arrears?participant={EIC['b']}")
        return [row[name] for name in ("days_late", "banned_from", "forfeit_from")]

    before = arrears()
    new = cancel(world, late, REISSUE)
    assert (new["replaces"], new["due_on"], new["status"]) == (late["id"], "2027-03-02", "overdue")
    assert "the original due day still applies" in world.pdf(new)
    assert arrears() == before == [10, "2027-03-06", "2027-03-06"]
    world.office.post(f"/invoices/{new['id']}/forfeit")
    newest = cancel(world, new, REISSUE)
    world.office.post(f"/invoices/{newest['id']}/forfeit", expect="nothing_to_forfeit")
    assert world.differences() == []


def test_interest_runs_on_through_reissues(world, late):
    world.pay(late, "600")
    new = cancel(world.at("2027-03-15 09:00"), late, REISSUE)
    newest = cancel(world.at("2027-03-17 09:00"), new, REISSUE)
    assert interest(world) == []
    world.at("2027-03-22 09:00").pay(newest)
    # 10 days of 1,000 and 10 days of 400.
    assert interest(world) == ["2.80"]


@pytest.mark.parametrize("is_charged_before", [True, False])
def test_a_late_payment_is_charged_once_whenever_the_reissue_comes(world, late, is_charged_before):
    world.pay(late)
    if is_charged_before:
        assert interest(world) == ["2.00"]
    new = cancel(world, late, REISSUE)
    assert (new["status"], new["paid_on"], interest(world)) == ("paid", "2027-03-12", ["2.00"])


def test_no_interest_runs_between_a_cancellation_and_a_later_reissue(world, late):
    cancel(world, late)
    new = world.at("2027-03-22 09:00").finance.post(f"/invoices/{late['id']}/reissue")
    world.at("2027-03-23 09:00").pay(new)
    assert interest(world) == ["2.20"]


def test_a_punctual_buyer_gets_time_to_pay_what_a_reissue_adds(world, invoice):
    world.pay(invoice)
    same = cancel(world.at("2027-03-15 09:00"), invoice, REISSUE)
    assert (same["due_on"], same["paid_on"]) == ("2027-03-02", "2027-02-22")
    assert "there is nothing to pay" in world.b.items("/messages")[0]["body"]
    world.office.patch(f"/participants/{EIC['b']}", {"vat_id": None})
    new = cancel(world, same, REISSUE)
    assert (new["open_amount"], new["due_on"], new["status"]) == ("270.00", "2027-03-23", "open")
    world.at("2027-03-23 09:00").pay(new)
    assert interest(world) == []


def test_undoing_a_payment_reopens_the_reissue_with_the_first_due_day(world, late):
    payment = world.pay(late, "600")
    new = cancel(world, late, REISSUE)
    world.finance.post(f"/payments/{payment['id']}/unassign", {"reason": "Another's money."})
    assert (listed(world, "cancelled"), listed(world, "overdue")) == ([late["id"]], [new["id"]])
    world.at("2027-03-22 09:00").pay(new, "1000")
    assert interest(world) == ["4.00"]


@pytest.mark.parametrize("at_once", [True, False], ids=["at once", "later"])
@pytest.mark.parametrize(
    ("vat_ids", "owed"),
    [((None, "ATU99999895"), "14660"), (("ATU99999895", None), "18618")],
    ids=["to reverse charge", "to 27%"],
)
def test_compensation_follows_the_vat_of_a_reissue(world, vat_ids, owed, at_once):
    """Of 14,860 HUF, 200 are compensated. VAT is owed on the rest, or on nothing."""
    company = f"/participants/{EIC['b']}"
    world.office.patch(company, {"vat_id": vat_ids[0]})
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "14860", key="b")
    world.curtail("HU-RS", "2027-03-10 08:00", "2027-03-10 18:00", 0)
    first, _ = world.at("2027-04-02 09:00").invoices("b")
    world.office.patch(company, {"vat_id": vat_ids[1]})
    new = cancel(world, first, REISSUE if at_once else CANCEL)
    if not at_once:
        new = world.finance.post(f"/invoices/{first['id']}/reissue")
    assert (total(world, "b", "gross"), new["open_amount"]) == (Decimal(owed), owed)
    newest = cancel(world, new, REISSUE)
    assert total(world, "b", "gross") == Decimal(owed)
    last = world.finance.post(f"/invoices/{newest['id']}/credit-notes", CANCEL)
    assert (last["net"], last["gross"], total(world, "b", "gross")) == ("-14660", f"-{owed}", 0)
    reported = world.finance.items("/nav/reports")
    assert (reported[0]["operation"], world.differences()) == ("STORNO", [])
    assert [each["operation"] for each in reported].count("STORNO") == (1 if at_once else 2)
