"""An account statement and the open items agree, on any day and for any issuer."""

from tests.service.awards import win
from tests.service.money import import_entry, open_items, statement_rows
from tests.world import EIC


def test_an_overpayment_is_a_credit_among_the_open_items(world, invoice):
    world.pay(invoice, "1050.50")
    assert statement_rows(world, "b", "2027")[-1][-1] == "-50.50"
    assert open_items(world, "b") == dict.fromkeys(("not_due", "total", "on_account"), "-50.50")


def test_a_payment_in_advance_is_a_credit_until_its_invoice_is_issued(world, invoice):
    body = {"invoice": invoice["id"], "amount": "1000.00", "paid_on": "2027-02-15"}
    world.finance.post("/payments", body)
    assert statement_rows(world, "b", "2027-02-15") == [("2027-02-15", "payment 1", "-1000.00")]
    assert open_items(world, "b", "day=2027-02-21")["total"] == "-1000.00"
    assert open_items(world, "b") == {}


def test_a_currency_that_is_first_used_later_leaves_an_earlier_statement_as_it_was(world, invoice):
    world.pay_all()
    path = f"/reports/account?participant={EIC['b']}&period=2027-02"
    before = world.finance.get(path)
    win(world.at("2027-03-19 09:00"), "HU-RS", "monthly", "2027-04", "74300", key="b")
    assert "HUF" in {each["currency"] for each in world.invoices("b")}
    assert world.finance.get(path) == before


def test_money_on_another_issuers_account_stays_there_until_a_document_takes_it(world, invoice):
    payment = import_entry(world, "AT", "1300.00", "2027-02-22")
    world.finance.post(f"/payments/{payment['id']}/assign", {"invoice": invoice["id"]})
    put_to = f"payment 1 put to {invoice['number']}"

    def rows(query):
        return [row[1:] for row in statement_rows(world, "b", "2027-02", query)]

    assert rows("") == [(invoice["number"], "1000.00"), ("payment 1", "-300.00")]
    assert rows("&issuer=HU") == [(invoice["number"], "1000.00"), (put_to, "0.00")]
    assert rows("&issuer=AT") == [("payment 1", "-1300.00"), (put_to, "-300.00")]
    assert open_items(world, "b", "issuer=HU") == {}
    assert open_items(world, "b", "issuer=AT")["on_account"] == "-300.00"
