"""Billing keeps no result waiting, holds the lock briefly, and costs nothing while it must wait."""

from datetime import date, timedelta

import pytest

from app.db.tables.participants import Participant
from app.domain.access import TIMER
from app.usecases import operations, payments
from app.usecases.billing import printing
from app.usecases.credit import exposure
from app.usecases.curtailment import credit_notes
from app.usecases.frame.service import Call, reading, writing
from app.usecases.operations import Track, timed
from tests.kept_fixtures import kept_fixture
from tests.service.awards import win
from tests.service.compensation import compensate
from tests.service.locks import before_the_lock, statements_sent
from tests.world import EIC

NUMBERS = [f"HU-2027-00000{serial}" for serial in (1, 2, 3)]


@kept_fixture
def due(world):
    """Three invoices are due, and nothing has issued them yet."""
    auction = world.at("2027-02-22 09:00").announce("HU-RS", "monthly", "2027-03", 3)
    for price, key in enumerate("eabc", 1):
        getattr(world, key).bid(auction, (1, price * 1000))
    world.finish(auction)
    return world


def tick(world, track=None):
    outcome = operations.tick(Call(world.service, TIMER), track)
    assert not outcome.failed
    return outcome.done


def move_clock(world, **span):
    with writing(Call(world.service, TIMER)) as tx:
        tx.installation.clock_offset_microseconds += timedelta(**span) // timedelta(microseconds=1)


def while_rendering(monkeypatch, meanwhile):
    """Gives the numbers of the documents that are rendered."""
    render, numbers = printing.render_invoice, []

    def interrupted(document, letterhead):
        numbers.append(document.number)
        meanwhile()
        return render(document, letterhead)

    monkeypatch.setattr(printing, "render_invoice", interrupted)
    return numbers


@pytest.mark.parametrize("has_threads", [True, False])
def test_a_gate_that_closes_during_a_run_is_published_before_the_next_invoice(
    due, monkeypatch, has_threads
):
    daily, statuses = due.announce("AT-HU", "daily", "2027-02-24", 5), []

    def meanwhile():
        statuses.append(due.status(daily))
        if len(statuses) == 1:
            move_clock(due, minutes=11)
        if has_threads:
            tick(due, Track.AUCTIONS)

    monkeypatch.setattr(timed, "_GIVE_WAY_AFTER_SECONDS", 0)
    while_rendering(monkeypatch, meanwhile)
    assert "3 documents issued" in tick(due, Track.BILLING if has_threads else None)
    assert statuses == ["open", "published", "published"]


def test_no_document_is_rendered_under_the_lock_or_twice(due, monkeypatch):
    # Another write would wait in vain if the lock were held.
    rendered = while_rendering(monkeypatch, lambda: move_clock(due, seconds=1))
    tick(due, Track.BILLING)
    first = due.invoices()[0]
    operations.correct_invoice(due.call_of("finance"), first["id"], "Wrong address", reissue=True)
    assert rendered == [each["number"] for each in due.invoices()]
    assert len(rendered) == 5


def test_a_number_that_is_taken_after_rendering_leaves_no_gap_and_no_wrong_pdf(due, monkeypatch):
    tick(due, Track.BILLING)
    first, second, _ = due.invoices()
    finance, rivals = due.call_of("finance"), [second]

    def take_the_number():
        if rivals:
            operations.correct_invoice(finance, rivals.pop()["id"], "Too dear")

    rendered = while_rendering(monkeypatch, take_the_number)
    operations.correct_invoice(finance, first["id"], "Too dear")
    assert rendered == ["HU-2027-000004", "HU-2027-000004", "HU-2027-000005"]
    notes = due.invoices()[3:]
    assert [(each["number"], each["original"]) for each in notes] == [
        ("HU-2027-000004", second["id"]),
        ("HU-2027-000005", first["id"]),
    ]
    assert all(each["number"] in due.pdf(each) for each in notes)


