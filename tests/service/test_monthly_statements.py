"""Self-billed invoices, their corrections, and the statement that nets them."""

from decimal import Decimal

import pytest

from tests.e_invoices import texts, valid
from tests.formats.documents import camt
from tests.kept_fixtures import kept_fixture
from tests.service.european import enter_spreads, self_billed, skip_to, win_at
from tests.service.steps import balances
from tests.world import pdf_text

BILLING_DAY = "2027-04-14 09:00"


@kept_fixture
def april(world):
    """a, b and d each leave 10 MW of March unused, at a spread of 1.00: 7,430.00.

    For May, a has bought 10 MW at 2.00 on another border: 14,880.00.
    """
    world.at("2027-02-22 09:00").secure("a", "b", "d", "e")
    win_at(world, "monthly", "2027-03", "0.50", a=10, b=10, d=10)
    win_at(world, "monthly", "2027-05", "2.00", "HU-RO", a=10)
    enter_spreads(world, "2027-03-01 00:00", ["1.00"] * 743)
    world.at("2027-02-25 09:00").pay_all()
    skip_to(world, "2027-04-13 09:00")


def statement_of(world, key):
    world.finance.post("/billing/run")
    return getattr(world, key).items("/monthly-statements?period=2027-04")[0]


def figures(documents, *names):
    return [tuple(each[name] for name in names) for each in documents]


def test_a_debit_balance_is_due_in_five_working_days_and_one_payment_settles_it(world, april):
    assert self_billed(world, "a") == []
    statement = statement_of(world.at(BILLING_DAY), "a")
    assert figures(statement["parts"], "number", "border", "net", "vat", "in_balance") == [
        ("HU-SB1-2027-000001", "RS", "-7430.00", "-2006.10", "0.00"),
        ("HU-2027-000004", "RO", "14880.00", "4017.60", "9461.50"),
    ]
    assert (statement["balance"], statement["due_on"]) == ("9461.50", "2027-04-21")
    assert world.finance.post("/billing/run") == {"issued": [], "held_back": [], "statements": []}
    pdf = pdf_text(world.a.get(f"/monthly-statements/{statement['id']}/pdf"))
    assert "You pay 9 461.50 EUR" in pdf
    assert "2027-03-28 00:00 CET – 24:00 CEST 10 23 1.00 S" in pdf
    world.b.get(f"/monthly-statements/{statement['id']}", expect="not_found")

    paid = camt(("9461.50", statement["number"])).replace("2027-02-22", "2027-04-14")
    assert world.finance.post("/bank-statements", paid)["matched"] == 1
    assert statement_of(world, "a")["open_amount"] == "0.00"
    assert world.differences() == []


def test_a_credit_balance_is_paid_out_in_seven(world, april):
    statement = statement_of(world.at(BILLING_DAY), "b")
    assert (statement["balance"], statement["due_on"]) == ("-7430.00", "2027-04-23")
    path, day = f"/monthly-statements/{statement['id']}/payments", {"paid_on": "2027-04-14"}
    world.finance.post(path, {"amount": "7430.01"} | day, expect="too_much")
    assert world.finance.post(path, {"amount": "7430.00"} | day)["open_amount"] == "0.00"
    world.finance.post(path, {"amount": "7430.00"} | day, expect="too_much")


@pytest.mark.parametrize(("key", "category"), [("a", "S"), ("b", "AE"), ("d", "O")])
def test_a_self_billed_invoice_is_the_suppliers_own_e_invoice(world, april, key, category):
    (document,) = self_billed(world.at(BILLING_DAY), key)
    root = valid(world.finance.get(f"/invoices/{document['id']}/xml"))
    assert texts(root, "ExchangedDocument/TypeCode") == ["389"]
    assert texts(root, "BuyerTradeParty/Name") == ["Minta Aukciós Iroda Zrt."]
    assert texts(root, "ApplicableHeaderTradeSettlement/*/CategoryCode") == [category]
    assert document["number"].endswith("-2027-000001")
    path = f"/invoices/{document['id']}/credit-notes"
    world.finance.post(path, {"reason": "No."}, expect="nothing_to_credit")


def test_the_books_keep_input_vat_and_sales_apart(world, april):
    def report(name, month="2027-04"):
        return world.finance.get(f"/books/HU/reports/{name}?period={month}")["items"]

    (accrued,) = (row for row in report("accruals", "2027-03") if row["border"] == "RS")
    assert accrued["accrued"] == "-22290.00"
    world.at(BILLING_DAY)
    cases = {row["tax_case"]: (row["net"], row["vat"]) for row in report("vat") if row["tax_code"]}
    assert cases == {
        "standard VAT rate 27%": ("14880.00", "4017.60"),
        "self-billed, at the standard VAT rate 27%": ("-7430.00", "-2006.10"),
        "self-billed, under reverse charge": ("-14860.00", "0.00"),
    }
    assert report("eu-sales") == []
    assert balances(world)["input VAT HU"] == Decimal("2006.10")
    income = world.finance.get("/reports/income?period=2027")["items"]
    assert [row["net_income"] for row in income if row["border"] == "RS"] == ["-11145.00"]


