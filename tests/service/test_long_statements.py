"""A statement is worked out without the write lock, and stored with a few SQL statements."""

from datetime import timedelta
from decimal import Decimal

import pytest

from app.db import bulk, reads
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from app.usecases.payments.bookings import Bookings
from tests.service.locks import before_the_lock, statements_sent
from tests.service.money import import_entry
from tests.service.statements import camt_of, open_invoices
from tests.service.steps import still_open
from tests.world import EIC

REASON = {"reason": "An error."}


class Bank:
    def __init__(self, world):
        self.world = world

    def owed(self, count):
        """The entries that pay as many new invoices. The first is of EUR 1,200.06."""
        self.iban, entries = open_invoices(self.world.call_of("finance"), count)
        return entries

    def reports(self, *entries, **options):
        return self.world.finance.post("/bank-statements", camt_of(self.iban, entries), **options)


@pytest.fixture
def bank(world):
    return Bank(world.at("2027-02-22 09:00"))


def counts(answer):
    return answer["matched"], answer["unmatched"], answer["already_imported"]


def open_amounts(world):
    return [row.open_amount for row in world.sql("SELECT open_amount FROM invoices ORDER BY id")]


def test_a_longer_statement_takes_no_more_queries(world, bank):
    def queries_for(count):
        paid, by_hand = bank.owed(count), bank.owed(count)
        for each in world.finance.get(f"/invoices?limit={count}")["items"]:
            world.pay(each)
        fees = [each._replace(amount=Decimal(-1), text="Fee") for each in paid]
        with statements_sent(world) as new:
            assert counts(bank.reports(*paid, *by_hand, *fees)) == (count, count, count)
        with statements_sent(world) as again:
            assert counts(bank.reports(*paid, *by_hand, *fees)) == (0, 0, 3 * count)
        return len(new), len(again)

    assert queries_for(2) == queries_for(6)
    assert (set(open_amounts(world)), world.differences()) == ({0}, [])


def test_more_documents_than_one_query_can_name_are_all_found(world, bank, monkeypatch):
    monkeypatch.setattr(bulk, "_KEYS_IN_A_QUERY", 2)
    entries = bank.owed(5)
    assert counts(bank.reports(*entries)) == (5, 0, 0)
    assert counts(bank.reports(*(each.reversed() for each in entries))) == (5, 0, 0)
    assert all(open_amounts(world))


def test_a_payment_that_is_entered_between_plan_and_lock_is_not_booked_twice(world, bank):
    (entry,), (invoice,) = bank.owed(1), world.finance.items("/invoices")
    with before_the_lock(world, lambda: world.pay(invoice)) as takes:
        assert counts(bank.reports(entry)) == (0, 0, 1)
    assert (len(takes), open_amounts(world), world.differences()) == (2, [0], [])


def test_a_statement_that_is_imported_between_plan_and_lock_counts_once(world, bank):
    entries = bank.owed(2)
    with before_the_lock(world, lambda: bank.reports(*entries)):
        assert counts(bank.reports(*entries)) == (0, 0, 2)
    assert len(world.finance.items("/payments")) == 2


@pytest.mark.parametrize("is_checked", [True, False], ids=["checked", "control"])
def test_a_change_of_an_invoice_between_plan_and_lock_is_noticed(
    world, bank, monkeypatch, is_checked
):
    def waive_ban():
        world.office.post("/invoices/1/waive-ban", REASON)

    if not is_checked:
        monkeypatch.setattr(reads.Reads, "are_unchanged", lambda *_: True)
    entries = bank.owed(1)
    world.let_time_pass(days=20)
    with before_the_lock(world, waive_ban):
        bank.reports(*entries)
    assert (world.differences() == []) == is_checked


def test_a_payment_is_booked_on_the_day_of_the_lock(world, bank):
    (entry,) = bank.owed(1)
    with before_the_lock(world, lambda: world.let_time_pass(days=1)) as takes:
        bank.reports(entry)
    assert (len(takes), world.finance.items("/messages")[0]["at"][:10]) == (2, "2027-02-23")


