"""Issuing invoices, credit notes for compensation, and interest notices."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from app.usecases.billing import printing
from app.usecases.frame.service import Service
from app.usecases.operations import billing_run
from tests.service.awards import slovak_invoice, win
from tests.world import EIC, iso


def days(invoices):
    return [(each["issued_on"], each["due_on"], each["net"]) for each in invoices]


def test_the_first_two_instalments_share_an_invoice_and_the_others_follow_on_their_days(world):
    win(world.at("2006-11-24 09:00"), "HU-RS", "yearly", "2007", "100001")
    assert days(world.at("2007-03-01 09:00").invoices("a")) == [
        ("2006-11-24", "2006-12-01", "16666"),
        ("2007-01-19", "2007-01-26", "8333"),
        ("2007-02-20", "2007-02-28", "8333"),
    ]


def test_austrian_instalments_and_prepayment(world):
    world.at("2026-11-24 09:00").office.patch(f"/participants/{EIC['b']}", {"prepayment": True})
    win(world, "AT-HU", "yearly", "2027", "1000.00")
    win(world, "HU-AT", "yearly", "2027", "1000.00", key="b")
    issued = days(world.at("2027-01-05 09:00").invoices("a"))
    assert issued == [
        ("2026-11-24", "2026-11-26", "166.66"),
        ("2027-01-04", "2027-01-11", "83.33"),
    ]
    (prepaid,) = world.invoices("b")
    assert days([prepaid]) == [("2026-11-24", "2026-12-01", "1000.00")]
    assert (prepaid["issuer"], prepaid["vat"]) == ("AT", "200.00")


def test_a_croatian_invoice_rolls_forward_and_shows_its_vat_in_forints(world):
    world.at("2027-02-10 09:00").finance.post("/rates", "Dátum;EUR/HUF\n2027.02.18.;401,25\n")
    win(world, "HR-HU", "monthly", "2027-03", "30.30")
    (invoice,) = world.at("2027-03-01 09:00").invoices("a")
    assert (*days([invoice])[0], invoice["vat"]) == ("2027-02-19", "2027-03-01", "30.30", "8.18")
    assert "VAT in HUF: 3 282 HUF (1 EUR = 401.25 HUF)" in world.pdf(invoice)


def test_a_first_half_under_100_euros_waits_for_the_second(world):
    world.at("2027-06-01 09:00")
    win(world, "AT-HU", "daily", "2027-06-15", "99.99", hour=1)
    win(world, "HU-AT", "daily", "2027-06-15", "100.00", key="b", hour=1)
    win(world, "AT-HU", "daily", "2027-06-16", "7.00", hour=24)
    (invoice,) = world.at("2027-07-05 09:00").invoices("a")
    assert days([invoice]) == [("2027-07-01", "2027-07-09", "106.99")]
    assert "23:00–24:00 1 7.00 7.00" in world.pdf(invoice)
    assert days(world.invoices("b")) == [("2027-06-16", "2027-06-24", "100.00")]


def test_the_slovak_office_bills_on_the_second_working_day(world):
    invoice = slovak_invoice(world)
    assert days([invoice]) == [("2027-06-17", "2027-06-24", "50.00")]
    assert (invoice["number"], invoice["vat"]) == ("SK-2027-000001", "11.50")
    assert "Vzorová spoločnosť Ľ" in world.pdf(invoice)


def test_a_live_office_issues_nothing_until_its_details_and_rates_are_there(live):
    """Without a sandbox's clock, time is moved in the database."""

    def let_pass(days):
        step = f"clock_offset_microseconds + {days * 86400 * 10**6}"
        live.sql(f"UPDATE installation SET clock_offset_microseconds = {step}")

    body = {"from": "HR", "to": "HU", "timeframe": "monthly", "period": "2099-03", "atc_mw": 2}
    auction = live.office.post("/auctions", body | {"closes_at": iso("2099-02-10")})["id"]
    for key, price in (("a", 5), ("b", 6), ("c", 1)):
        getattr(live, key).bid(auction, (1, price))
    today = live.office.items("/auctions")[0]["opens_at"][:10]
    let_pass((date(2099, 2, 22) - date.fromisoformat(today)).days)
    live.office.post(f"/auctions/{auction}/publish")

    def run():
        done = live.finance.post("/billing/run")
        return [each["number"] for each in done["issued"]], {e["code"] for e in done["held_back"]}

    assert run() == ([], {"issuer_missing"})
    issuer = {"name": "Minta Zrt.", "address": "Budapest", "tax_number": "99999999-2-44"}
    bank = {"vat_id": "HU99999999", "bank": "Minta Bank", "iban": "HU04999000000000000000000010"}
    live.finance.put("/issuers/HU", issuer | bank)
    live.finance.post("/rates", "day,eur_huf\n2099-02-14,400\n")
    live.office.patch(f"/participants/{EIC['a']}", {"tax_number": None})
    assert run() == (["HU-2099-000001"], {"tax_number_missing"})
    # Reverse charge states no VAT in forints, so it does not wait for a rate.
    assert live.b.get(f"/invoices/{live.invoices('b')[0]['id']}")["huf_per_eur"] is None
    live.office.patch(f"/participants/{EIC['a']}", {"tax_number": "99999896-2-41"})
    assert run() == ([], {"rate_missing"})
    assert "Enter it under Rates" in live.finance.items("/billing/preview")[0]["held_back"]
    live.finance.post(
        "/rates", {"rates": [{"series": "eur_huf", "day": "2099-02-15", "value": 400}]}
    )
    assert run() == (["HU-2099-000002"], set())
    assert "SPECIMEN" not in live.pdf(live.invoices()[0])