def test_a_corrected_price_gives_a_correcting_document_either_way(world, april):
    (original,) = self_billed(world.at(BILLING_DAY), "b")
    for spread in ("3.00", "3.00", "-5.00"):
        enter_spreads(world, "2027-03-10 08:00", [spread])
        documents = self_billed(world, "b")
    assert figures(documents, "kind", "net", "original", "open_amount") == [
        ("credit_note", "-7430.00", None, "-7420.00"),
        ("credit_note", "-20.00", original["id"], "0.00"),
        ("invoice", "30.00", original["id"], "0.00"),
    ]
    assert "before any cap: 7 420.00. Korábban / Billed earlier: 7 450.00" in world.pdf(
        documents[-1]
    )
    root = valid(world.finance.get(f"/invoices/{documents[-1]['id']}/xml"))
    assert texts(root, "ExchangedDocument/TypeCode") == ["261"]
    assert world.b.get("/remunerations?period=2027-03")["items"][0]["amount"] == "7420.00"
    assert len(world.b.items("/monthly-statements?period=2027-04")) == 1
    assert world.differences() == []


def test_a_missing_price_holds_back_its_day_and_nothing_else(world, april):
    world.office.delete("/market-prices/RS/2027-03-10")
    enter_spreads(world, "2027-03-10 00:00", ["1.00"] * 8 + [None] + ["1.00"] * 15)
    (document,) = self_billed(world.at(BILLING_DAY), "b")
    assert document["net"] == "-7190.00"
    assert "paid later: 2027-03-10" in world.pdf(document)
    (task,) = (each for each in world.office.items("/tasks") if each["code"] == "price_missing")
    assert task["urgent"]
    assert "RS are missing for 2027-03-10" in task["text"]
    assert world.b.get("/remunerations?period=2027-03")["items"][0]["status"] == "lacks_prices"
    enter_spreads(world, "2027-03-10 08:00", ["2.00"])
    assert [each["net"] for each in self_billed(world, "b")] == ["-7190.00", "-250.00"]
    assert "price_missing" not in [each["code"] for each in world.office.items("/tasks")]


def test_a_borders_bands_share_an_invoice_and_its_days_another(world, april):
    skip_to(world, "2027-04-20 09:00")
    for period in ("2027-W23", "2027-W24"):
        win_at(world, "weekly", period, "1.00", b=1)
    sheets = {"b": [(1, "5.00", 1)], "e": [(1, "0.00", 1)]}
    world.hold("HU-RS", "daily", "2027-04-25", 1, sheets, rulebook="eu-daily")
    world.hold("HU-RS", "intraday", "2027-04-25", 1, sheets)
    skip_to(world, "2027-05-14 09:00").finance.post("/billing/run")
    statement = world.b.items("/monthly-statements")[0]
    assert sorted(part["net"] for part in statement["parts"]) == ["10.00", "336.00"]


def test_verify_finds_a_payment_that_the_ledger_does_not_bear_out(world, april):
    world.sql("DELETE FROM ledger_entries WHERE kind = 'released'")
    assert any("does not follow from its rights and prices" in each for each in world.differences())


def test_a_lowered_price_is_owed_only_with_the_next_statement(world, april):
    world.at(BILLING_DAY).pay(*self_billed(world, "b"))
    for spread in ("0.99", "1.00"):
        enter_spreads(world, "2027-03-10 08:00", [spread])
        world.invoices()
    assert figures(self_billed(world, "b")[1:], "net", "due_on") == [
        ("0.10", "2027-05-24"),
        ("-0.10", "2027-04-23"),
    ]
    assert {each["open_amount"] for each in self_billed(world, "b")} == {"0.00"}
    raising = self_billed(world, "b")[-1]
    root = valid(world.finance.get(f"/invoices/{raising['id']}/xml"))
    assert texts(root, "DuePayableAmount") == ["0.00"]
    assert world.differences() == []


def test_a_statement_names_what_is_due_before_it(world):
    world.at("2027-02-01 09:00").secure("b", "e")
    win_at(world, "weekly", "2027-W07", "1.00", b=1)
    (invoice,) = world.at("2027-02-12 09:00").invoices("b")
    told = [each["body"] for each in world.b.items("/messages") if "statement" in each["subject"]]
    assert f"{invoice['number']} keeps its own due day, 2027-02-10." in told[0]
