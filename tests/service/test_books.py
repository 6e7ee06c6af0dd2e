"""An issuer's journal, its tax and income reports, and the monthly close."""

import io
from collections import Counter
from decimal import Decimal

import openpyxl

from app.usecases.books import REPORTS, closing
from app.usecases.books.checks import balances_that_disagree, closed_months_that_differ
from app.usecases.frame.service import reading
from tests.kept_fixtures import kept_fixture
from tests.service.awards import slovak_invoice, win
from tests.service.money import import_entry
from tests.service.steps import invoice_of_1200
from tests.world import EIC

REASON = {"reason": "An error."}


def report(world, name, period, *columns, issuer="HU"):
    rows = world.finance.get(f"/books/{issuer}/reports/{name}?period={period}")["items"]
    return [tuple(row[column] for column in columns) for row in rows] if columns else rows


def close(world, month, issuer="HU", **options):
    return world.finance.post(f"/books/{issuer}/months/{month}/close", **options)


def enter_rates(world, rates):
    rows = [{"series": "eur_huf", "day": day, "value": value} for day, value in rates.items()]
    world.finance.post("/rates", {"rates": rows})


def pay(world, invoice, amount, day):
    body = {"invoice": invoice["id"], "amount": amount, "paid_on": day}
    return f"/payments/{world.finance.post('/payments', body)['id']}"


def balances(world, issuer="HU"):
    totals = Counter()
    for debit, credit, value in report(
        world, "journal", "2027", "debit", "credit", "own_amount", issuer=issuer
    ):
        totals[debit] += Decimal(value)
        totals[credit] -= Decimal(value)
    return {account: total for account, total in totals.items() if total}


@kept_fixture
def euros(world):
    """b owes the Hungarian office EUR 1,000.00 at 400 HUF, and so does d."""
    enter_rates(world.at("2027-02-22 09:00"), {"2027-02-22": "400", "2027-02-25": "410"})
    win(world, "HR-HU", "monthly", "2027-03", "1000.00", key="b")
    return world.invoices("b")[0]


def test_the_journal_has_the_erps_codes_and_the_issuers_currency(world, euros):
    codes = {"receivables": "0311", "sales": "911", "bank_EUR": "386", "tax_reverse_charge": "EU"}
    accounts = [{"account": key, "code": code} for key, code in codes.items()]
    world.finance.put("/books/HU/chart", {"accounts": accounts})
    world.finance.put("/books/HU/debtors", {"debtors": [{"participant": EIC["b"], "number": "7"}]})
    pay(world.at("2027-02-26 09:00"), euros, "1000.00", "2027-02-25")
    columns = ("debtor", "debit", "credit", "tax_code", "supplied_on", "amount", "own_amount")
    assert [row for row in report(world, "journal", "2027-02", *columns) if row[0] != EIC["d"]] == [
        ("7", "0311", "911", "EU", "2027-02-22", "1000.00", "400000"),
        (None, "386", "unassigned", None, None, "1000.00", "410000"),
        ("7", "unassigned", "0311", None, None, "1000.00", "410000"),
        ("7", "0311", "exchange_gain", None, None, "0.00", "10000"),
    ]
    assert len(report(world, "journal", "2027-02-25")) == 3
    assert report(world, "journal", "2027", issuer="AT") == []
    by_filter = world.auditor.get("/reports/journal?period=2027-02&issuer=HU")["items"]
    assert by_filter == report(world, "journal", "2027-02")
    totals = report(world, "account-totals", "2027-02", "ledger_account", "debit", "credit")
    assert (totals[0], totals[-1]) == (("0311", "810000", "410000"), (None, "1630000", "1630000"))


def test_an_undone_or_voided_payment_leaves_no_exchange_difference(world, euros):
    before = balances(world)
    payment = pay(world.at("2027-02-26 09:00"), euros, "333.33", "2027-02-25")
    enter_rates(world.at("2027-03-01 09:00"), {"2027-03-01": "421.17"})
    world.finance.post(f"{payment}/unassign", REASON)
    world.finance.post(f"{payment}/void", REASON)
    assert balances(world) == before


def test_a_void_can_be_undone_and_the_money_keeps_its_rate(world, euros):
    entry = import_entry(world.at("2027-02-26 09:00"), "HU", "333.33", "2027-02-25")
    payment, before = f"/payments/{entry['id']}", balances(world)
    world.finance.post(f"{payment}/restore", REASON, expect="not_voided")
    for day, rate in (("2027-03-01", "421.17"), ("2027-03-02", "399")):
        enter_rates(world.at(f"{day} 09:00"), {day: rate})
        world.finance.post(f"{payment}/void", REASON)
        assert "bank_EUR" not in balances(world)
        world.finance.post("/payments/2/restore", REASON, expect="not_voided")
        assert world.finance.post(f"{payment}/restore", REASON)["unassigned"] == "333.33"
        assert balances(world) == before
    assert [each["id"] for each in world.finance.items("/payments?unassigned=true")] == [1]
    assert world.differences() == []


