"""Statements that the first release imported still count as imported.

fixtures/statements/released.json holds the payments that the release stored for each file.
"""

import json
from datetime import date
from decimal import Decimal

from app.domain.statements import BankEntry
from app.usecases.frame.service import writing
from app.usecases.payments import payments
from tests.formats.statements import FILES, case, mt940

RELEASED = json.loads((FILES / "released.json").read_text(encoding="utf-8"))


def as_released(world, *prefixes):
    """Store what the release did. Some files share an entry, which it stored once."""
    files = (rows for name, rows in RELEASED.items() if name.startswith(prefixes))
    stored = {row[-1]: row[:-1] for rows in files for row in rows}
    with writing(world.at("2027-02-23 09:00").call_of("finance")) as tx:
        for key, (amount, currency, day, *texts) in stored.items():
            entry = BankEntry(Decimal(amount), currency, date.fromisoformat(day), *texts)
            payments.book(tx, entry, payments.Origin(key))


def new_amounts(world, data):
    before = len(world.finance.items("/payments"))
    world.finance.post("/bank-statements", data)
    return [each["amount"] for each in world.finance.items("/payments")[::-1][before:]]


def test_only_what_the_release_dropped_or_refused_is_booked(world):
    mt940_files = ["02", "03", "05", "06a", "07", "10a", "10b", "27b"]
    files = [*mt940_files, "04-overlap-week", "06b", "08", "09", "23a", "26", "28"]
    as_released(world, *files)
    booked = {each: new for each in files if (new := new_amounts(world, case(each)))}
    assert booked == {"03": ["103.00"], "07": ["108.00"], "08": ["109.00"], "09": ["110.00"]}
    assert not any(new_amounts(world, case(each)) for each in ("03", "23a", "26"))
    assert world.differences() == []


def test_another_day_a_whole_batch_and_a_reversal_are_known(world):
    as_released(world, "23b", "24", "27a")
    assert not any(new_amounts(world, case(each)) for each in ("23b", "24", "27a"))


def test_the_week_is_imported_after_the_release_imported_its_day(world):
    as_released(world, "04-overlap-day")
    assert new_amounts(world, case("04-overlap-week")) == ["4.00"]
    assert new_amounts(world, case("04-overlap-day")) == []


def test_what_the_release_booked_twice_is_pointed_out(world):
    as_released(world, "04")
    world.finance.post("/bank-statements", case("04-overlap-day"))
    (warning,) = world.finance.post("/bank-statements", case("04-overlap-week"))["warnings"]
    assert warning.startswith("Payment 3 may be payment 1")
    world.finance.post("/payments/3/void", {"reason": "Booked twice."})
    assert world.finance.post("/bank-statements", case("04-overlap-week"))["warnings"] == []


def test_the_same_entry_in_the_other_format_waits(world):
    as_released(world, "04-overlap-day")
    lines = (":61:2702220222C104,NTRFNONREF", ":86:HU 2027 000001")
    other = mt940(*lines, opening="C270222HUF0,", closing="C270222HUF104,")
    (warning,) = world.finance.post("/bank-statements", other)["warnings"]
    assert warning.startswith("Payment 2 may be payment 1")


def test_an_entry_that_was_stored_under_its_value_day_waits_in_a_file_read_otherwise(world):
    as_released(world, "27a")
    # The release did not find a statement that begins with this control character.
    data = b"\x01" + case("27a")
    (warning,) = world.finance.post("/bank-statements", data)["warnings"]
    assert warning.startswith("Payment 2 may be payment 1")
