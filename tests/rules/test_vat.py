"""Which VAT a buyer pays."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain import vat


@pytest.mark.parametrize(
    ("net", "percent", "expected"),
    [
        (3 * 1010, 27, 818),  # Line by line it would be 3 times 273.
        (412_500, 27, 111_375),
        (5000, 23, 1150),
        (50, 27, 14),
        (-50, 27, -14),
        (2, 20, 0),
    ],
)
def test_vat_is_computed_on_the_total_and_rounded_half_up(net, percent, expected):
    assert vat.vat_on(net, Decimal(percent)) == expected


@pytest.mark.parametrize(("cents", "rate", "huf"), [(818, "401.25", 3282), (200, "400.25", 801)])
def test_vat_in_forints(cents, rate, huf):
    assert vat.in_forints(cents, Decimal(rate)) == huf


@pytest.mark.parametrize(
    ("issuer", "country", "vat_id", "expected"),
    [
        ("AT", "AT", "ATU99999895", "standard"),
        ("AT", "HU", "HU99999896", "reverse_charge"),
        ("SK", "HU", None, "standard"),
        ("SK", "UA", None, "outside_eu"),
    ],
)
def test_the_other_issuers_treat_buyers_by_their_own_country(issuer, country, vat_id, expected):
    assert vat.treatment(issuer, country, vat_id, date(2027, 6, 1)) == expected


@pytest.mark.parametrize(
    ("country", "vat_id", "year", "expected"),
    [
        ("HU", "HU99999896", 2027, "standard"),
        ("AT", "ATU99999895", 2027, "reverse_charge"),
        ("AT", None, 2027, "standard"),
        ("RS", None, 2027, "outside_eu"),
        ("HR", "HR99999999994", 2007, "outside_eu"),
        ("HR", "HR99999999994", 2027, "reverse_charge"),
    ],
)
def test_vat_treatment(country, vat_id, year, expected):
    assert vat.treatment("HU", country, vat_id, date(year, 6, 1)) == expected
