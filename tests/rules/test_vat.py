"""Which VAT a buyer pays."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain import vat


def test_vat_is_computed_on_the_total():
    assert vat.vat_on(3 * 1010, Decimal(27)) == 818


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
