"""Whole statements: each entry counts once, and what is in doubt waits with its reason."""

import pytest

from app.domain.account_numbers import normal_account
from app.formats.archives import zipped
from app.usecases import bank
from tests.formats.documents import camt
from tests.formats.statements import camt_of, case, entry, mt940, transaction
from tests.service.steps import balances, invoice_of_1200, still_open
from tests.world import COMPANIES, EIC

REVERSED = "<RvslInd>true</RvslInd>"


def send(world, data):
    """The counts of matched, unmatched and known entries, and the warnings as one text."""
    done = world.finance.post("/bank-statements", data)
    return (done["matched"], done["unmatched"], done["already_imported"]), " ".join(
        done["warnings"]
    )


def naming(invoice, prefix):
    return case(prefix).replace(b"HU-2027-000062", invoice["number"].encode())


def queue(world):
    return world.finance.items("/payments?unassigned=true")


def test_equal_payments_on_two_pages_are_two_in_one_file_or_in_two(world):
    first, second = case("03").split(b"-\r\n", 1)
    assert send(world.at("2027-02-23 09:00"), second) == ((0, 1, 0), "")
    assert send(world, first) == ((0, 1, 0), "")
    assert send(world, case("03")) == ((0, 0, 2), "")
    assert world.differences() == []


@pytest.mark.parametrize("reference", [b"AcctSvcrRef", b"InstrId"])
def test_a_day_and_its_week_give_each_entry_once(world, reference):
    names = ("04-overlap-day", "04-overlap-week")
    files = [(name, case(name).replace(b"AcctSvcrRef", reference)) for name in names]
    assert send(world.at("2027-02-23 09:00"), zipped(files)) == ((0, 2, 1), "")
    assert [each["amount"] for each in queue(world)] == ["4.00", "104.00"]


@pytest.mark.parametrize(("reference", "counts"), [("//R12345", (0, 1, 1)), ("", (0, 2, 0))])
def test_two_exports_with_one_number_pay_nothing_twice(world, invoice, reference, counts):
    paid = (f":61:2702220222C400,NTRFNONREF{reference}", f":86:{invoice['number']}")
    send(world, mt940(*paid, closing="C270222EUR400,", number="1/1"))
    balances = {"opening": "D270215EUR5,", "closing": "C270222EUR400,"}
    week = mt940(":61:2702190219C5,NTRFNONREF", *paid, number="1/2", **balances)
    assert [send(world, week)[0] for _ in range(2)] == [counts, (0, 0, 2)]
    assert still_open(world, invoice) == "600.00"


def test_the_other_format_of_a_statement_pays_nothing_again(world, invoice):
    send(world, camt(("1.00", f"Invoice {invoice['number']}")))
    counts, warning = send(world, mt940(":61:270222C1,NTRFNONREF", f":86:{invoice['number']}"))
    assert (counts, still_open(world, invoice)) == ((0, 1, 0), "999.00")
    assert warning.startswith("Payment 2 may be payment 1, which came with another statement")


def test_an_account_is_known_in_its_domestic_spelling(world):
    invoice = invoice_of_1200(world)
    lines = (":61:270222C1,NTRFNONREF", f":86:{invoice['number']}")
    assert send(world, mt940(*lines, account="//AT99999/00000000001/EUR")) == ((1, 0, 0), "")
    assert "another issuer's" in send(world, mt940(*lines, account="99900000-00000000-00000010"))[1]
    own = {"bank": "Minta Bank", "iban": normal_account("99900000-00000000-00000001")}
    world.finance.put("/issuers/HU/accounts/EUR", own)
    misdirected = "Payment 3 names AT-2027-000001, but is on another issuer's account."
    assert send(world, case("05")) == ((0, 1, 0), misdirected)
    assert still_open(world, invoice) == "1199.00"
    assert world.sql("select issuer, account from payments order by id")[:2] == [
        ("AT", "AT049999900000000001"),
        ("HU", "HU04999000000000000000000010"),
    ]


def test_an_account_that_an_issuer_has_given_up_stays_its_own(world):
    former = {"bank": "Musterbank", "iban": "AT611904300234573201"}
    world.finance.put("/issuers/AT/accounts/EUR", former)
    invoice = invoice_of_1200(world)
    send(world, camt_of(entry("200", transaction(invoice["number"])), account=former["iban"]))
    world.finance.delete("/issuers/AT/accounts/EUR")
    rest = camt_of(entry("1000", transaction(invoice["number"])), account=former["iban"])
    assert send(world, rest) == ((1, 0, 0), "")
    assert world.sql("select distinct issuer from payments") == [("AT",)]


def test_money_on_an_unknown_account_waits(world, invoice):
    counts, warning = send(world, naming(invoice, "28"))
    assert (counts, still_open(world, invoice)) == ((0, 1, 0), "1000.00")
    assert warning == "The account “DE89370400440532013000” is no issuer's."
    assert "which is no issuer's" in queue(world)[0]["doubt"]


def test_a_batch_pays_only_the_share_that_names_the_invoice(world, invoice):
    assert send(world, naming(invoice, "23b"))[0] == (0, 1, 0)
    assert send(world, naming(invoice, "25"))[0] == (0, 0, 0)
    assert still_open(world, invoice) == "1000.00"
    assert send(world, naming(invoice, "23a")) == ((1, 1, 0), "")
    assert still_open(world, invoice) == "361.28"


