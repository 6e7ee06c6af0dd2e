"""Documents and reminders reach the billing address, with their PDFs."""

import pytest

from app.usecases.messages import composing
from tests.kept_fixtures import kept_fixture
from tests.service.awards import win
from tests.service.mailbox import Mailbox, attachments, text_of
from tests.world import EIC

BILLING = "invoices@muster.example"


def bill_to(world, address):
    world.office.patch(f"/participants/{EIC['b']}", {"billing_email": address})


def mailings(world, invoice):
    listed = world.finance.get(f"/invoices/{invoice['id']}/mailings")["items"]
    return [(each["status"], each["recipients"]) for each in listed]


def pdfs(world, *documents):
    return {f"{d['number']}.pdf": world.finance.get(f"/invoices/{d['id']}/pdf") for d in documents}


def with_pdf(mails):
    return [each for each in mails if attachments(each)]


@kept_fixture
def two_invoices(world, invoice):
    """b owes EUR 1,000.00 and 74,300 HUF, due on 2 March."""
    win(world, "HU-RS", "monthly", "2027-03", "74300", key="b")
    return world.invoices("b")


def test_each_kind_of_document_goes_to_the_billing_address_alone(world):
    bill_to(world, BILLING)
    assert world.b.get(f"/participants/{EIC['b']}")["billing_email"] == BILLING
    assert BILLING in world.b.items("/messages?topic=account")[0]["body"]
    mailbox = Mailbox(world)
    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "1000.00", key="b")
    (invoice,) = world.invoices("b")
    assert mailings(world, invoice) == [("waiting", [BILLING])]
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", {"net": "10", "reason": "Slip."})
    world.at("2027-03-10 09:00").pay(world.invoices("b")[0])
    _, credit_note, notice = world.invoices("b")
    mails = mailbox.collect()
    billed = [each for each in mails if each["To"] == BILLING]
    assert [attachments(each) for each in billed] == [
        pdfs(world, each) for each in (invoice, credit_note, invoice, notice)
    ]
    assert {each["To"] for each in with_pdf(mails)} == {BILLING, "d@test.example"}
    assert mailings(world, invoice) == [("sent", [BILLING])] * 2
    assert world.sql("SELECT count(*) FROM messages WHERE attachment IS NOT NULL") == [(0,)]
    assert world.differences() == []


def test_a_document_is_sent_again_once_to_where_it_should_go_today(world, invoice):
    path = f"/invoices/{invoice['id']}/mailings"
    assert mailings(world, invoice) == [("not_mailed", [])]
    world.finance.post(path, expect="mail_not_set_up")
    bill_to(world, "gone@muster.example")
    mailbox = Mailbox(world)
    world.finance.post(path)
    assert mailbox.collect() == []
    assert mailings(world, invoice)[0] == ("refused", [])
    (refusal,) = world.finance.get(path)["items"][0]["refusals"]
    assert (refusal["address"], refusal["reply"]) == ("gone@muster.example", "550 No such mailbox")

    bill_to(world, BILLING)
    world.finance.post(path)
    world.finance.post(path)
    (copy,) = with_pdf(mailbox.collect())
    assert (copy["To"], copy["Subject"]) == (BILLING, f"[Sandbox] Copy of {invoice['number']}")
    assert attachments(copy) == pdfs(world, invoice)
    assert mailings(world, invoice) == [("sent", [BILLING]), ("refused", []), ("not_mailed", [])]


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_sending_again_hurries_a_mail_that_was_deferred(world, invoice):
    path = f"/invoices/{invoice['id']}/mailings"
    bill_to(world, BILLING)
    mailbox = Mailbox(world)
    mailbox.replies[BILLING] = "450 Try later"
    world.finance.post(path)
    assert mailbox.collect() == []
    assert mailings(world, invoice)[0] == ("failing", [BILLING])
    mailbox.replies.clear()
    world.finance.post(path)
    assert len(mailbox.collect()) == 1
    assert mailings(world, invoice) == [("sent", [BILLING]), ("not_mailed", [])]


