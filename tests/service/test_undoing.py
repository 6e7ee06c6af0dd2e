"""Whatever was done with money can be taken back, by a counter-entry."""

import pytest

from tests.service.awards import slovak_invoice
from tests.service.money import import_entry, open_items, statement_rows
from tests.service.steps import balances, invoice_of_1200, still_open
from tests.world import EIC, places

REASON, TODAY = {"reason": "An error."}, {"paid_on": "2027-02-22"}
DEPOSIT = f"/participants/{EIC['c']}/deposit"


def statuses(world):
    return [each["status"] for each in world.finance.items("/payments?sort=id")]


def test_a_refund_follows_its_payment_and_can_be_undone(world, invoice):
    path = f"/payments/{world.pay(invoice, '1050.00')['id']}"
    early = world.finance.post(f"{path}/refund", {"paid_on": "2026-12-31"}, expect={"bad_value"})
    assert places(early) == [(None, "paid_on", "bad_value")]
    world.finance.post(f"{path}/refund", TODAY)
    assert statuses(world) == ["refunded", "refunded"]
    world.finance.post("/payments/1/void", REASON, expect="still_assigned")
    assert world.at("2027-02-24 09:00").finance.post("/payments/2/void", REASON)["reverses"] == 1
    world.finance.post("/payments/2/void", REASON, expect="still_assigned")
    assert statuses(world) == ["overpaid", "voided", "voided"]
    assert statement_rows(world, "b", "2027-02")[1:] == [
        ("2027-02-22", "payment 1", "-50.00"),
        ("2027-02-22", "paid out 2", "0.00"),
        ("2027-02-24", "returned to payment 1", "-50.00"),
    ]
    assert (balances(world)["bank"], world.differences()) == (1050, [])


def test_a_refund_that_the_bank_confirms_is_booked_once_and_stays(world, invoice):
    world.finance.post(f"/payments/{world.pay(invoice, '1050.00')['id']}/refund", TODAY)
    sent = import_entry(world, "HU", "-50.00", "2027-02-22", f"Refund {invoice['number']}")
    assert (sent["id"], sent["on_statement"], balances(world)["bank"]) == (2, True, 1000)
    world.finance.post("/payments/2/void", REASON, expect="confirmed")


def test_a_refund_that_is_imported_first_is_assigned_to_its_payment(world, invoice):
    received = world.pay(invoice, "1050.00")["id"]
    too_much, sent = (import_entry(world, "HU", n, "2027-02-22")["id"] for n in ("-50.01", "-50"))
    body = {"payment": received}
    world.finance.post(f"/payments/{too_much}/assign-refund", body, expect="does_not_fit")
    world.finance.post(f"/payments/{sent}/assign-refund", body)
    assert (statuses(world), open_items(world, "b")) == (["refunded", "unmatched", "refunded"], {})
    world.finance.post(f"/payments/{sent}/unassign", REASON)
    assert statuses(world) == ["overpaid", "unmatched", "unmatched"]
    assert (open_items(world, "b")["total"], world.differences()) == ("-50.00", [])


def test_a_deposit_that_was_entered_by_hand_is_undone_once(world):
    world.finance.post(DEPOSIT, {"amount": "100.00", "booked_on": "2006-10-01"})
    world.finance.post(DEPOSIT, {"amount": "-30.00", "booked_on": "2006-10-02"})
    world.finance.post(f"{DEPOSIT}/1/undo", REASON, expect="deposit_too_small")
    assert world.office.post(f"{DEPOSIT}/2/undo", REASON)["balance"] == "100.00"
    for entry in (2, 3):
        world.finance.post(f"{DEPOSIT}/{entry}/undo", REASON, expect="already_undone")
    world.finance.post(f"/participants/{EIC['a']}/deposit/1/undo", REASON, expect="not_found")
    entries = world.finance.post(f"{DEPOSIT}/1/undo", REASON)["entries"]
    assert [(each["amount"], each["reverses"]) for each in entries[2:]] == [
        ("30.00", 2),
        ("-100.00", 1),
    ]
    assert (world.c.get(DEPOSIT)["balance"], world.differences()) == ("0.00", [])


def test_a_return_that_is_undone_leaves_the_deposit_as_old_as_it_was(world):
    world.at("2027-06-09 09:00").finance.post(
        DEPOSIT, {"amount": "10000", "booked_on": "2027-05-03"}
    )
    world.finance.post(DEPOSIT, {"amount": "-10000", "booked_on": "2027-06-09"})
    auction = world.announce("SK-HU", "daily", "2027-06-10", 10)
    world.c.bid(auction, (5, 1, 1), expect="deposit_missing")
    world.finance.post(f"{DEPOSIT}/2/undo", REASON)
    world.c.bid(auction, (5, 1, 1))


