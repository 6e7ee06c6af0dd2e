import json
from decimal import Decimal

import pytest

from app.domain.errors import Refusal
from app.formats.bank import read_statements


def test_real_camt_statements(reference):
    expected = json.loads((reference / "finance/camt/expected.json").read_text())
    assert len(expected) == 5
    for name, file in expected.items():
        statements = read_statements((reference / "finance/camt" / name).read_bytes())
        for read, known in zip(statements, file["statements"], strict=True):
            assert (read.problem is None) == known["reconciles"], name
            parts = iter(read.entries)
            for entry in known["entries"]:
                # A batch may come apart, but its parts give the entry's amount.
                own = [next(parts)]
                while sum(part.amount for part in own) != Decimal(entry["amount"]):
                    own.append(next(parts))
                assert {(p.currency, str(p.booked_on)) for p in own} == {
                    (entry["currency"], entry["booked"][:10])
                }
                assert all(ref in " ".join(p.reference for p in own) for ref in entry["references"])
            assert list(parts) == []


def test_an_entry_counts_as_booked_whatever_its_detail_says(reference):
    (statement,) = read_statements((reference / "finance/camt/camt053.v8.xml").read_bytes())
    assert [(str(entry.amount), entry.currency) for entry in statement.entries] == [("8.85", "EUR")]


def test_real_mt940_statements(reference):
    (first,) = read_statements((reference / "finance/mt940/raiffeisen-cmi.sta").read_bytes())
    assert [str(entry.amount) for entry in first.entries[:4:3]] == ["2066637.00", "-3892.77"]
    assert "összevont utánvét" in first.entries[0].reference
    assert first.problem
    (second,) = read_statements(
        (reference / "finance/mt940/sberbank_171011_01234945.sta").read_bytes()
    )
    assert ([entry.amount for entry in second.entries], second.problem) == (
        [-2402, -3460, -3575],
        None,
    )


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"day,amount\n",
        b"<Document/>",
        b"<a>" * 100,
        b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    ],
)
def test_what_is_no_statement_is_refused(data):
    with pytest.raises(Refusal):
        read_statements(data)
