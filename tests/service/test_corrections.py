"""Objections to an invoice, its correction, its cancellation and its reissue."""

from decimal import Decimal

import pytest

from tests.service.awards import win
from tests.service.steps import invoice_of_1200, total
from tests.world import EIC

REASON = {"reason": "An error."}


def test_corrections_name_the_original_and_a_cancellation_leaves_nothing(world):
    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "10.10")
    (invoice,) = world.invoices("a")
    stored, path = world.pdf(invoice), f"/invoices/{invoice['id']}/credit-notes"
    world.finance.post(path, {"net": "10.11", "reason": "Too much."}, expect={"bad_amount"})
    for _ in range(2):
        world.finance.post(path, {"net": "0.02", "reason": "A rebate."})
    last = world.finance.post(path, {"reason": "Billed in error."})
    assert f"Original invoice: {invoice['number']}" in world.pdf(last)
    for name in ("net", "vat", "open_amount"):
        assert sum(Decimal(each[name]) for each in world.invoices("a")) == 0
    assert world.pdf(invoice) == stored
    world.finance.post(path, {"reason": "Again."}, expect="nothing_to_credit")


def test_a_cancelled_invoice_can_be_issued_again_to_corrected_details(world):
    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "10.00", key="b")
    world.office.patch(f"/participants/{EIC['b']}", {"vat_id": None})
    (wrong,) = world.invoices("b")
    world.office.patch(f"/participants/{EIC['b']}", {"vat_id": "ATU99999895"})
    world.finance.post(f"/invoices/{wrong['id']}/credit-notes", {"reason": "VAT.", "reissue": True})
    assert [each["gross"] for each in world.invoices("b")] == ["12.70", "-12.70", "10.00"]


def test_an_objection_is_answered(world, invoice):
    path = f"/invoices/{invoice['id']}/objections"
    world.a.post(path, {"text": "Not ours."}, expect="not_found")
    objection = world.b.post(path, {"text": "The price is wrong."})
    world.finance.post(f"/objections/{objection['id']}/answer", {"text": "It is as published."})
    world.finance.post(
        f"/objections/{objection['id']}/answer", {"text": "No."}, expect="already_answered"
    )
    assert world.b.items("/objections")[0]["answer"] == "It is as published."


def test_an_invoice_with_compensation_is_replaced_and_the_compensation_stands(world):
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "14860", key="b")
    (invoice,) = world.invoices("b")
    world.pay(invoice)
    world.curtail("HU-RS", "2027-03-10 08:00", "2027-03-10 18:00", 0)
    world.at("2027-04-02 09:00").office.patch(f"/participants/{EIC['b']}", {"address": "Graz"})
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", REASON | {"reissue": True})
    documents = world.finance.items(f"/invoices?participant={EIC['b']}")[::-1]
    assert [(each["net"], each["open_amount"]) for each in documents] == [
        ("14860", "0"),
        ("-200", "-200"),
        ("-14860", "0"),
        ("14860", "0"),
    ]
    assert all(part in world.pdf(documents[-1]) for part in ("Graz", invoice["number"]))
    cancelled = world.finance.post(f"/invoices/{documents[-1]['id']}/credit-notes", REASON)
    assert (cancelled["net"], world.differences()) == ("-14660", [])


def test_a_cancelled_invoice_can_be_issued_again_later_but_once(world):
    invoice = invoice_of_1200(world)
    path = f"/invoices/{invoice['id']}"
    world.finance.post(f"{path}/reissue", expect="cannot_reissue")
    world.pay(invoice, "200.00")
    world.finance.post(f"{path}/credit-notes", REASON)
    new = world.finance.post(f"{path}/reissue")
    assert (new["net"], new["open_amount"]) == ("1000.00", "1000.00")
    world.finance.post(f"{path}/reissue", expect="cannot_reissue")
    assert len(world.invoices("a")) == 3


def test_a_paid_invoice_that_is_issued_again_is_still_paid(world, march):
    cai, invoice = march
    world.pay_all()
    world.finance.post(f"{invoice}/credit-notes", REASON | {"reissue": True})
    assert [each["status"] for each in world.invoices("a")] == ["cancelled", "paid", "paid"]
    world.transfer("a", cai, "b", "2027-03-08", 1)


@pytest.mark.parametrize("cancelled_on", ["2027-03-20 09:00", "2027-04-05 09:00"])
def test_cancellation_and_compensation_never_credit_more_than_the_invoice(
    world, march, cancelled_on
):
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    world.at(cancelled_on).finance.post(f"{march[1]}/credit-notes", REASON)
    assert total(world.at("2027-04-10 09:00"), "a", "gross") == 0
    assert {each["status"] for each in world.invoices("a")} == {"cancelled", "paid"}


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [("2027-05-01", "2027-06-01", 744), ("2027-01-01", "2028-01-01", 8760)],
    ids=["a long month", "the whole year"],
)
def test_compensation_beyond_an_instalment_lowers_the_others(world, start, end, hours):
    sheets = {"b": [(10, "8760.00")], "c": [(1, "1.00")]}
    world.at("2026-11-20 09:00").hold("AT-HU", "yearly", "2027", 10, sheets)
    world.curtail("AT-HU", f"{start} 00:00", f"{end} 00:00", 0)
    for month in range(1, 13):
        world.at(f"2027-{month:02}-05 09:00")
    documents = world.at("2028-01-05 09:00").invoices("b")
    # At 1.00 EUR/MWh.
    assert sum(Decimal(each["net"]) for each in documents) == 10 * (8760 - hours)
    for invoice in (each for each in documents if each["kind"] == "invoice"):
        credits = [each["net"] for each in documents if each["original"] == invoice["number"]]
        assert sum(map(Decimal, [invoice["net"], *credits])) >= 0
    assert world.differences() == []
