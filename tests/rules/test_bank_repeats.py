"""Which entries were imported before, and on which day an entry was booked."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.bank_repeats import Sighting, repeats
from app.domain.statements import Balance, BankEntry, Numbering, Page, Statement

ACCOUNT = "HU42117730161111101800000000"
PAID = BankEntry(Decimal(10), "EUR", date(2027, 2, 22), "HU-2027-000001", "Alfa")


def page(opening, closing, first=22, last=22, name="", number=1, kind="camt.053"):
    ends = ((opening, first), (closing, last))
    balances = (Balance(Decimal(amount), "EUR", date(2027, 2, day)) for amount, day in ends)
    return Page(kind, name, number, *balances)


def verdict(entry, own_page, earlier, earlier_page, account=ACCOUNT):
    statement = Statement(account, [entry.naming(Numbering(["HU"]))], None, own_page)
    found = repeats(
        statement, [Sighting(ACCOUNT, earlier_page, earlier.naming(Numbering(["HU"])))]
    ).get(0)
    return "new" if found is None else "known" if found.is_certain else "doubtful"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (page(0, 10), page(0, 10), "known"),
        (page(4, 14), page(0, 14, first=15), "known"),
        (page(0, 0), page(0, 0, first=15), "known"),
        (Page(), Page(), "known"),
        (page(0, 10), page(10, 20), "new"),
        (page(0, 10, name="7"), page(50, 60, name="7", number=3), "doubtful"),
        (page(0, 10, name="1"), page(-5, 10, first=15, name="1", number=2), "doubtful"),
        (page(0, 0, name="7"), page(0, 10, name="7", number=2), "new"),
        (page(0, 10, name="00"), page(-5, 10, first=15, name="00", number=2), "known"),
        (page(0, 10), page(70, 80, first=23, last=24), "new"),
    ],
)
def test_an_equal_entry_is_the_same_unless_its_page_lies_apart(first, second, expected):
    assert verdict(PAID, second, PAID, first) == verdict(PAID, first, PAID, second) == expected


@pytest.mark.parametrize(
    ("earlier", "changes", "kind", "expected"),
    [
        ("R1", {"bank_reference": "R2"}, "camt.053", "new"),
        ("R1", {"bank_reference": ""}, "camt.053", "doubtful"),
        ("7", {"bank_reference": "12"}, "camt.053", "doubtful"),
        ("R1", {"reference": "Invoice HU 2027 000001"}, "camt.053", "known"),
        ("R1", {"reference": "HU-2027-000002"}, "camt.053", "new"),
        ("", {"reference": "HU-2027-000001, second part"}, "camt.053", "new"),
        ("", {"booked_on": date(2027, 2, 23)}, "camt.053", "new"),
        ("", {"booked_on": date(2027, 2, 23), "valued_on": PAID.booked_on}, "camt.053", "known"),
        ("", {"amount": Decimal("10.00")}, "camt.053", "known"),
        ("", {"currency": "HUF"}, "camt.053", "new"),
        ("R1 T1", {"bank_reference": "R1", "counterparty": ""}, "MT940", "known"),
        ("R1", {"bank_reference": "X9", "counterparty": ""}, "MT940", "doubtful"),
    ],
)
def test_what_tells_two_entries_apart(earlier, changes, kind, expected):
    seen = PAID._replace(bank_reference=earlier)
    assert verdict(seen._replace(**changes), Page(kind), seen, Page("camt.053")) == expected


def test_only_the_same_account_repeats_in_any_spelling():
    assert verdict(PAID, Page(), PAID, Page(), "11773016-11111018") == "known"
    assert verdict(PAID, Page(), PAID, Page(), "AT611904300234573201") == "new"


@given(
    pages=st.lists(st.lists(st.sampled_from([10, 20]), min_size=1, max_size=3), min_size=1),
    data=st.data(),
)
def test_a_days_pages_and_its_week_in_any_order_give_each_entry_once(pages, data):
    def statement(amounts, own_page):
        entries = [PAID._replace(amount=Decimal(each)) for each in amounts]
        return Statement(ACCOUNT, entries, None, own_page)

    amounts, statements = [], []
    for number, own in enumerate(pages, 1):
        balances = sum(amounts), sum(amounts) + sum(own)
        statements.append(statement(own, page(*balances, name="36", number=number)))
        amounts += own
    week = statement(amounts, page(0, sum(amounts), first=15, name="8"))
    seen = []
    for each in data.draw(st.permutations([*statements, *statements, week])):
        known = repeats(each, seen)
        new = (entry for index, entry in enumerate(each.entries) if index not in known)
        seen += [Sighting(ACCOUNT, each.page, entry) for entry in new]
    assert sorted(each.entry.amount for each in seen) == sorted(amounts)


@pytest.mark.parametrize(
    ("first", "last", "valued", "booked"),
    [
        (10, 11, 8, 11),
        (10, 11, 10, 11),
        (10, 11, 12, 11),
        (12, 15, 13, 15),  # Friday to Monday is one banking day.
        (15, 22, 17, 17),
        (15, 22, 23, 22),
    ],
)
def test_the_booking_day_of_an_entry_that_states_only_its_value_day(first, last, valued, booked):
    assert page(0, 1, first, last).booking_day(date(2027, 2, valued)) == date(2027, 2, booked)


def test_a_closing_balance_that_is_dated_ahead_books_nothing_ahead():
    entry = PAID._replace(booked_on=date(2027, 2, 28), valued_on=date(2027, 2, 22))
    assert entry.as_of(date(2027, 2, 23)).booked_on == date(2027, 2, 22)
    assert entry.as_of(date(2027, 3, 1)) == entry
