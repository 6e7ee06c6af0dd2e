"""Verification finds what was changed outside the service."""

import re
from pathlib import Path

import pytest

from app import usecases
from app.domain.audit_words import ACTIONS
from tests.world import EIC


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE sheets SET bid_rows = '[[11,900,1,false,[]]]'",
        "UPDATE results SET intervals = '[[1,20,30,10,1,3,1]]'",
        "UPDATE ledger_entries SET mw = mw + 1",
        "UPDATE invoices SET gross = gross - 1",
        "UPDATE invoices SET open_amount = 0",
        "UPDATE charges SET amount = amount - 1",
        "UPDATE audit_entries SET actor = 'nobody' WHERE position = 5",
        "UPDATE auctions SET atc_mw = '[25]'",
        "DELETE FROM audit_entries WHERE position = 5",
        "DELETE FROM ledger_entries",
        "UPDATE invoices SET currency = 'XXX'",
        "UPDATE invoices SET payable_by = '2030-01-01'",
        "UPDATE charges SET invoice_id = NULL",
        "UPDATE auctions SET source = sink, sink = source",
        "UPDATE rulebook_texts SET text = text || '# A comment.'",
        "UPDATE users SET role = 'admin' WHERE role = 'office'",
        "INSERT INTO users (email, role, active, session_secret, totp_step) "
        "VALUES ('x@test.example', 'admin', true, 'x', 0)",
    ],
)
def test_verification_finds_a_changed_record(world, change):
    world.at("2027-02-22 09:00")
    sheets = {"a": [(10, 900)], "b": [(10, 800)], "c": [(10, 700)]}
    world.hold("HU-RS", "monthly", "2027-03", 20, sheets)
    assert len(world.invoices()) == 2
    assert world.differences() == []
    world.sql(change)
    assert world.differences()


@pytest.mark.parametrize(
    "change", ["UPDATE sheets SET struck_at = received_at", "UPDATE auctions SET atc_mw = '[5]'"]
)
def test_a_change_before_the_gate_still_shows_after_publication(world, change):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    world.a.bid(auction, (10, 9))
    world.sql(change)
    assert world.finish(auction)["intervals"][0]["allocated_mw"] < 10
    assert len(world.differences()) == 1


def test_the_trail_says_in_words_who_did_what(world):
    world.office.patch(f"/participants/{EIC['b']}", {"bank": "Musterbank"})
    entry = world.auditor.items("/audit")[0]
    assert (entry["actor"], entry["details"]) == ("office@test.example", {"bank": "Musterbank"})
    assert entry["description"] == f"Changed the details of Muster Strom GmbH ({EIC['b']})"


def test_every_action_in_the_source_has_its_words():
    """Those that are put together at run time are covered by the sweeps."""
    source = "".join(path.read_text() for path in Path(usecases.__file__).parent.rglob("*.py"))
    written = set(re.findall(r'(?:audit\(|record\(\s*tx,)\s*"([a-z_]+\.[a-z_]+)"', source))
    assert len(written) > 130
    assert written - ACTIONS.keys() == set()