def test_held_back_invoices_are_not_looked_at_again_until_something_changes(due):
    def queries():
        with statements_sent(due) as sent:
            assert tick(due, Track.BILLING) == []
        return len([each for each in sent if each.startswith("SELECT")])

    daily = due.announce("AT-HU", "daily", "2027-02-24", 5)
    due.sql("DELETE FROM issuers WHERE country = 'HU'")
    looking, resting = queries(), queries()
    assert resting <= 2 < looking - 5
    due.b.bid(daily, (1, 1, 1))
    assert [queries(), queries()] == [resting + 1, resting]
    move_clock(due, minutes=11)
    assert queries() > resting + 5
    assert queries() == resting
    issuer = {"name": "Minta Zrt.", "address": "Budapest", "tax_number": "99999999-2-44"}
    bank = {"vat_id": "HU99999999", "bank": "Minta Bank", "iban": "HU04999000000000000000000010"}
    due.finance.put("/issuers/HU", issuer | bank)
    assert tick(due, Track.BILLING) == ["3 documents issued"]
    assert [each["number"] for each in due.invoices()] == NUMBERS


def test_a_rest_ends_on_the_day_of_the_next_invoice(world):
    win(world.at("2027-02-10 09:00"), "HU-RS", "monthly", "2027-03", "1000")
    world.at("2027-02-18 23:59")
    assert tick(world, Track.BILLING) == []
    move_clock(world, minutes=2)
    assert tick(world, Track.BILLING) == ["2 documents issued"]


@pytest.mark.slow
def test_a_credit_notes_queries_do_not_grow_with_its_rows(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "87600.00")
    counts = []
    for month, rows in ((2, 2), (3, 30)):
        world.at(f"2027-0{month}-27 09:00").pay_all()
        compensate(world.service, date(2027, month, 1), rows)
        move_clock(world, days=7)
        with statements_sent(world) as sent:
            tick(world, Track.BILLING)
        counts.append(len(sent))
    notes = [each["net"] for each in world.invoices("a") if each["kind"] == "credit_note"]
    assert notes == ["-2.00", "-30.00"]
    assert counts[1] <= counts[0]
    assert not [each for each in world.differences() if "outside" in each]


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_sqlite_finds_a_credit_notes_rows_through_the_companys_rights(world):
    note = credit_notes._Note(1, "AT", 1, date(2027, 2, 1), None)
    with reading(Call(world.service, TIMER)) as tx, statements_sent(world) as sent:
        credit_notes._load_rows(tx, note)
        unknown = (None,) * sent[0].count("?")
        plan = tx.session.connection().exec_driver_sql(f"EXPLAIN QUERY PLAN {sent[0]}", unknown)
        assert any("ix_compensations_right_id" in step.detail for step in plan.all())


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_sqlite_finds_secured_debtors_through_the_unpaid_charges(world):
    with reading(Call(world.service, TIMER)) as tx, statements_sent(world) as sent:
        exposure.secured_debtors(tx)
        unknown = (None,) * sent[0].count("?")
        plan = tx.session.connection().exec_driver_sql(f"EXPLAIN QUERY PLAN {sent[0]}", unknown)
        assert [step.detail for step in plan.all() if step.detail.startswith("SCAN")] == []


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_sqlite_finds_one_companys_instalments_through_the_unpaid_charges(world):
    with reading(Call(world.service, TIMER)) as tx:
        credits = exposure.Credits(tx, [tx.session.get(Participant, 1)])
        with statements_sent(world) as sent:
            list(credits._next_instalments())
        unknown = (None,) * sent[0].count("?")
        plan = tx.session.connection().exec_driver_sql(f"EXPLAIN QUERY PLAN {sent[0]}", unknown)
        assert plan.all()[0].detail.startswith("SEARCH charges USING INTEGER PRIMARY KEY")


def test_each_debtors_reminder_takes_the_lock_by_itself(due):
    tick(due, Track.BILLING)
    move_clock(due, days=20)
    with before_the_lock(
        due, lambda: due.finance.post("/reminders", {"participant": EIC["b"]})
    ) as takes:
        assert payments.remind_debtors(due.call_of("finance")) == 2
    assert len(takes) == 3
