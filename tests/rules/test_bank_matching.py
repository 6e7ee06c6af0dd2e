"""What an entry pays, confirms or reverses."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain import bank_matching
from app.domain.bank_matching import Recorded
from app.domain.statements import BankEntry, Numbering, numbers_in
from tests.rules.test_receivables import credit_note, document

ISSUERS = ("HU", "AT", "SK")
ONE, TWO = "HU-2027-000001", "HU-2027-000002"


def entry(amount, text="", name="", **more):
    return BankEntry(Decimal(amount), "EUR", date(2027, 2, 22), text, name, **more)


def recorded(number=1, day=22, numbers=(ONE,), names=("Alfa Példa Kft.",), **more):
    return Recorded(number, date(2027, 2, day), numbers, names, **{"issuer": "HU"} | more)


def deposit(**more):
    return recorded(numbers=(), is_deposit=True, eic="99XALFA", **more)


def outcome(found):
    """The id of what was found, "?" for a doubt, or None."""
    return found.recorded.id if found.recorded else "?" if found.doubt else None


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("hu 2027/000001.", [ONE]),
        ("Szla:HU2027000001HU2027000002", [ONE, TWO]),
        ("H U-20 27-0000 01 03/2027", [ONE]),
        (f"{ONE} {ONE}", [ONE]),
        ("SK-INT-2027-000003, hucmp2027000004", ["SK-INT-2027-000003", "HU-CMP-2027-000004"]),
        ("HU-ST-2027-000005 HUSB72027000001", ["HU-ST-2027-000005", "HU-SB7-2027-000001"]),
        ("HU-SB2027-2027-000001", ["HU-SB2027-2027-000001"]),
        ("HU-SB-2027-000001 HU7-2027-000001", []),
        ("HU-2027-0000012", []),
        ("HU-2027-00001 2027", []),
        ("AT-2027-00000~231", []),
        ("AT202700000100000001", []),
    ],
)
def test_the_numbers_in_a_text(text, numbers):
    assert numbers_in(text, ISSUERS) == numbers


@pytest.mark.parametrize(
    ("amount", "named", "matched", "doubt"),
    [
        ("3.00", [document()], "A", ""),
        ("30.00", [document()], "A", ""),
        ("15.00", [document(), document(500, number="B")], "AB", ""),
        ("3.00", [document(0), document(number="B")], "B", ""),
        ("3.00", [document(rulebook="mavir-long-term"), document(number="B")], "B", ""),
        ("-10.00", [document(), credit_note(number="B")], "B", ""),
        ("10.00", [document(rulebook="apg-long-term")], "", "another issuer's account"),
        ("10.00", [], "", "names no document"),
        ("10.00", [document(0)], "", "nothing is open"),
        ("14.99", [document(), document(500, number="B")], "", "not their sum"),
        ("10.00", [document(0), document(number="B", participant_id=2)], "", "different companies"),
    ],
)
def test_which_documents_an_entry_pays(amount, named, matched, doubt):
    match = bank_matching.match(entry(amount), named, {"HU"})
    assert [each.number for each in match.documents] == list(matched)
    assert doubt in str(match.doubt.reason) if doubt else match.doubt is None


def test_a_batch_pays_nothing_even_with_the_right_amount():
    match = bank_matching.match(entry("10.00", is_batch=True), [document()], {"HU"})
    assert (match.documents, match.doubt.is_routine) == ((), False)


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("ALFA PELDA KFT", "Alfa Példa Kft.", True),
        ("Vzorova spolocnost", "Vzorová spoločnosť, s.r.o.", True),
        ("ALFA PELDA EROMU-UZ", "Alfa Példa Erőmű-üzemeltető Zrt.", True),
        ("Muster Strom GmbH", "Muster Handel GmbH", False),
        ("Muster", "Muster Handel GmbH", False),
        ("Енерго", "Струм", False),
        ("", "", False),
    ],
)
def test_names_as_banks_spell_them(one, other, is_same):
    assert bank_matching.is_same_name(one, other) == is_same


@pytest.mark.parametrize(
    ("stated", "by_hand", "expected"),
    [
        (entry(5, ONE), [recorded()], 1),
        (entry(5, ONE), [recorded(day=21), recorded(2)], 2),
        (entry(5, ONE), [recorded(day=21)], "?"),
        (entry(5, ONE, valued_on=date(2027, 2, 21)), [recorded(day=21)], 1),
        (entry(5, "Thanks", "Alfa Példa"), [recorded()], "?"),
        (entry(5, ONE), [recorded(day=16)], None),
        (entry(5, TWO), [recorded()], None),
        (entry(-5, ONE), [recorded(day=19)], 1),
        (entry(-5, "Refund", "ALFA PELDA"), [recorded(2, names=["Béta"]), recorded(day=19)], 1),
        (entry(-5, "Refund"), [recorded(day=19)], 1),
        (entry(-5, "Refund"), [recorded(), recorded(2)], "?"),
        (entry(-5, "Fee"), [recorded(issuer="AT")], "?"),
        (entry(-5, "Rent", "Béta Kft."), [recorded()], "?"),
        (entry(5, "Deposit", "Alfa Pelda"), [deposit(day=20)], 1),
        (entry(5, "Deposit 99xalfa", "A parent company"), [deposit(day=20)], 1),
        (entry(5, "Deposit"), [deposit()], 1),
        (entry(5, "Deposit"), [deposit(day=20)], "?"),
        (entry(5, "Deposit", "Béta Kft."), [deposit()], "?"),
        (entry(5, ONE, "Alfa Pelda"), [deposit()], None),
    ],
)
def test_what_an_entry_confirms(stated, by_hand, expected):
    assert (
        outcome(bank_matching.confirmed(stated.naming(Numbering(ISSUERS)), by_hand, {"HU"}))
        == expected
    )


def reversal(text="", name="", **more):
    return entry(-5, text, name, is_reversal=True, **more)


@pytest.mark.parametrize(
    ("stated", "opposite", "expected"),
    [
        (reversal(ONE), [recorded(), recorded(2, numbers=[TWO])], 1),
        (reversal(ONE), [recorded(day=20), recorded(2)], 2),
        (reversal(ONE), [recorded(day=20, is_unused=True), recorded(2)], 1),
        (reversal(ONE, bank_reference="R100"), [recorded(bank_reference="R100"), recorded(2)], 1),
        (reversal(bank_reference="1"), [recorded(bank_reference="1")], "?"),
        (reversal("Return", "Alfa Példa"), [recorded(), recorded(2, names=["Béta"])], 1),
        (reversal("Return", "Alfa Példa"), [recorded(), recorded(2, numbers=[TWO])], "?"),
        (reversal("Fee"), [recorded(numbers=(), reference="Fee")], 1),
        (reversal("Return"), [recorded()], "?"),
        (reversal(TWO), [recorded()], "?"),
        (entry(-5, ONE), [recorded()], "?"),
        (entry(-5, TWO), [recorded()], None),
    ],
)
def test_what_an_entry_takes_back(stated, opposite, expected):
    assert (
        outcome(bank_matching.reversed_by(stated.naming(Numbering(ISSUERS)), opposite)) == expected
    )


def test_a_warning_names_its_payments():
    warning = bank_matching.imported_before(3).warning(7)
    assert str(warning).startswith("Payment 7 may be payment 3")
    assert bank_matching.payments_named(warning) == [7, 3]


@pytest.mark.parametrize(
    ("reference", "named"),
    [
        ("Paying inv 2027-0042, thanks", ["A"]),
        ("INV/2027/00421", []),
        ("No. 202701.", ["B"]),
        ("Delivery 2027-01", []),
        ("7", []),
        ("INV/2027/0042/2", ["D"]),
        ("INV/2027/0042/2 and INV/2027/0042", ["D", "A"]),
        ("R1/11/2027", ["E"]),
        ("r11 1 2027", ["F"]),
        ("R1112027", []),
    ],
)
def test_a_former_systems_number_is_known_only_whole(reference, named):
    former = {"INV/2027/0042": "A", "202701": "B", "7": "C", "INV/2027/0042/2": "D"}
    former |= {"R1/11/2027": "E", "R11/1/2027": "F"}
    assert Numbering(["HU"], former).named_in(reference) == named
