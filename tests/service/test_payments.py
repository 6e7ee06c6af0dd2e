from decimal import Decimal

import pytest

from tests.formats.documents import IBAN, camt
from tests.service.awards import slovak_invoice, win
from tests.world import EIC


@pytest.fixture
def invoice(world):
    """b owes EUR 1,000.00, due on 2 March 2027."""
    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "1000.00", key="b")
    return world.invoices("b")[0]


def still_open(world, invoice):
    return world.finance.get(f"/invoices/{invoice['id']}")["open_amount"]


def balances(world):
    totals = {}
    for row in world.finance.get("/reports/journal?period=2027")["items"]:
        for account, sign in ((row["debit"], 1), (row["credit"], -1)):
            totals[account] = totals.get(account, 0) + sign * Decimal(row["amount"])
    return totals


def test_part_payment_overpayment_and_refund(world, invoice):
    world.pay(invoice, "400.005", expect=422)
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


def test_a_statement_is_matched_by_reference_and_imported_once(world, invoice):
    spelt = invoice["number"].lower().replace("-", " ")
    statement = camt(("300.00", spelt), ("300.00", spelt), ("400.00", "Thanks"), ("-2.50", "Fee"))
    first = world.finance.post("/bank-statements", statement)
    assert first == {"matched": 2, "unmatched": 2, "already_imported": 0, "warnings": []}
    assert world.finance.post("/bank-statements", statement)["already_imported"] == 4
    fee, thanks = world.finance.items("/payments?unassigned=true")
    world.finance.post(f"/payments/{thanks['id']}/assign", {"invoice": invoice["id"]})
    world.finance.post(f"/payments/{fee['id']}/set-aside", {"reason": "The bank's fee."})
    assert (still_open(world, invoice), world.finance.items("/payments?unassigned=true")) == (
        "0.00",
        [],
    )
    world.finance.post(f"/payments/{thanks['id']}/unassign", {"reason": "It is a deposit."})
    world.finance.post(f"/payments/{thanks['id']}/deposit", {"participant": EIC["c"]})
    assert still_open(world, invoice) == "400.00"
    assert world.c.get(f"/participants/{EIC['c']}/deposit")["balance"] == "400.00"
    assert balances(world)["deposits held"] == -400
    assert world.differences() == []


def test_an_mt940_reference_broken_over_two_lines_is_matched(world, invoice):
    number = invoice["number"]
    lines = [
        ":20:X",
        f":25:{IBAN}",
        ":28C:1",
        ":60F:C270221EUR0,00",
        ":61:270222C1000,00NTRFNONREF",
    ]
    lines += [f":86:Számla {number[:9]}", number[9:], ":62F:C270222EUR1000,00"]
    assert (
        world.finance.post("/bank-statements", "\r\n".join(lines).encode("cp852"))["matched"] == 1
    )
    assert world.finance.items("/payments")[0]["reference"].startswith("Számla")
    world.finance.post("/bank-statements", "\r\n".join(lines[:-1]), expect=422)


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


def test_a_ban_lifts_on_payment_or_by_waiver(world):
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "500")
    auction = world.at("2027-02-26 23:55").announce("HU-RO", "monthly", "2027-04", 50)
    world.a.put(f"/auctions/{auction}/sheet", "mw,price\n1,1\n")
    world.a.delete(f"/auctions/{auction}/sheet")
    world.at("2027-02-27 00:00")
    for key in "ad":
        assert getattr(world, key).bid(auction, (1, 1), expect=403)["code"] == "in_arrears"
    world.pay(world.invoices("a")[0])
    world.office.post(
        f"/invoices/{world.invoices('d')[0]['id']}/waive-ban", {"reason": "On its way."}
    )
    for key in "ad":
        getattr(world, key).bid(auction, (1, 1))


def test_a_forfeit_spares_what_was_sold_and_drops_later_instalments(world):
    sheets = {"a": [(20, "120.00")], "e": [(1, "0.01")]}
    cai = world.at("2026-11-24 09:00").hold("AT-HU", "yearly", "2027", 20, sheets)["a"]
    world.office.post("/capacities", "from,to,period,ntc\nAT,HU,2027,50\n")
    world.pay_all()
    bought = world.sell("a", cai, "b", "2027-02-01", 5)
    cut = world.curtail("AT-HU", "2027-06-01 00:00", "2027-06-01 01:00", 0, force_majeure=True)
    path = f"/invoices/{world.at('2027-01-20 09:00').invoices('a')[-1]['id']}/forfeit"
    assert world.office.post(path, expect=409)["code"] == "too_early"
    assert world.at("2027-01-21 09:30").office.post(path)["dropped_instalments"] == 9
    world.office.post(f"/curtailments/{cut['id']}/reverse", {"reason": "Entered in error."})
    assert world.held(cai, "2027-01-21")[9:11] == [20, 0]
    assert (world.held(bought, "2027-02-01"), world.held(cai, "2027-06-01")) == ([5] * 24, [0] * 24)
    proposal = "/capacities/proposal?from=AT&to=HU&timeframe=monthly&period=2027-03"
    assert world.office.get(proposal)["atc_mw"] == [50]
    # 2,400.00 were awarded, and nine instalments of 200.00 dropped.
    assert sum(Decimal(each["net"]) for each in world.at("2028-01-01").invoices("a")) == 600
    assert world.finance.get("/reports/open-items")["items"][0]["older"] == "240.00"


def test_the_mavir_forfeit_takes_only_the_invoiced_month(world):
    cai = win(world.at("2026-11-24 09:00"), "HU-RS", "yearly", "2027", "1200")["a"]
    world.pay_all()
    world.office.post(f"/invoices/{world.at('2027-02-01 09:00').invoices('a')[-1]['id']}/forfeit")
    assert [world.held(cai, f"2027-0{month}-10")[0] for month in (2, 3, 4)] == [1, 0, 1]


def test_slovak_arrears_stop_nominations_and_the_deposit_pays(world):
    world.at("2026-12-01 09:00").partner("c", "SK")
    invoice = slovak_invoice(world)
    cai = win(world, "SK-HU", "daily", "2027-06-30", "5.00", key="c", hour=1)["c"]
    mw, path = [1] + [0] * 23, f"/invoices/{invoice['id']}/draw-deposit"
    world.finance.post(path, expect=409)
    assert world.at("2027-06-25 09:00").finance.post(path)["status"] == "paid"
    assert world.c.get(f"/participants/{EIC['c']}/deposit")["balance"] == "9938.50"
    world.at("2027-06-27 09:00").nominate("c", cai, "2027-06-30", mw, expect=403)
    world.at("2027-06-28 09:00").nominate("c", cai, "2027-06-30", mw)


def test_exclusion_brings_austrian_debts_forward(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "1200.00")
    world.at("2027-02-01 09:00").office.post(
        f"/participants/{EIC['a']}/exclude", {"reason": "Fraud."}
    )
    assert world.invoices("a")[-1]["due_on"] == "2027-02-08"


def test_an_objection_is_answered(world, invoice):
    path = f"/invoices/{invoice['id']}/objections"
    world.a.post(path, {"text": "Not ours."}, expect=404)
    objection = world.b.post(path, {"text": "The price is wrong."})
    world.finance.post(f"/objections/{objection['id']}/answer", {"text": "It is as published."})
    assert world.b.items("/objections")[0]["answer"] == "It is as published."