def test_a_sheet_does_not_overtake_the_plan(world, bank):
    auction, entries = world.announce("HU-RS", "monthly", "2027-04", 100), bank.owed(2)
    with before_the_lock(world, lambda: world.a.bid(auction, (1, "100"))) as takes:
        assert counts(bank.reports(*entries)) == (2, 0, 0)
    assert (len(takes), world.differences()) == (1, [])


def test_a_failure_while_storing_leaves_nothing(world, bank, monkeypatch):
    def fail(*_):
        raise OSError("The disk is full.")

    entries = bank.owed(2)
    with monkeypatch.context() as patched:
        patched.setattr(bulk, "_update", fail)  # The new rows are in by then.
        bank.reports(*entries, expect="internal_error")
    assert (world.finance.items("/payments"), world.differences()) == ([], [])
    assert counts(bank.reports(*entries)) == (2, 0, 0)


def test_a_reversal_that_reaches_a_deposit_is_booked_with_what_stands_around_it(world, bank):
    first, second, third = bank.owed(3)
    overpaid = first._replace(amount=first.amount + 100)
    bank.reports(overpaid)
    world.finance.post("/payments/1/deposit", {"participant": EIC["a"]})
    again = first._replace(day=first.day - timedelta(days=1), bank_reference="PAID-AGAIN")
    assert counts(bank.reports(second, overpaid.reversed(), again, third)) == (4, 0, 0)
    assert world.a.get(f"/participants/{EIC['a']}/deposit")["balance"] == "0.00"
    assert (open_amounts(world), world.differences()) == ([0, 0, 0], [])
    assert world.finance.get("/invoices/1")["paid_on"] == str(again.day)


def test_a_reversal_nets_the_credit_note_of_the_invoice_that_it_reopens(world, invoice):
    entry = ("2027-02-22", invoice["number"])
    import_entry(world, "HU", "1000.00", *entry)
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", REASON | {"net": "100.00"})
    assert still_open(world, invoice) == "0.00"
    import_entry(world, "HU", "-1000.00", *entry, reversal=True)
    assert still_open(world, invoice) == "900.00"


def test_reversals_in_a_draft_are_those_that_the_session_makes(
    world, bank, new_database, tmp_path, monkeypatch
):
    def books_after_reversals(own):
        bank.world = own
        assert counts(bank.reports(*reversals, one._replace(day=today))) == (6, 0, 0)
        assert own.differences() == []
        return [own.sql(f"SELECT {each} ORDER BY 1") for each in compared]

    compared = (
        "* FROM allocations",
        "id, amount, unassigned, participant_id, reverses_id FROM payments",
        "id, open_amount, paid_on, interest_pending FROM invoices",
        "id, participant_id, subject, body FROM messages",
        "position, action, subject, details FROM audit_entries WHERE action LIKE 'payment.%'",
    )
    one, part, excess, left, _, sixth = bank.owed(6)
    today = one.day + timedelta(days=2)
    paid = [
        part._replace(amount=Decimal("10.00")),
        excess._replace(amount=excess.amount + 5),
        left._replace(text="Thanks"),
        one._replace(amount=one.amount + sixth.amount, text=f"{one.text} {sixth.text}"),
    ]
    late = left._replace(amount=Decimal("7.00"), bank_reference="IMPORTED-LATE")
    bank.reports(*paid)
    world.let_time_pass(days=2)
    bank.reports(late)
    reversals = [
        each.reversed()._replace(day=one.day + timedelta(days=1)) for each in [*paid, late]
    ]
    world.service.database.close()
    twin = world.on(Service(Settings(tmp_path, new_database(world.service.settings.database_url))))
    with monkeypatch.context() as patched:
        patched.setattr(Bookings, "_reverse_in_session", pytest.fail)
        drafted = books_after_reversals(world)
    monkeypatch.setattr(Bookings, "_is_simple_to_reverse", lambda *_: False)
    assert books_after_reversals(twin) == drafted
    twin.service.database.close()
