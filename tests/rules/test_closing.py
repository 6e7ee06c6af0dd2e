"""Posting days, the order of closes, and the month in which income is earned."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain import earnings
from app.domain.closing import Close, Closes, tax_day
from app.domain.earnings import Cause, Delivery, Earning, Share
from app.domain.money import Currency
from app.domain.periods import Period, any_period

JAN, FEB, MAR, APR, MAY = (date(2027, month, 1) for month in range(1, 6))
CLOSES = Closes({"HU": [Close(FEB, last_entry=100), Close(MAR, last_entry=200)]})


@pytest.mark.parametrize(
    ("issuer", "day", "entry", "posted"),
    [
        ("HU", "2027-02-20", 100, "2027-02-20"),
        ("HU", "2027-02-28", 101, "2027-03-01"),
        ("HU", "2026-06-20", 101, "2027-03-01"),
        ("HU", "2027-03-20", 200, "2027-03-20"),
        ("HU", "2027-02-20", 201, "2027-04-01"),
        ("HU", "2027-04-02", 201, "2027-04-02"),
        ("AT", "2027-02-20", 201, "2027-02-20"),
    ],
)
def test_what_is_entered_after_a_close_posts_on_the_first_open_day(issuer, day, entry, posted):
    assert str(CLOSES.posting_day(issuer, date.fromisoformat(day), entry)) == posted


@pytest.mark.parametrize(
    ("period", "entry"), [("2027-02", None), ("2027-03", 100), ("2027-04-01", 200), ("2027", 100)]
)
def test_which_entries_can_be_moved_into_a_period(period, entry):
    assert CLOSES.moved_into(any_period(period)) == entry


@pytest.mark.parametrize(
    ("issuer", "month", "today", "code"),
    [
        ("HU", JAN, "2027-06-01", "month_closed"),
        ("HU", MAR, "2027-06-01", "month_closed"),
        ("HU", APR, "2027-04-30", "month_not_over"),
        ("HU", APR, "2027-05-01", None),
        ("HU", MAY, "2027-06-01", "earlier_month_open"),
        ("AT", MAY, "2027-06-01", None),
    ],
)
def test_months_close_in_order_once_they_are_over(issuer, month, today, code):
    obstacle = CLOSES.obstacle(issuer, month, date.fromisoformat(today))
    assert (obstacle and obstacle.code) == code


@pytest.mark.parametrize(
    ("issued", "supplied", "amends", "declared"),
    [(MAR, FEB, False, FEB), (FEB, MAR, False, MAR), (MAR, FEB, True, MAR), (FEB, MAR, True, MAR)],
)
def test_when_a_document_is_declared(issued, supplied, amends, declared):
    assert tax_day(issued, supplied, amends=amends) == declared


def earning(delivered, billed_in, amount, cause=Cause.FEES):
    delivery = Delivery(delivered, "RS", "HU-RS", "monthly", Currency.HUF)
    return Earning(delivery, cause, billed_in, amount)


AT_CLOSE = [earning(FEB, JAN, 100), earning(FEB, None, 30), earning(MAR, FEB, 200)]
NOW = [
    *(earning(FEB, JAN, 100), earning(FEB, MAR, 30), earning(MAR, FEB, 200)),
    *(earning(FEB, MAR, -7, Cause.CORRECTIONS), earning(MAR, None, -5, Cause.COMPENSATION)),
]


@pytest.mark.parametrize(
    ("month", "known", "at_close", "earned"),
    [
        (FEB, AT_CLOSE, None, {FEB: 130}),
        (FEB, NOW, None, {FEB: 123}),
        (MAR, NOW, None, {MAR: 195}),
        (MAR, NOW, AT_CLOSE, {FEB: -7, MAR: 195}),
        (APR, NOW, NOW, {}),
    ],
)
def test_news_of_a_closed_month_is_earned_in_the_next(month, known, at_close, earned):
    found = earnings.income(month, known, at_close)
    assert {key.month: amounts.total() for key, amounts in found.items()} == earned


@pytest.mark.parametrize(
    ("month", "standing"),
    [(JAN, {FEB: (100, 0)}), (FEB, {FEB: (0, 23), MAR: (200, 0)}), (MAR, {MAR: (0, -5)})],
)
def test_what_is_deferred_and_accrued(month, standing):
    assert {key.month: both for key, both in earnings.accruals(month, NOW).items()} == standing


@pytest.mark.parametrize("sign", [1, -1])
def test_a_year_paid_at_once_is_earned_like_its_instalments(sign):
    parts = earnings.by_month(Period(JAN, date(2027, 12, 31)), sign * 100_001)
    assert [amount for _, amount in parts] == [sign * 8_333] * 11 + [sign * 8_338]


def test_a_share_holds_until_the_borders_next_one():
    shares = [Share("RS", FEB, Decimal(50)), Share("RS", APR, Decimal(0)), Share("AT", JAN, 1)]
    found = [earnings.share_in(shares, "RS", month) for month in (JAN, MAR, APR)]
    assert [share and (share.of(101), share.of(-101)) for share in found] == [
        None,
        (51, -51),
        (0, 0),
    ]