def test_money_that_settles_another_issuers_invoice_balances_in_both_books(world, euros):
    win(world, "AT-HU", "monthly", "2027-03", "1000.00", key="b")
    austrian = world.invoices("b")[-1]
    payment = pay(world.at("2027-02-26 09:00"), austrian, "2200.00", "2027-02-25")
    world.finance.post(f"{payment}/assign", {"invoice": euros["id"]})
    assert balances(world, "AT") == {
        "bank_EUR": 2200,
        "sales_AT": -1000,
        "vat": -200,
        "office_HU": -1000,
    }
    hungarian = balances(world)
    assert (hungarian["office_AT"], hungarian["exchange_gain"]) == (410_000, -10_000)
    assert world.differences() == []


def test_a_deposit_is_in_its_keepers_books_under_its_owner(world):
    invoice = slovak_invoice(world)
    payment = pay(world, invoice, "150.00", "2027-06-17")
    world.finance.post(f"{payment}/deposit", {"participant": EIC["e"]})
    rows = report(world, "journal", "2027", "debtor", "debit", "credit", issuer="SK")
    assert rows[0] == (EIC["c"], "bank_EUR", "deposits")
    assert rows[-1] == (EIC["e"], "unassigned", "deposits")


def test_a_missing_rate_is_never_guessed(world, euros):
    pay(world.at("2027-03-20 09:00"), euros, "1000.00", "2027-03-15")
    world.at("2027-04-01 09:00").sql("UPDATE installation SET sandbox = :off", off=False)
    refusal = world.finance.get("/books/HU/reports/journal?period=2027", expect="rate_missing")
    assert "2027-03-15" in refusal["detail"]
    assert world.finance.get("/books/HU/months/2027-03")["obstacle"]["code"] == "rate_missing"
    close(world, "2027-03", expect="rate_missing")
    enter_rates(world, {"2027-03-12": "405"})
    assert close(world, "2027-03")["status"] == "closed"


def test_a_closed_month_never_changes_and_late_entries_post_into_the_next(world, euros):
    payment = pay(world.at("2027-02-26 09:00"), euros, "400.00", "2027-02-25")

    def february():
        paths = [
            *(f"/books/HU/reports/{name}?period=2027-02" for name in REPORTS),
            *("/reports/journal?period=2027-02", "/reports/income?period=2027-02"),
            f"/reports/account?period=2027-02&participant={EIC['b']}",
            *("/reports/open-items?day=2027-02-28&issuer=HU", "/reports/open-items?day=2027-02-28"),
            "/reports/open-items?day=2027-02-26&issuer=HU",
        ]
        return {path: world.finance.get(f"{path}&format=csv") for path in paths}

    world.at("2027-03-03 09:00")
    before = february()
    close(world, "2027-02")
    assert february() == before
    world.office.patch(f"/participants/{EIC['b']}", {"name": "Neuer Name GmbH"})
    world.finance.put("/books/HU/chart", {"accounts": [{"account": "receivables", "code": "311"}]})
    enter_rates(world, {"2027-02-25": "390"})
    world.finance.post(f"{payment}/unassign", REASON)
    pay(world, euros, "100.00", "2027-02-25")
    world.finance.post(f"/invoices/{euros['id']}/credit-notes", {"net": "10.00"} | REASON)
    assert february() == before
    march = report(world, "journal", "2027-03", "day", "document_day", "debit", "own_amount")
    assert march[0] == ("2027-03-01", "2027-02-25", "bank_EUR", "41000")
    assert ("2027-03-03", "2027-03-03", "311", "164000") in march
    months = [report(world, "journal", month) for month in ("2027-02", "2027-03")]
    assert report(world, "journal", "2027") == months[0] + months[1]
    combined = world.finance.get("/reports/journal?period=2027")["items"]
    assert [row["day"] for row in combined if row["debit"] == "bank"] == [
        "2027-02-25",
        "2027-03-01",
    ]
    assert world.differences() == []


def test_what_is_entered_while_a_month_is_being_closed_counts_as_later(world, euros, monkeypatch):
    store = closing._store

    def store_after_a_payment(*arguments):
        pay(world, euros, "100.00", "2027-02-25")
        store(*arguments)

    monkeypatch.setattr(closing, "_store", store_after_a_payment)
    close(world.at("2027-03-03 09:00"), "2027-02")
    assert ("bank_EUR",) not in report(world, "journal", "2027-02", "debit")
    assert ("bank_EUR",) in report(world, "journal", "2027-03", "debit")
    assert world.differences() == []