@pytest.mark.parametrize("undo", ["/payments/1/unassign", f"{DEPOSIT}/1/undo"])
def test_a_payment_comes_back_from_the_wrong_deposit(world, undo):
    import_entry(world.at("2027-02-22 09:00"), "SK", "500.00", "2027-02-22")
    world.finance.post("/payments/1/deposit", {"participant": EIC["c"]})
    assert statuses(world) == ["deposited"]
    world.office.post(undo, REASON, expect="wrong_role")
    world.finance.post(undo, REASON)
    payment = world.finance.get("/payments/1")
    assert (payment["unassigned"], payment["participant"]) == ("500.00", None)
    assert (world.c.get(DEPOSIT)["balance"], balances(world)["deposits held"]) == ("0.00", 0)
    assert world.differences() == []


def test_a_draw_that_is_undone_reopens_its_invoice(world):
    invoice = slovak_invoice(world)
    world.at("2027-06-28 09:00").finance.post(f"/invoices/{invoice['id']}/draw-deposit")
    draw = world.c.get(DEPOSIT)["entries"][-1]["id"]
    assert world.finance.post(f"{DEPOSIT}/{draw}/undo", REASON)["balance"] == "10000.00"
    assert (still_open(world, invoice), world.differences()) == (invoice["gross"], [])


@pytest.mark.parametrize("reissues", [1, 2])
def test_undoing_the_payment_of_a_reissued_invoice_reopens_the_new_one(world, reissues):
    first = invoice_of_1200(world)
    world.pay(first, "200.00")
    world.pay(first, "1000.00")
    for _ in range(reissues):
        last = world.invoices("a")[-1]
        world.finance.post(f"/invoices/{last['id']}/credit-notes", REASON | {"reissue": True})
    world.at("2027-02-23 09:00").finance.post("/payments/2/unassign", REASON)
    documents = world.invoices("a")
    assert [each["open_amount"] for each in documents] == ["0.00"] * 2 * reissues + ["1000.00"]
    overdue = world.at("2027-03-15 09:00").finance.items(f"/arrears?participant={EIC['a']}")
    assert documents[-1]["number"] in str(overdue)
    assert len(overdue) == 1
    assert (open_items(world, "a", "day=2027-02-22"), world.differences()) == ({}, [])


def test_a_reversal_by_the_bank_reopens_the_invoice(world, invoice):
    import_entry(world, "HU", "1050.00", "2027-02-22", invoice["number"])
    world.at("2027-02-24 09:00")
    reversal = import_entry(world, "HU", "-1050.00", "2027-02-24", invoice["number"], reversal=True)
    assert (reversal["reverses"], statuses(world)) == (1, ["reversed", "reversed"])
    assert statement_rows(world, "b", "2027-02")[-1] == (
        "2027-02-24",
        "payment 1 undone",
        "1000.00",
    )
    assert (still_open(world, invoice), world.differences()) == ("1000.00", [])


def test_earlier_payments_keep_their_issuer_and_can_be_undone(world):
    """Before schema 0005 a payment named neither its issuer nor what it undoes."""
    invoice = invoice_of_1200(world)
    import_entry(world, "AT", "1250.00", "2027-02-22", invoice["number"])
    world.finance.post("/payments/1/refund", TODAY)
    import_entry(world, "SK", "70.00", "2027-02-22")
    world.finance.post("/payments/3/deposit", {"participant": EIC["c"]})
    import_entry(world, "AT", "80.00", "2027-02-22")
    world.sql("UPDATE payments SET issuer = NULL, account = NULL, reverses_id = NULL")
    for table in ("allocations", "deposit_entries"):
        world.sql(f"UPDATE {table} SET issuer = NULL")

    def facts():
        found = world.finance.items("/payments?sort=id")[:4]
        return [(each["issuer"], each["reverses"]) for each in found]

    assert facts() == [("AT", None), ("AT", 1), ("SK", None), ("HU", None)]
    for undo in ("2/void", "1/unassign", "3/unassign"):
        world.finance.post(f"/payments/{undo}", REASON)
    world.finance.post("/payments/4/assign", {"invoice": invoice["id"]})
    assert facts() == [("AT", None), ("AT", 1), ("SK", None), ("HU", None)]
    assert statuses(world) == ["unmatched", "voided", "unmatched", "matched", "voided"]
