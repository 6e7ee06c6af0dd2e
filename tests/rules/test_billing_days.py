"""When an award is invoiced, in which parts, and when each falls due."""

from datetime import date

import pytest

from app.domain.billing import BillingCalendar, Terms, Unbilled, invoice_batches
from app.domain.periods import Timeframe, parse_period
from app.domain.vat import TaxProfile
from tests.rules.shipped import SHELF, calendar_of

day = date.fromisoformat


def schedule(rulebook):
    rules = SHELF.get(rulebook).billing
    return BillingCalendar(rules, calendar_of(rulebook), TaxProfile.of(rules.issuer))


def parts(rulebook, timeframe, period, amount, results_on, prepays=False):
    delivery = parse_period(Timeframe(timeframe), period)
    return schedule(rulebook).parts(
        Timeframe(timeframe), delivery, amount, day(results_on), prepays=prepays
    )


def invoiced(rulebook, *award, **options):
    """Each part's day of issue, due day and amount, if it is issued on time."""
    due_on = schedule(rulebook).due_on
    return [
        (str(part.bill_on), str(due_on(part.terms, part.bill_on, part.bill_on)), part.amount)
        for part in parts(rulebook, *award, **options)
    ]


def test_hungarian_instalments_come_by_the_20th_of_the_second_month_before():
    assert invoiced("mavir-long-term", "yearly", "2007", 100_001, "2006-11-24") == [
        ("2006-11-24", "2006-12-01", 8333),
        ("2006-11-24", "2006-12-01", 8333),
        ("2007-01-19", "2007-01-26", 8333),
        ("2007-02-20", "2007-02-28", 8333),
        ("2007-03-20", "2007-03-28", 8333),
        ("2007-04-20", "2007-04-27", 8333),
        ("2007-05-18", "2007-05-25", 8333),
        ("2007-06-20", "2007-06-28", 8333),
        ("2007-07-20", "2007-07-27", 8333),
        ("2007-08-17", "2007-08-24", 8333),  # 20 August is a holiday.
        ("2007-09-20", "2007-09-28", 8333),
        ("2007-10-19", "2007-10-26", 8338),  # 20 October is a working Saturday.
    ]


def test_austrian_instalments_come_on_the_first_working_day_and_are_due_on_the_10th():
    assert invoiced("apg-long-term", "yearly", "2027", 100_000, "2026-11-24") == [
        ("2026-11-24", "2026-11-26", 8333),
        ("2026-11-24", "2026-11-26", 8333),
        ("2027-01-04", "2027-01-11", 8333),
        ("2027-02-01", "2027-02-10", 8333),
        ("2027-03-01", "2027-03-10", 8333),
        ("2027-04-01", "2027-04-09", 8333),
        ("2027-05-03", "2027-05-10", 8333),
        ("2027-06-01", "2027-06-10", 8333),
        ("2027-07-01", "2027-07-09", 8333),
        ("2027-08-02", "2027-08-10", 8333),
        ("2027-09-01", "2027-09-10", 8333),
        ("2027-10-01", "2027-10-11", 8337),
    ]


def test_each_instalment_covers_its_own_month():
    found = parts("mavir-long-term", "yearly", "2028", 1200, "2027-11-24")
    assert [(part.instalment, part.covers.first_day.month) for part in found] == [
        (month, month) for month in range(1, 13)
    ]
    assert found[1].covers.last_day == day("2028-02-29")


@pytest.mark.parametrize(
    ("rulebook", "timeframe", "period", "results_on", "issued", "due"),
    [
        # 20 February 2027 is a Saturday, and so is the eighth day after the 19th.
        ("mavir-long-term", "monthly", "2027-03", "2027-02-16", "2027-02-19", "2027-02-26"),
        ("hep-monthly", "monthly", "2027-03", "2027-02-16", "2027-02-19", "2027-03-01"),
        ("mavir-long-term", "monthly", "2027-03", "2027-02-22", "2027-02-22", "2027-03-02"),
        ("apg-long-term", "monthly", "2027-03", "2027-02-16", "2027-02-16", "2027-02-18"),
        # 8 December is a holiday in Austria alone.
        ("apg-long-term", "monthly", "2027-01", "2026-12-07", "2026-12-07", "2026-12-10"),
        ("apg-daily", "daily", "2027-06-15", "2027-06-14", "2027-06-16", "2027-06-24"),
        ("apg-daily", "daily", "2027-06-16", "2027-06-15", "2027-07-01", "2027-07-09"),
        ("apg-daily", "daily", "2027-04-15", "2027-04-14", "2027-04-16", "2027-04-26"),
        ("seps-daily", "daily", "2027-06-10", "2027-06-09", "2027-06-17", "2027-06-24"),
        ("seps-daily", "daily", "2027-06-30", "2027-06-29", "2027-07-02", "2027-07-09"),
        ("seps-shadow", "shadow", "2027-05-10", "2027-05-09", "2027-06-01", "2027-06-09"),
        ("seps-shadow", "shadow", "2027-04-30", "2027-04-29", "2027-05-03", "2027-05-11"),
    ],
)
def test_an_award_that_is_invoiced_whole(rulebook, timeframe, period, results_on, issued, due):
    assert invoiced(rulebook, timeframe, period, 500, results_on) == [(issued, due, 500)]


