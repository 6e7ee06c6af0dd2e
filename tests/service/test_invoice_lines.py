"""What a document says: its lines, its supply date, its exchange rate and its series."""

import json
from decimal import Decimal

from app.db.tables.billing import Invoice
from app.usecases.billing.lines import attributed
from app.usecases.frame.service import reading
from app.usecases.operations.billing_run import SOURCES
from tests.service.awards import win
from tests.world import EIC

REASON = {"reason": "An error."}


def read(world, invoice):
    return world.finance.get(f"/invoices/{invoice['id']}")


def figures(document, *names):
    return [tuple(line[name] for name in names) for line in document["lines"]]


def test_a_line_says_what_was_delivered_in_the_api_and_the_register(world, march):
    cai, path = march
    invoice = world.a.get(path)
    assert (invoice["supplied_on"], invoice["huf_per_eur"]) == ("2027-02-19", None)
    delivered = {
        "description": "Monthly cross-border capacity, HU → RS",
        "cai": cai,
        "direction": "HU-RS",
        "timeframe": "monthly",
        "first_day": "2027-03-01",
        "last_day": "2027-03-31",
        "mwh": 743,
        "quantity": 1,
        "unit": "MW",
        "unit_price": "74300",
        "net": "74300",
    }
    assert invoice["lines"] == [delivered | {"detail": f"2027-03-01 – 2027-03-31 · CAI {cai}"}]
    (row,) = world.a.get("/reports/invoice-lines")["items"]
    assert row.items() >= (delivered | {"number": invoice["number"], "line": 1}).items()
    assert world.b.get("/reports/invoice-lines")["items"] == []


def test_a_cancellation_negates_each_line_that_still_counts(world, march):
    cai, path = march
    world.finance.post(f"{path}/credit-notes", REASON | {"net": "300"})
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    cancellation = world.at("2027-04-01 09:00").finance.post(f"{path}/credit-notes", REASON)
    assert figures(cancellation, "cai", "quantity", "mwh", "net") == [
        (cai, -1, -743, "-74300"),
        (cai, -1, None, "300"),
        (cai, -24, 24, "2400"),
    ]
    assert {read(world, each)["supplied_on"] for each in world.invoices("a")} == {"2027-02-19"}


def test_an_invoice_in_arrears_is_supplied_when_due_and_keeps_its_rate_without_vat(world):
    world.at("2027-06-01 09:00").finance.post("/rates", "day,eur_huf\n2027-06-15,401.25\n")
    win(world, "HU-AT", "daily", "2027-06-15", "100.00", key="b", hour=1)
    (invoice,) = world.at("2027-06-16 09:00").invoices("b")
    world.finance.post("/rates", "day,eur_huf\n2027-06-15,399\n2027-06-28,410\n")
    path = f"/invoices/{invoice['id']}/credit-notes"
    world.at("2027-06-28 09:00").finance.post(path, REASON | {"reissue": True})
    documents = [read(world, each) for each in world.invoices("b")]
    assert [(each["vat"], each["supplied_on"], each["huf_per_eur"]) for each in documents] == [
        ("0.00", "2027-06-24", "401.25")
    ] * 3


def test_compensation_for_a_bought_right_has_its_own_series_and_no_vat(world):
    cai = win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300", key="b")["b"]
    world.pay_all()
    world.sell("b", cai, "a", "2027-03-08", 1)
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    (note,) = world.at("2027-04-01 09:00").invoices("a")
    assert (note["number"], note["net"], note["vat"]) == ("HU-CMP-2027-000001", "-2400", "0")
    world.finance.get(f"/invoices/{note['id']}/nav", expect="not_reported")
    world.pay(note)
    assert (read(world, note)["status"], world.differences()) == ("paid", [])


def forget_what_was_delivered(world):
    """Leave the documents as schema 0002 stored them."""
    kept = ("hungarian", "english", "detail", "quantity", "unit", "unit_price", "net")
    for key, stored in world.sql("SELECT id, CAST(content AS TEXT) FROM invoices"):
        content = json.loads(stored)
        del content["delivery"]
        content["lines"] = [{name: line[name] for name in kept} for line in content["lines"]]
        update = "UPDATE invoices SET content = :content, cancels = NULL WHERE id = :key"
        world.sql(update, content=json.dumps(content), key=key)


def test_older_documents_have_the_same_lines_as_new_ones(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    (invoice,) = world.invoices("a")
    path = f"/invoices/{invoice['id']}/credit-notes"
    correction = world.finance.post(path, REASON | {"net": "0.03"})
    world.curtail("AT-HU", "2027-01-10", "2027-01-11", 0)
    world.at("2027-02-01 09:00")
    before = world.finance.get(f"/reports/invoice-lines?participant={EIC['a']}")["items"]
    forget_what_was_delivered(world)
    assert world.finance.get(f"/reports/invoice-lines?participant={EIC['a']}")["items"] == before
    assert [row["mwh"] for row in before] == [744, 672, None, 743, -24, 720]
    with reading(world.call_of("finance")) as tx:
        parts = attributed(tx, tx.session.get(Invoice, correction["id"]), SOURCES)
    assert [(part.delivery.first_day.month, part.net) for part in parts] == [(1, -2), (2, -1)]

    cancellation = world.finance.post(path, REASON)
    assert figures(cancellation, "mwh") == [(-744,), (-672,), (None,), (24,)]
    assert Decimal(cancellation["net"]) == -(1460 - Decimal("0.03") - 24)