def test_months_close_in_order_and_the_first_close_locks_all_before_it(world, euros):
    close(world.at("2027-03-31 23:00"), "2027-03", expect="month_not_over")
    close(world, "2017-02", expect="before_the_books")
    world.at("2027-06-01 09:00")
    assert close(world, "2027-03", key="once") == close(world, "2027-03", key="once")
    close(world, "2027-03", expect="month_closed")
    close(world, "2027-02", expect="month_closed")
    close(world, "2027-05", expect="earlier_month_open")
    close(world, "2027-5", expect={"bad_period"})
    close(world, "2027-04", issuer="DE", expect="not_found")
    statuses = [month["status"] for month in world.auditor.items("/books/HU/months")]
    assert statuses == ["running", "open", "open", "closed", "locked"]
    assert world.auditor.get("/books/AT/months/2027-03")["status"] == "open"
    before = [report(world, name, "2027-02") for name in ("journal", "accruals", "open-items")]
    pay(world, euros, "100.00", "2027-02-25")
    assert [report(world, n, "2027-02") for n in ("journal", "accruals", "open-items")] == before
    assert report(world, "journal", "2027-04", "day")[0] == ("2027-04-01",)


def test_the_checklist_names_what_is_open_and_the_close_keeps_it(world, euros):
    win(world, "HU-RS", "monthly", "2027-04", "74300")
    pay(world.at("2027-03-05 09:00"), euros, "1500.00", "2027-03-02")
    world.sql("DELETE FROM issuers WHERE country = 'HU'")
    points = world.at("2027-04-01 09:00").finance.get("/books/HU/months/2027-03")["open_points"]
    assert [point["code"] for point in points] == [
        *("earlier_months_not_stored", "documents_held_back", "payments_in_queue"),
        *("accounts_unmapped", "debtors_unnumbered", "share_not_set"),
    ]
    assert close(world, "2027-03")["open_points"] == points


def test_vat_goes_by_supply_date_and_a_correction_by_its_own_day(world, euros):
    win(world, "HU-RS", "monthly", "2027-03", "74300")
    world.invoices()
    world.at("2027-03-03 09:00")
    world.finance.post(f"/invoices/{euros['id']}/credit-notes", {"net": "10.00"} | REASON)
    columns = ("month", "tax_case", "supplied_in", "currency", "net", "own_net", "own_vat")
    assert report(world, "vat", "2027", *columns) == [
        ("2027-02", "standard VAT rate 27%", "2027-02", "HUF", "74300", "74300", "20061"),
        ("2027-02", "reverse charge", "2027-02", "EUR", "1000.00", "400000", "0"),
        ("2027-02", "outside the EU", "2027-02", "EUR", "1000.00", "400000", "0"),
        ("2027-02", "outside the EU", "2027-02", "HUF", "74300", "74300", "0"),
        ("2027-03", "reverse charge", "2027-02", "EUR", "-10.00", "-4000", "0"),
        ("total", None, None, None, None, "944600", "20061"),
    ]
    assert report(world, "eu-sales", "2027", "month", "vat_id", "own_net") == [
        ("2027-02", "ATU99999895", "400000"),
        ("2027-03", "ATU99999895", "-4000"),
        ("total", None, "396000"),
    ]
    sheet = openpyxl.load_workbook(
        io.BytesIO(world.finance.get("/books/HU/reports/vat?period=2027&format=xlsx"))
    ).active
    last = sheet[sheet.max_row]
    assert (last[0].value, last[-1].value, last[-1].font.b) == ("total", 20061, True)


def test_an_invoice_that_misses_its_months_close_is_declared_in_the_next(world):
    world.at("2027-06-01 09:00")
    for key in "ce":
        body = {"amount": "10000", "booked_on": "2027-05-03"}
        world.finance.post(f"/participants/{EIC[key]}/deposit", body)
    win(world.at("2027-06-19 09:00"), "SK-HU", "daily", "2027-06-20", "50.00", key="c", hour=1)
    closed = close(world.at("2027-07-01 09:00"), "2027-06", issuer="SK")
    assert "documents_to_come" in [point["code"] for point in closed["open_points"]]
    world.at("2027-07-05 09:00").invoices()
    declared = report(world, "vat", "2027", "month", "supplied_in", "net", issuer="SK")
    assert declared[:-1] == [("2027-07", "2027-06", "50.00")]
    assert report(world, "accruals", "2027-06", "accrued", issuer="SK")[0] == ("50.00",)
    assert report(world, "accruals", "2027-07", issuer="SK") == []
    earned = report(world, "income-by-delivery", "2027", "month", "net_income", issuer="SK")
    assert earned == [("2027-06", "50.00"), ("total", "50.00")]