def test_a_reversal_reopens_the_invoice_and_is_shown_for_two_weeks(world, invoice):
    counts, warning = send(world, naming(invoice, "24"))
    assert (counts, still_open(world, invoice), queue(world)) == ((2, 0, 0), "1000.00", [])
    assert warning.startswith("Payment 2 is the bank's reversal of payment 1.")
    assert {each["status"] for each in world.finance.items("/payments")} == {"reversed"}
    assert send(world, naming(invoice, "24")) == ((0, 0, 2), "")
    assert [each.id for each in bank.recent_reversals(world.call_of("finance"))] == [2]
    assert bank.recent_reversals(world.at("2027-03-09 09:00").call_of("finance")) == []
    assert world.differences() == []


def test_a_reversal_may_stand_before_its_payment_and_counts_once(world, invoice):
    detail = transaction(invoice["number"])
    back = entry("-1000.00", detail, more=REVERSED)
    counts, warning = send(world, camt_of(back, entry("1000", detail), back))
    assert (counts, still_open(world, invoice)) == ((2, 1, 0), "1000.00")
    assert "Payment 3 is a reversal by the bank, but no earlier payment fits it" in warning


def test_a_debit_that_is_not_marked_as_a_reversal_waits(world, invoice):
    number = invoice["number"]
    counts, warning = send(world, camt(("1000.00", number), ("-1000.00", number)))
    assert (counts, still_open(world, invoice)) == ((1, 1, 0), "0.00")
    assert warning.startswith("Payment 2 may take back payment 1")
    world.finance.post("/payments/2/assign", {"invoice": invoice["id"]})
    assert still_open(world, invoice) == "1000.00"


def test_a_recorded_refund_is_confirmed_and_may_bounce(world, invoice):
    send(world, camt(("1200.00", invoice["number"])))
    world.finance.post("/payments/1/refund", {"paid_on": "2027-02-22"})
    world.at("2027-02-25 09:00")
    detail = transaction("Refund", "MUSTER STROM GMBH", "Cdtr")
    sent = camt_of(entry("-200.00", detail, day="<Dt>2027-02-23</Dt>"))
    assert [send(world, sent) for _ in range(2)] == [((0, 0, 1), "")] * 2
    assert (balances(world)["bank"], queue(world)) == (1000, [])
    send(world, camt_of(entry("200.00", detail, more=REVERSED, day="<Dt>2027-02-24</Dt>")))
    assert [(each["id"], each["unassigned"]) for each in queue(world)] == [(1, "200.00")]
    assert world.differences() == []


def test_a_deposit_entered_by_hand_is_confirmed_by_its_own_company_only(world):
    path = f"/participants/{EIC['b']}/deposit"
    world.at("2027-02-22 09:00").finance.post(path, {"amount": "500", "booked_on": "2027-02-20"})
    counts, warning = send(world, camt_of(entry("500", transaction("Deposit", "Other Ltd"))))
    assert counts == (0, 1, 0)
    assert "may be the deposit of Muster Strom GmbH" in warning
    own = camt_of(entry("500", transaction("Deposit", COMPANIES["b"]["name"])))
    assert [send(world, own) for _ in range(2)] == [((0, 0, 1), "")] * 2
    assert (world.finance.get(path)["balance"], balances(world)["bank"]) == ("500.00", 1000)
    assert world.differences() == []


@pytest.mark.parametrize("stated", [("{number}", ""), ("Credit", "MUSTER STROM GMBH")])
def test_a_recorded_payout_is_confirmed_even_after_a_change_of_name(world, invoice, stated):
    world.pay(invoice, "1000.00")
    path = f"/invoices/{invoice['id']}/credit-notes"
    note = world.finance.post(path, {"net": "100.00", "reason": "An error."})
    world.office.patch(f"/participants/{EIC['b']}", {"name": "Neue Energie AG"})
    world.pay(note, "100.00")
    paid_out = entry("-100", transaction(*stated, "Cdtr").format(**note), day="<Dt>2027-02-24</Dt>")
    assert send(world.at("2027-02-25 09:00"), camt_of(paid_out)) == ((0, 0, 1), "")
    assert balances(world)["bank"] == 900


def test_the_banks_entry_takes_the_place_of_a_payment_that_it_did_not_confirm(world, invoice):
    world.pay(invoice, "400.00")
    assert "undo and void payment 1" in send(world, camt(("400.00", "Thanks")))[1]
    for step in ("unassign", "void"):
        world.finance.post(f"/payments/1/{step}", {"reason": "It is on the statement."})
    world.finance.post("/payments/2/assign", {"invoice": invoice["id"]})
    assert send(world, camt(("400.00", invoice["number"]))) == ((1, 0, 0), "")
    assert (still_open(world, invoice), balances(world)["bank"]) == ("200.00", 800)


def test_an_entry_in_the_future_is_named_and_nothing_is_stored(world):
    ahead = entry("7.50", transaction("Interest"), day="<Dt>2027-02-23</Dt>")
    finance = world.at("2027-02-22 09:00").finance
    problem = finance.post("/bank-statements", camt_of(entry("1"), ahead), expect={"future_date"})
    assert "7.50 EUR with the text “Interest” is booked on 2027-02-23" in str(problem["errors"])
    finance.post("/bank-statements", case("22a"), expect={"bad_statement"})
    assert queue(world) == []
