"""An invoice's credits never exceed it, and balances follow from the sealed allocations."""

from decimal import Decimal

import pytest
from lxml import etree

from tests.service.awards import win
from tests.service.steps import total

REASON = {"reason": "A rebate."}


def amounts(world):
    return [(each["net"], each["vat"]) for each in world.invoices("a")]


def test_compensation_is_limited_to_what_a_correction_has_left(world, march):
    """A day of March earns 74,300 x 24 / 743 = 2,400 HUF, and 300 are left."""
    world.finance.post(f"{march[1]}/credit-notes", REASON | {"net": "74000"})
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    previewed = world.finance.items("/billing/preview?day=2027-04-01")
    assert sorted(each["net"] for each in previewed) == ["-2400", "-300"]
    world.at("2027-04-01 09:00")
    assert amounts(world) == [("74300", "20061"), ("-74000", "-19980"), ("-300", "-81")]
    assert "Excess over what is left of the invoice" in world.pdf(world.invoices("a")[-1])
    world.finance.post(f"{march[1]}/credit-notes", REASON, expect="nothing_to_credit")
    assert (total(world, "a", "open_amount"), world.differences()) == (0, [])


def test_a_limited_credit_note_is_valid_nav_xml_whose_lines_add_up(world, march, reference):
    world.finance.post(f"{march[1]}/credit-notes", REASON | {"net": "74000"})
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    limited = world.at("2027-04-01 09:00").invoices("a")[-1]
    root = etree.fromstring(world.finance.get(f"/invoices/{limited['id']}/nav"))
    etree.XMLSchema(etree.parse(reference / "finance/nav/xsd/all.xsd")).assertValid(root)
    assert [Decimal(each.text) for each in root.iter("{*}lineNetAmount")] == [-2400, 2100]
    assert Decimal(root.findtext(".//{*}invoiceNetAmount")) == -300


def test_a_correction_is_limited_to_what_compensation_has_left(world, march):
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    assert amounts(world.at("2027-04-01 09:00"))[-1] == ("-2400", "-648")
    path = f"{march[1]}/credit-notes"
    world.finance.post(path, REASON | {"net": "71901"}, expect={"bad_amount"})
    world.finance.post(path, REASON | {"net": "71900"})
    assert total(world, "a", "gross") == 0


def test_two_months_of_compensation_share_what_is_left_of_one_invoice(world):
    """January and February are on one invoice of 1,460.00, and a day of each earns 24.00."""
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    (invoice,) = world.invoices("a")
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", REASON | {"net": "1430.00"})
    for month in ("2027-01", "2027-02"):
        world.curtail("AT-HU", f"{month}-10", f"{month}-11", 0)
    documents = world.at("2027-03-01 09:00").invoices("a")
    credits = [each["net"] for each in documents if each["original"] == invoice["id"]]
    assert credits == ["-1430.00", "-24.00", "-6.00"]


def test_compensation_that_lapsed_with_an_invoice_is_owed_again_with_its_reissue(world, march):
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    world.finance.post(f"{march[1]}/credit-notes", REASON)
    assert total(world.at("2027-04-01 09:00"), "a", "net") == 0
    replacement = world.finance.post(f"{march[1]}/reissue")
    last = world.invoices("a")[-1]
    assert (last["net"], last["original"]) == ("-2400", replacement["id"])


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        (
            "UPDATE invoices SET open_amount = 0 WHERE number = 'HU-2027-000002'",
            "The open amount of HU-2027-000002 does not follow from its payments.",
        ),
        (
            "UPDATE payments SET unassigned = '1.00'",
            "The unassigned amount of payment 1 does not follow from its uses.",
        ),
    ],
)
def test_verify_finds_a_balance_that_was_changed_from_outside(world, invoice, change, difference):
    world.pay(invoice, "400.00")
    assert world.differences() == []
    world.sql(change)
    assert world.differences()[0] == difference
