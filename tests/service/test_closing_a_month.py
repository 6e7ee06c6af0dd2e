"""Money counts once, and a month that is closed stays as it was."""

import io
import zipfile
from decimal import Decimal

from tests.formats.documents import camt
from tests.service.awards import win
from tests.world import EIC

REASON = {"reason": "An error."}


def invoice_of_1200(world):
    """With 20% VAT."""
    win(world.at("2027-02-22 09:00"), "AT-HU", "monthly", "2027-03", "1000.00")
    return world.invoices("a")[0]


def open_amount(world, invoice):
    return world.finance.get(f"/invoices/{invoice['id']}")["open_amount"]


def statement(world, issuer, *entries):
    (iban,) = (e["iban"] for e in world.finance.items("/issuers") if e["country"] == issuer)
    return world.finance.post("/bank-statements", camt(*entries, account=iban))


def bank_balance(world):
    rows = world.finance.get("/reports/journal?period=2027")["items"]
    return sum(
        Decimal(r["amount"]) * ((r["debit"] == "bank") - (r["credit"] == "bank")) for r in rows
    )


def test_a_payment_entered_by_hand_is_not_counted_again_by_its_statement(world):
    invoice = invoice_of_1200(world)
    world.pay(invoice, "500.00")
    entries = [("500.00", invoice["number"])] * 2
    first, again = (statement(world, "AT", *entries) for _ in range(2))
    assert (first["already_imported"], first["matched"], again["already_imported"]) == (1, 1, 2)
    assert (open_amount(world, invoice), bank_balance(world)) == ("200.00", 1000)
    world.finance.post("/payments/1/unassign", REASON)
    assert world.finance.post("/payments/1/void", REASON, expect=409)["code"] == "confirmed"


def test_an_entry_that_only_resembles_one_waits_and_can_be_voided(world):
    invoice = invoice_of_1200(world)
    world.finance.post(
        "/payments", {"invoice": invoice["id"], "amount": "500.00", "paid_on": "2027-02-21"}
    )
    (warning,) = statement(world, "AT", ("500.00", invoice["number"]))["warnings"]
    assert warning.startswith("Payment 2 may be payment 1")
    assert open_amount(world, invoice) == "700.00"
    world.finance.post("/payments/1/void", REASON, expect=409)
    world.finance.post("/payments/2/void", REASON)
    assert (world.finance.items("/payments?unassigned=true"), bank_balance(world)) == ([], 500)
    assert world.differences() == []


def test_money_on_another_issuers_account_settles_nothing_by_itself(world):
    invoice = invoice_of_1200(world)
    imported = statement(world, "HU", ("1200.00", invoice["number"]))
    assert (imported["unmatched"], open_amount(world, invoice)) == (1, "1200.00")
    assert "another issuer's account" in imported["warnings"][0]
    world.at("2027-03-05 09:00").finance.post("/payments/1/assign", {"invoice": invoice["id"]})
    accounts = (world.a.get(f"/reports/account?period=2027-0{n}")["items"] for n in (2, 3))
    assert [rows[-1]["balance"] for rows in accounts] == ["1200.00", "0.00"]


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
    assert february()[1:] == closed[1:]
    assert report("open-items", "day=2027-03-05")[0]["days_1_to_30"] == "1200.00"
    assert report("open-items", "day=2027-02-21") == world.differences() == []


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
    assert all(
        part in world.pdf(documents[-1]) for part in ("Graz", f"replaces {invoice['number']}")
    )
    cancelled = world.finance.post(f"/invoices/{documents[-1]['id']}/credit-notes", REASON)
    assert (cancelled["net"], world.differences()) == ("-14660", [])


def test_a_cancelled_invoice_can_be_issued_again_later_but_once(world):
    invoice = invoice_of_1200(world)
    path = f"/invoices/{invoice['id']}"
    world.finance.post(f"{path}/reissue", expect=409)
    world.pay(invoice, "200.00")
    world.finance.post(f"{path}/credit-notes", REASON)
    new = world.finance.post(f"{path}/reissue")
    assert (new["net"], new["open_amount"]) == ("1000.00", "1000.00")
    world.finance.post(f"{path}/reissue", expect=409)
    assert len(world.invoices("a")) == 3


def test_a_tax_number_entered_after_the_invoice_reaches_nav(world):
    path = f"/participants/{EIC['a']}"
    world.office.patch(path, {"tax_number": None})
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "743")
    number = world.invoices("a")[0]["number"]
    assert world.finance.get("/invoices/nav", expect=409)["code"] == "tax_number_missing"
    world.office.patch(path, {"tax_number": "99999896-2-41"})
    archive = zipfile.ZipFile(io.BytesIO(world.finance.get("/invoices/nav")))
    assert b"99999896" in archive.read(f"{number}.xml")
