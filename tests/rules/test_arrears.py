"""What follows an unpaid invoice: bans, forfeits and interest."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from app.domain import arrears
from app.domain.periods import Period
from app.rulebooks.loader import Shelf
from tests.rules.days_off import HUNGARY

SHELF = Shelf(Path("no own rulebooks"))
day = date.fromisoformat


@pytest.mark.parametrize(
    ("rulebook", "due", "banned", "forfeit"),
    [
        ("mavir-long-term", "2027-02-26", "2027-02-27", "2027-02-27"),
        ("apg-long-term", "2027-02-10", "2027-02-21", "2027-02-21"),
        ("apg-long-term", "2027-02-24", "2027-02-25", "2027-02-25"),
        ("hep-monthly", "2027-03-01", "2027-03-06", "2027-03-06"),
        ("apg-daily", "2027-04-09", None, "2027-05-01"),
        ("seps-daily", "2027-04-09", None, None),
        ("seps-shadow", "2027-04-09", "2027-04-10", "2027-05-01"),
    ],
)
def test_what_follows_an_unpaid_invoice_for_march(rulebook, due, banned, forfeit):
    terms = (SHELF.get(rulebook).arrears, day(due), Period(day("2027-03-01"), day("2027-03-31")))
    assert (str(arrears.ban_from(*terms)), str(arrears.forfeit_from(*terms))) == (
        str(banned),
        str(forfeit),
    )


def test_the_worked_interest_is_60_04():
    rules, base = SHELF.get("seps-shadow").arrears, {1: Decimal("2.15"), 7: Decimal("2.40")}
    stretches = arrears.late_stretches(
        1_000_000,
        day("2027-06-21"),
        [(day("2027-07-12"), 1_000_000)],
        lambda on: base[arrears.fixing_day(rules, HUNGARY, on).month] + rules.interest_margin,
    )
    assert [(each.day_count, str(each.percent)) for each in stretches] == [
        (9, "10.15"),
        (12, "10.40"),
    ]
    assert arrears.interest(stretches, rules.interest_year_days) == 6004
