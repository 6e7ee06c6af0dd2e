"""Finding and exporting payments."""

import csv
import io

from openpyxl import load_workbook

from app.usecases.payments import listing
from tests.service.money import import_entry
from tests.world import EIC

REASON = {"reason": "An error."}


def six_payments(world, invoice):
    world.pay(invoice, "400.00")
    world.at("2027-03-01 09:00").pay(invoice, "650.00")
    import_entry(world, "AT", "-2.50", "2027-03-01", "=Kezelési költség 1")
    world.finance.post("/payments/3/set-aside", REASON)
    import_entry(world, "SK", "9.00", "2027-03-01")
    import_entry(world, "SK", "8.00", "2027-03-01")
    world.finance.post("/payments/5/void", REASON)


def test_payments_are_filtered(world, invoice):
    six_payments(world, invoice)
    wanted = {
        "period=2027-02": [1],
        "issuer=SK": [6, 5, 4],
        f"participant={EIC['b']}": [2, 1],
        "status=matched": [1],
        "status=overpaid": [2],
        "status=set_aside": [3],
        "status=unmatched": [4],
        "status=voided&period=2027-03": [6, 5],
        "status=refunded": [],
        "search=KEZELÉSI": [3],
        "search=payment 4": [4],
        "search=payment 5": [5, 6],
        f"search={invoice['number']}": [2, 1],
    }
    found = {query: world.finance.items(f"/payments?{query}") for query in wanted}
    assert {query: [each["id"] for each in rows] for query, rows in found.items()} == wanted
    assert world.finance.items("/payments?search=1")[0]["id"] == 1
    world.finance.get("/payments?status=paid", expect=422)


def test_payments_are_exported(world, invoice, monkeypatch):
    six_payments(world, invoice)
    text = world.auditor.get("/reports/payments?period=2027-03&format=csv").decode("utf-8-sig")
    over, fee, *_, void = csv.DictReader(io.StringIO(text))
    shown = ("id", "issuer", "eic", "amount", "unassigned", "status", "documents")
    expected = ["2", "HU", EIC["b"], "650.00", "50.00", "overpaid", invoice["number"]]
    assert [over[name] for name in shown] == expected
    assert (fee["reference"], void["reverses"]) == ("'=Kezelési költség 1", "5")
    sheet = load_workbook(io.BytesIO(world.finance.get("/reports/payments?format=xlsx"))).active
    assert [cell.value for cell in sheet["I"]] == ["amount", 400, 650, -2.5, 9, 8, -8]
    monkeypatch.setattr(listing, "MAX_PAYMENTS_IN_FILE", 5)
    world.finance.get("/reports/payments", expect=413)