def test_only_the_austrian_rules_know_prepayment():
    award = ("yearly", "2027", 100_000, "2026-11-24")
    assert invoiced("apg-long-term", *award, prepays=True) == [
        ("2026-11-24", "2026-12-01", 100_000)
    ]
    assert len(invoiced("mavir-long-term", *award, prepays=True)) == 12


@pytest.mark.parametrize(("amount", "amounts"), [(0, []), (11, [11]), (12, [1] * 12)])
def test_nothing_is_invoiced_for_an_amount_of_0(amount, amounts):
    found = parts("mavir-long-term", "yearly", "2027", amount, "2026-11-24")
    assert [part.amount for part in found] == amounts


@pytest.mark.parametrize(
    ("issued", "due"), [("2027-02-09", "2027-02-10"), ("2027-02-10", "2027-02-12")]
)
def test_an_instalment_that_is_issued_late_is_never_due_at_once(issued, due):
    found = schedule("apg-long-term").due_on(Terms.INSTALMENT, day("2027-02-01"), day(issued))
    assert found == day(due)


@pytest.mark.parametrize(
    ("first_half", "today", "batches"),
    [
        (100_00, "2027-06-15", []),
        (100_00, "2027-06-16", [[1]]),
        (100_00, "2027-07-01", [[1], [2]]),
        (99_99, "2027-06-30", []),
        (99_99, "2027-07-01", [[1, 2]]),
    ],
)
def test_a_first_half_under_100_euros_waits_for_the_second(first_half, today, batches):
    (first,) = parts("apg-daily", "daily", "2027-06-15", first_half, "2027-06-14")
    (second,) = parts("apg-daily", "daily", "2027-06-16", 7_00, "2027-06-15")
    unbilled = [
        Unbilled(number, "a", part.bill_on, part.amount, part.carry_to, 100_00)
        for number, part in enumerate((first, second), 1)
    ]
    assert invoice_batches(unbilled, day(today)) == batches


def test_parts_of_one_account_and_day_share_an_invoice():
    rows = [("a", "2027-02-19"), ("b", "2027-02-19"), ("a", "2027-02-19"), ("a", "2027-01-20")]
    unbilled = [Unbilled(n, who, day(on), 5, None, 0) for n, (who, on) in enumerate(rows, 1)]
    assert invoice_batches(unbilled, day("2027-02-19")) == [[4], [1, 3], [2]]


@pytest.mark.parametrize(
    ("rulebook", "last_day", "carry_to", "issued", "due", "supplied"),
    [
        ("mavir-long-term", "2027-03-31", None, "2027-02-19", "2027-02-26", "2027-02-19"),
        ("apg-long-term", "2027-03-31", None, "2027-02-16", "2027-02-18", "2027-02-16"),
        ("seps-daily", "2027-06-10", None, "2027-06-17", "2027-06-24", "2027-06-15"),
        ("seps-daily", "2027-06-20", None, "2027-07-02", "2027-07-12", "2027-06-30"),
        ("apg-daily", "2027-06-10", "2027-07-01", "2027-06-16", "2027-06-24", "2027-06-24"),
        ("apg-daily", "2027-06-10", None, "2027-09-01", "2027-09-09", "2027-08-14"),
        ("apg-daily", "2027-06-10", "2027-07-01", "2027-09-01", "2027-09-09", "2027-08-29"),
        ("seps-shadow", "2027-05-10", None, "2027-06-01", "2027-06-09", "2027-06-09"),
    ],
)
def test_the_supply_date_is_the_issue_the_periods_end_or_in_hungary_the_due_day(
    rulebook, last_day, carry_to, issued, due, supplied
):
    days = (day(last_day), carry_to and day(carry_to), day(issued), day(due))
    found = schedule(rulebook).supplied_on(*days)
    assert found == day(supplied)