def test_without_a_billing_address_the_record_names_those_who_got_it(world, invoice):
    world.add_user("gone", "finance", EIC["b"])
    world.office.patch(f"/participants/{EIC['b']}", {"contact_email": "desk@muster.example"})
    mailbox = Mailbox(world)
    world.finance.post(f"/invoices/{invoice['id']}/mailings")
    (sent,) = mailbox.collect()
    assert attachments(sent) == pdfs(world, invoice)
    assert mailings(world, invoice)[0] == ("partly_sent", ["b@test.example", "desk@muster.example"])


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_while_one_address_defers_the_record_names_those_who_have_it(world, invoice):
    world.office.patch(f"/participants/{EIC['b']}", {"contact_email": "desk@muster.example"})
    mailbox = Mailbox(world)
    mailbox.replies["desk@muster.example"] = "450 Try later"
    world.finance.post(f"/invoices/{invoice['id']}/mailings")
    mailbox.collect()
    mailing = world.finance.get(f"/invoices/{invoice['id']}/mailings")["items"][0]
    assert mailing["recipients"] == ["desk@muster.example"]
    assert mailing["mailed_to"] == ["b@test.example"]


def test_a_mail_that_is_too_large_holds_up_no_other(world, invoice):
    mailbox = Mailbox(world)
    world.finance.post(f"/invoices/{invoice['id']}/mailings")
    bill_to(world, BILLING)
    (small,) = mailbox.collect(data_size_limit=3000)
    assert small["Subject"] == "[Sandbox] Billing address changed"
    assert mailings(world, invoice)[0] == ("refused", [])


def reminders(world, key):
    messages = getattr(world, key).items("/messages?topic=billing")
    return [each for each in messages if each["subject"].startswith("Reminder")]


def test_a_debtor_gets_one_reminder_of_all_its_items(world, two_invoices):
    euros, forints = two_invoices
    mailbox = Mailbox(world)
    world.at("2027-03-03 09:00").wait(hours=1)
    (reminder,) = reminders(world, "b")
    assert reminder["subject"] == f"Reminder: {euros['number']} and 1 more are overdue"
    assert "Please pay 1 000.00 EUR to Minta" in " ".join(reminder["body"].split())
    assert "Please pay 74 300 HUF to Minta" in " ".join(reminder["body"].split())
    (sent,) = (each for each in mailbox.collect() if each["To"] == "b@test.example")
    assert attachments(sent) == pdfs(world, euros, forints)
    assert reminder["body"].splitlines() == text_of(sent).splitlines()[2:-5]
    assert {each["reminded_on"] for each in world.finance.items("/arrears")} == {"2027-03-03"}


def test_finance_reminds_one_debtor_or_all_that_had_no_reminder_today(world, two_invoices):
    euros, forints = two_invoices
    world.finance.post("/reminders", {"participant": EIC["b"]}, expect="not_overdue")
    assert world.at("2027-03-03 09:00").finance.post("/reminders") == {"count": 0}
    assert world.at("2027-03-04 09:00").finance.post("/reminders") == {"count": 2}
    assert world.finance.post("/reminders") == {"count": 0}
    assert world.finance.post("/reminders", {"participant": EIC["b"]}) == {"count": 1}
    world.finance.post(f"/invoices/{forints['id']}/remind")
    assert (len(reminders(world, "b")), len(reminders(world, "d"))) == (4, 2)
    newest = reminders(world, "b")[0]
    assert forints["number"] in newest["subject"]
    assert euros["number"] in newest["body"]


def test_a_reminder_tells_of_money_on_account(world, two_invoices):
    euros, forints = two_invoices
    world.pay(euros, "1200.00")
    (reminder,) = reminders(world.at("2027-03-03 09:00"), "b")
    assert "200.00 EUR of yours that is not yet set against" in reminder["body"]
    assert forints["number"] in reminder["body"]


def test_a_reminder_says_when_not_every_pdf_fits(world, two_invoices, monkeypatch):
    monkeypatch.setattr(composing, "_MOST_ATTACHED_BYTES", 1)
    mailbox = Mailbox(world)
    world.at("2027-03-03 09:00")
    (sent,) = (each for each in mailbox.collect() if each["To"] == "b@test.example")
    assert attachments(sent) == pdfs(world, two_invoices[0])
    assert "The portal has them all." in text_of(sent)