def test_two_runs_at_once_one_failing_leave_no_gap_and_no_repeat(world, monkeypatch):
    auction = world.at("2027-02-22 09:00").announce("HU-RS", "monthly", "2027-03", 4)
    for price, key in enumerate("abcde", 1):
        getattr(world, key).bid(auction, (1, price))
    world.finish(auction)
    assert len(world.finance.items("/billing/preview")) == 4
    render, failures = printing.render_invoice, [OSError("The disk is full."), None]

    def fail_the_second(*content):
        if failures and (error := failures.pop()):
            raise error
        return render(*content)

    monkeypatch.setattr(printing, "render_invoice", fail_the_second)
    calls = [
        replace(world.call_of("finance"), service=Service(world.service.settings)) for _ in "12"
    ]
    with ThreadPoolExecutor(2) as pool:
        started = [pool.submit(billing_run.run_billing, call) for call in calls]
    for call in calls:
        call.service.database.close()
    assert sum(run.exception() is not None for run in started) == 1
    assert [each["number"] for each in world.invoices()] == [
        f"HU-2027-00000{n}" for n in (1, 2, 3, 4)
    ]


def test_austrian_compensation_is_netted_against_the_next_invoice(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    world.curtail("AT-HU", "2027-01-20 08:00", "2027-01-20 18:00", 0)
    first, _, credit, following = world.at("2027-02-01 09:00").invoices("a")
    assert (credit["net"], credit["original"], credit["status"]) == ("-10.00", first["id"], "paid")
    assert Decimal(following["gross"]) - Decimal(following["open_amount"]) == -Decimal(
        credit["gross"]
    )
    assert f"Netted: {credit['number']}" in world.pdf(following)


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
def test_a_year_of_documents_adds_up_to_the_cent(world):
    world.at("2026-11-24 09:00")
    awarded, compensated = Decimal(0), Decimal(0)

    def hold(timeframe, period, price):
        hour = (8,) if timeframe == "daily" else ()
        sheets = {
            k: [(mw, f"{price + n}.37", *hour)]
            for n, (k, mw) in enumerate(zip("abc", (7, 11, 13), strict=True))
        }
        cai = world.hold("AT-HU", timeframe, period, 29, sheets)["a"]
        return Decimal(world.public.get(f"/auctions/{cai[:-4]}/results")["income"])

    def forfeit_the_rest_of_cs_year():
        """November's instalment stays unpaid, so December's is never issued."""
        november = [each for each in world.invoices("c") if each["number"][:5] == "AT-20"][-1]
        for each in world.finance.items("/invoices?status=open"):
            if each["kind"] == "invoice" and each["id"] != november["id"]:
                world.pay(each)
        world.at("2027-09-21 09:00").office.post(f"/invoices/{november['id']}/forfeit")
        fee = Decimal(world.c.get("/auctions/AT-HU-Y-2027/sheet")["amount"])
        return fee - 11 * (fee / 12).quantize(Decimal("0.01"), "ROUND_DOWN")

    awarded += hold("yearly", "2027", 9001)
    world.pay_all()
    for month in range(1, 13):
        world.at(f"2027-{month:02}-05 09:00")
        if month == 9:
            dropped = forfeit_the_rest_of_cs_year()
        world.pay_all()
        awarded += hold("daily", f"2027-{month:02}-24", 3)
        if month < 9:
            awarded += hold("monthly", f"2027-{month + 1:02}", 700)
            world.pay_all()
        done = world.curtail("AT-HU", f"2027-{month:02}-24 05:00", f"2027-{month:02}-24 12:00", 17)
        compensated += sum(Decimal(cut["compensation"]) for cut in done["cuts"])
    documents = [
        each for each in world.at("2028-01-10 09:00").invoices() if each["kind"] != "interest"
    ]
    assert min(compensated, dropped) > 0
    assert sum(Decimal(each["net"]) for each in documents) == awarded - compensated - dropped
    income = [world.finance.get(f"/reports/income?period={y}")["items"] for y in (2026, 2027, 2028)]
    assert (
        sum(Decimal(row["net_income"]) for year in income for row in year)
        == awarded - compensated - dropped
    )
    assert world.differences() == []


def test_interest_follows_each_part_that_was_late(world, invoice):
    world.finance.post("/rates", "day,series,value\n2027-01-01,base_hu,5.3\n")
    world.at("2027-03-12 09:00").pay(invoice, "600")
    assert f"Reminder: {invoice['number']} is overdue" in world.b.subjects()
    world.at("2027-03-22 09:00").pay(invoice, "400")
    # 10 days of 1,000 and 10 days of 400, at 7.3% of a 365-day year.
    (notice,) = world.invoices("b")[1:]
    assert (notice["number"], notice["gross"], notice["vat"]) == (
        "HU-INT-2027-000001",
        "2.80",
        "0.00",
    )
    assert "2027-03-13 – 2027-03-22 10 400.00 7.3%" in world.pdf(notice)


def test_late_payment_for_a_shadow_auction_costs_40_euros_more(world):
    win(world.at("2027-05-09 12:00"), "SK-HU", "shadow", "2027-05-10", "10000.00", key="b", hour=1)
    world.finance.post("/rates", "day,base_ecb\n2027-01-01,2.15\n2027-06-20,2.40\n")
    (invoice,) = world.at("2027-07-12 09:00").invoices("b")
    assert (invoice["issued_on"], invoice["due_on"]) == ("2027-06-01", "2027-06-09")
    world.pay(invoice)
    # 21 days at 10.15% and 12 at 10.40% are 93.875.
    assert world.invoices("b")[-1]["gross"] == "133.88"