def test_income_is_earned_on_delivery_and_shared_with_the_neighbour(world, march):
    _, invoice = march
    share = {"border": "RS", "first_month": "2027-03", "percent": "50"}
    world.finance.put("/books/HU/shares", share)
    assert report(world, "income-by-delivery", "2027-02") == []
    assert report(world, "accruals", "2027-02", "delivered_in", "deferred")[0] == (
        "2027-03",
        "148600",
    )
    world.at("2027-03-09 09:00").curtail("HU-RS", "2027-03-20 00:00", "2027-03-21 00:00", 0)
    assert report(world, "accruals", "2027-03", "deferred", "accrued")[0] == ("0", "-4800")
    close(world.at("2027-04-06 09:00"), "2027-03")
    world.finance.put("/books/HU/shares", share | {"percent": "40"}, expect="month_closed")
    world.finance.put("/books/HU/shares", share | {"first_month": "2027-04", "percent": "40"})
    world.finance.post(f"{invoice}/credit-notes", {"net": "301"} | REASON)
    columns = ("month", "delivered_in", "direction", "timeframe", "compensation", "net_income")
    assert report(world, "income-by-delivery", "2027", *columns) == [
        ("2027-03", "2027-03", "HU-RS", "monthly", "-4800", "143800"),
        ("2027-04", "2027-03", "HU-RS", "monthly", "0", "-301"),
        ("total", None, None, None, "-4800", "143499"),
    ]
    assert report(world, "neighbour-share", "2027&border=RS", "month", "percent", "share") == [
        ("2027-03", "50", "71900"),
        ("2027-04", "50", "-151"),
        ("total", None, "71749"),
    ]
    assert report(world, "neighbour-share", "2027-03&border=AT") == []


def test_a_reissue_adds_neither_fees_nor_corrections(world, march):
    _, invoice = march
    world.finance.post(f"{invoice}/credit-notes", {"reissue": True} | REASON)
    assert report(world, "neighbour-share", "2027-03", "fees", "corrections")[0] == ("148600", "0")


def test_settings_and_reports_refuse_what_makes_no_sense(world):
    put, get = world.finance.put, world.finance.get
    bank = {"account": "bank", "code": "384"}
    put("/books/HU/chart", {"accounts": [bank, {"account": "sales_XX"}]}, expect={"bad_value"})
    put("/books/HU/chart", {"accounts": [bank, bank]}, expect={"bad_value"})
    assert not any(entry["code"] for entry in world.finance.items("/books/HU/chart"))
    a, b = ({"participant": EIC[key]} for key in "ab")
    put("/books/HU/debtors", {"debtors": [a | {"number": "1"}, b | {"number": "2"}]})
    put("/books/HU/debtors", {"debtors": [a | {"number": "2"}]}, expect="debtor_number_taken")
    swapped = put("/books/HU/debtors", {"debtors": [a | {"number": "2"}, b]})["items"]
    assert {row["participant"]: row["number"] for row in swapped if row["number"]} == {
        EIC["a"]: "2"
    }
    share = {"border": "RS", "first_month": "2027-03"}
    put("/books/HU/shares", share | {"percent": "100.01"}, expect={"bad_value"})
    put("/books/HU/shares", share | {"border": "FR", "percent": "50"}, expect={"bad_value"})
    assert len(put("/books/HU/shares", share | {"percent": "0"})["items"]) == 1
    assert put("/books/HU/shares", share)["items"] == []
    get("/books/HU/reports/vat?period=2027-03-01", expect={"bad_period"})
    get("/books/HU/reports/vat?period=2027&border=RS", expect={"bad_value"})
    get("/books/HU/reports/profit?period=2027", expect="not_found")
    assert world.differences() == []


def test_verify_finds_books_that_disagree(world):
    invoice = invoice_of_1200(world)
    pay(world, invoice, "1500.00", "2027-02-22")
    close(world.at("2027-03-03 09:00"), "2027-02", issuer="AT")

    def found(check):
        with reading(world.call_of("auditor")) as tx:
            return list(map(str, check(tx)))

    assert found(balances_that_disagree) == found(closed_months_that_differ) == []
    world.sql("UPDATE invoices SET net = net + 1")
    assert found(balances_that_disagree) == [
        f"What {EIC['a']} owes the AT office in EUR is -300.00 by its statement, "
        "-300.00 by open items and -299.99 by the journal."
    ]
    assert found(closed_months_that_differ) == [
        "The AT office's postings of 2027-02 differ from those at its close."
    ]
    world.sql("DELETE FROM closed_reports WHERE name = 'vat'")
    assert any("month.closed AT 2027-02" in each for each in world.differences())
