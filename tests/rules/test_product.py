from datetime import date, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest

from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.periods import Period, Timeframe, any_period
from app.domain.product import PriceUnit, Product, ProductKind
from tests.world import local

BAND = ProductKind(Currency.HUF, None, PriceUnit.MW)
BAND_PER_MWH = ProductKind(Currency.EUR, None, PriceUnit.MWH)
HOURS = ProductKind(Currency.EUR, timedelta(hours=1), PriceUnit.MWH)
QUARTERS = ProductKind(Currency.EUR, timedelta(minutes=15), PriceUnit.MWH)


def product(kind, name):
    timeframe = {4: Timeframe.YEARLY, 7: Timeframe.MONTHLY, 10: Timeframe.DAILY}[len(name)]
    return kind.over(timeframe, any_period(name))


@pytest.mark.parametrize(
    ("kind", "period", "count", "price_hours"),
    [
        (BAND, "2027", 1, 8760),
        (BAND, "2027-03", 1, 743),
        (BAND, "2027-10", 1, 745),
        (BAND_PER_MWH, "2027-03", 1, 1),
        (HOURS, "2027-03-28", 23, 1),
        (HOURS, "2027-06-10", 24, 1),
        (HOURS, "2027-10-31", 25, 1),
        (QUARTERS, "2027-03-28", 92, 1),
        (QUARTERS, "2027-10-31", 100, 1),
    ],
)
def test_the_intervals_fill_the_period(kind, period, count, price_hours):
    sold = product(kind, period)
    windows = [sold.window(position) for position in sold.intervals]
    assert (len(windows), len(set(sold.labels)), sold.price_hours) == (count, count, price_hours)
    ends = [sold.period.start, *(each.end for each in windows)]
    assert ends == [*(each.start for each in windows), sold.period.end]


@pytest.mark.parametrize(
    ("kind", "period", "position", "label"),
    [
        (BAND, "2027-03", 1, "2027-03"),
        (HOURS, "2027-06-10", 24, "23:00–24:00"),
        (HOURS, "2027-03-28", 2, "01:00–02:00"),
        (HOURS, "2027-03-28", 3, "03:00–04:00"),
        (HOURS, "2027-10-31", 3, "02:00–03:00 CEST"),
        (HOURS, "2027-10-31", 4, "02:00–03:00 CET"),
        (QUARTERS, "2027-06-10", 4, "00:45–01:00"),
    ],
)
def test_labels_follow_the_clock(kind, period, position, label):
    assert product(kind, period).labels[position - 1] == label


@pytest.mark.parametrize(
    ("kind", "period", "pairs", "total"),
    [
        (BAND, "2027", [(55, 7500)], 412_500),
        (HOURS, "2027-06-10", [(10, 350), (5, 100)], 4000),
        (BAND_PER_MWH, "2027-03", [(5, 237)], 880_455),
        # Each is 1092.5 cents, so rounding them one by one would give 3279.
        (QUARTERS, "2027-06-10", [(10, 437)] * 3, 3278),
    ],
)
def test_an_amount_is_summed_exactly_and_rounded_once(kind, period, pairs, total):
    assert product(kind, period).total(pairs) == total
    if len(pairs) == 1:
        assert product(kind, period).amount(*pairs[0]) == total
    if kind is not BAND_PER_MWH:
        assert kind.total(pairs) == total


def test_part_of_a_band_is_worth_its_share_of_the_price():
    ten_hours = (local("2027-03-10 08:00"), local("2027-03-10 18:00"))
    assert product(BAND, "2027-03").value(20, 1486, *ten_hours) == 400
    assert product(BAND, "2027").per_mwh(7500) == Fraction(7500, 8760)


def test_a_day_begins_at_midnight_in_the_products_own_zone():
    day = Period(date(2027, 6, 10), date(2027, 6, 10))
    london = Product(HOURS, Timeframe.DAILY, day, ZoneInfo("Europe/London"))
    assert (london.window(1).start, london.labels[0]) == (local("2027-06-10 01:00"), "00:00–01:00")


def test_an_atc_is_one_value_or_one_for_each_interval():
    short_day = product(HOURS, "2027-03-28")
    assert short_day.per_interval([5]) == short_day.per_interval([5] * 23) == [5] * 23
    with pytest.raises(Invalid) as refused:
        short_day.per_interval([5] * 24)
    assert [fault.code for fault in refused.value.faults] == ["bad_atc"]
