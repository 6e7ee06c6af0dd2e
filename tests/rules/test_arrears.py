"""What follows an unpaid invoice: bans, forfeits and interest."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain import arrears
from app.domain.periods import Period
from tests.rules.days_off import HUNGARY
from tests.rules.shipped import SHELF, calendar_of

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


@pytest.mark.parametrize(
    ("rulebook", "on", "fixed"),
    [
        ("hep-monthly", "2027-05-12", "2027-05-12"),
        ("apg-long-term", "2027-05-12", "2027-05-03"),
        ("apg-long-term", "2027-05-02", "2027-04-01"),
        ("seps-daily", "2027-11-02", "2027-11-02"),
        ("seps-daily", "2027-11-01", "2027-10-01"),
        ("seps-shadow", "2027-06-30", "2027-01-01"),
        ("seps-shadow", "2027-07-01", "2027-07-01"),
    ],
)
def test_the_day_whose_base_rate_applies(rulebook, on, fixed):
    rules = SHELF.get(rulebook).arrears
    assert arrears.fixing_day(rules, calendar_of(rulebook), day(on)) == day(fixed)


@pytest.mark.parametrize(
    ("rulebook", "base", "paid", "cents"),
    [
        # 7.3% of EUR 1,000.00 is 20 cents on each of 365 days.
        ("hep-monthly", "5.3", {"03-02": 1000}, 0),
        ("hep-monthly", "5.3", {"03-03": 1000}, 20),
        ("hep-monthly", "5.3", {"03-12": 600, "03-22": 400}, 10 * 20 + 10 * 8),
        ("hep-monthly", "5.3", {"02-26": 500, "03-12": 500}, 10 * 10),
        ("apg-daily", "5.3", {"03-12": 1500}, 10 * 20),
        # 9% is 25 cents on each of 360 days.
        ("apg-long-term", "1", {"03-12": 1000}, 10 * 25),
        ("seps-daily", "6", {"03-12": 1000}, 10 * 25),
        ("seps-shadow", "1", {"03-12": 1000}, 10 * 25),
        ("seps-shadow", "1", {"03-02": 980, "03-03": 20}, 1),  # Half a cent is rounded up.
        ("seps-daily", "-3.5", {"03-12": 1000}, 0),
    ],
)
def test_interest_on_1000_euros_that_were_due_on_2_march(rulebook, base, paid, cents):
    rules = SHELF.get(rulebook).arrears
    payments = [(day(f"2027-{on}"), euros * 100) for on, euros in paid.items()]
    stretches = arrears.late_stretches(
        1000_00, day("2027-03-02"), payments, lambda _: Decimal(base) + rules.interest_margin
    )
    assert arrears.interest(stretches, rules.interest_year_days) == cents


@pytest.mark.parametrize(
    ("base", "percent", "cents"),
    [("2.15", "10.5", 57534), ("2.50", "10.5", 57534), ("2.51", "11", 60274)],
)
def test_the_harmonised_rate_is_rounded_up_to_half_a_point(base, percent, cents):
    yearly = arrears.yearly_percent(SHELF.get("eu-long-term").arrears, Decimal(base))
    paid = [(date(2027, 3, 21), 10_000_000)]
    late = arrears.late_stretches(10_000_000, date(2027, 3, 1), paid, lambda _: yearly)
    assert (yearly, arrears.interest(late, 365)) == (Decimal(percent), cents)
