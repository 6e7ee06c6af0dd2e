"""Payments and deposits. A month that is closed stays as it was."""

from tests.service.awards import win
from tests.service.steps import balances, invoice_of_1200, still_open
from tests.world import EIC

REASON = {"reason": "An error."}


def test_part_payment_overpayment_and_refund(world, invoice):
    world.pay(invoice, "400.005", expect={"bad_amount"})
    world.pay(invoice, "400")
    assert still_open(world, invoice) == "600.00"
    over = world.pay(invoice, "650.50")
    assert (over["status"], over["unassigned"], still_open(world, invoice)) == (
        "overpaid",
        "50.50",
        "0.00",
    )
    assert world.b.get("/reports/account?period=2027")["items"][-1]["balance"] == "-50.50"
    world.finance.post(f"/payments/{over['id']}/refund", {"paid_on": "2027-02-22"})
    assert world.b.get("/reports/account?period=2027")["items"][-1]["balance"] == "0.00"
    assert (balances(world)["bank"], balances(world)["unassigned payments"]) == (1000, 0)


def test_a_refund_or_a_new_match_changes_no_earlier_month(world):
    invoice = invoice_of_1200(world)
    payment = f"/payments/{world.pay(invoice, '1500.00')['id']}"

    def report(name, when):
        return world.finance.get(f"/reports/{name}?{when}")["items"]

    def february():
        account = report("account", f"period=2027-02&participant={EIC['a']}")
        return account, report("journal", "period=2027-02"), report("open-items", "day=2027-02-28")

    world.at("2027-03-05 09:00")
    closed = february()
    assert closed[0][-1]["balance"] == "-300.00"
    world.finance.post(f"{payment}/refund", {"paid_on": "2027-03-05"})
    march = report("account", f"period=2027-03&participant={EIC['a']}")
    assert [(row["amount"], row["balance"]) for row in march] == [
        (None, "-300.00"),
        ("300.00", "0.00"),
    ]
    assert february() == closed
    world.finance.post(f"{payment}/unassign", REASON)
    assert february() == closed
    assert report("open-items", "day=2027-03-05")[0]["days_1_to_30"] == "1200.00"
    assert report("open-items", "day=2027-02-21") == world.differences() == []


def test_a_payment_that_was_undone_does_not_date_the_invoice(world, march):
    (invoice,) = world.at("2027-03-05 09:00").invoices("a")
    world.finance.post(f"/payments/{world.pay(invoice)['id']}/unassign", REASON)
    body = {"invoice": invoice["id"], "amount": invoice["gross"]}
    world.finance.post("/payments", body | {"paid_on": "2026-02-22"}, expect={"bad_value"})
    world.finance.post("/payments", body | {"paid_on": "2027-02-22"})
    assert world.invoices("a")[0]["paid_on"] == "2027-02-22"


def test_a_deposit_is_not_returned_while_it_secures_bids(world):
    path = f"/participants/{EIC['c']}/deposit"
    world.at("2027-06-09 09:00").finance.post(path, {"amount": "10001", "booked_on": "2027-06-01"})
    auction = world.announce("SK-HU", "daily", "2027-06-10", 10)
    world.c.bid(auction, (5, 1, 1))
    back = {"amount": "-1", "booked_on": "2027-06-09"}
    world.finance.post(path, back)
    world.finance.post(path, back, expect="deposit_in_use")
    world.finish(auction)
    world.finance.post(path, back)


def test_a_payment_is_used_once_and_only_where_it_fits(world, invoice):
    paid, reason = f"/payments/{world.pay(invoice)['id']}", {"reason": "An error."}
    world.finance.post(f"{paid}/assign", {"invoice": invoice["id"]}, expect="nothing_left")
    world.finance.post(f"{paid}/refund", {"paid_on": "2027-02-22"}, expect="nothing_left")
    world.finance.post(f"{paid}/unassign", reason)
    world.finance.post(f"{paid}/unassign", reason, expect="not_assigned")
    win(world, "HU-RS", "monthly", "2027-03", "1000", key="b")
    in_forints = world.invoices("b")[-1]
    world.finance.post(f"{paid}/assign", {"invoice": in_forints["id"]}, expect="does_not_fit")
    forints = f"/payments/{world.pay(in_forints, '1500')['id']}"
    world.finance.post(f"{forints}/deposit", {"participant": EIC["b"]}, expect="does_not_fit")
    assert (still_open(world, invoice), world.differences()) == ("1000.00", [])


def test_a_credit_note_is_paid_out_no_more_than_it_is_worth(world, invoice):
    world.pay(invoice)
    rebate = {"net": "10.00", "reason": "A rebate."}
    credit = world.finance.post(f"/invoices/{invoice['id']}/credit-notes", rebate)
    world.pay(credit, "10.01", expect="too_much")
    world.pay(credit, "10.00")
    assert still_open(world, credit) == "0.00"


def test_no_more_of_a_deposit_is_returned_than_was_received(world):
    path, today = f"/participants/{EIC['c']}/deposit", {"booked_on": "2006-10-02"}
    world.finance.post(path, today | {"amount": "100.00"})
    world.finance.post(path, today | {"amount": "-100.01"}, expect="deposit_too_small")
    assert world.c.get(path)["balance"] == "100.00"
