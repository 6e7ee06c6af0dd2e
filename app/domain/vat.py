"""Which VAT a buyer pays."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from app.domain.money import Currency, round_half_up

# Hungarian law asks more of an invoice: the VAT in forints, and a report to the tax authority.
HUNGARY = "HU"

_MEMBERS = "AT BE CY CZ DE DK EE ES FI FR GR HU IE IT LT LU LV MT NL PL PT SE SI SK"
_JOINED = {"BG": date(2007, 1, 1), "RO": date(2007, 1, 1), "HR": date(2013, 7, 1)}
_LEFT_VAT_AREA = {"GB": date(2021, 1, 1)}


class TaxProfile(StrEnum):
    """What the law asks of an issuer beyond VAT. An issuer selects one by its country."""

    STANDARD = "standard"
    HUNGARIAN = "hungarian"

    @classmethod
    def of(cls, country: str) -> "TaxProfile":
        return cls.HUNGARIAN if country == HUNGARY else cls.STANDARD


class Treatment(StrEnum):
    STANDARD = "standard"
    REVERSE_CHARGE = "reverse_charge"
    OUTSIDE_EU = "outside_eu"


def in_eu(country: str, day: date) -> bool:
    return (
        country in _MEMBERS.split()
        or day >= _JOINED.get(country, date.max)
        or day < _LEFT_VAT_AREA.get(country, date.min)
    )


def vat_prefix(country: str) -> str:
    return "EL" if country == "GR" else country


def treatment(country: str, buyer_country: str, buyer_vat_id: str | None, day: date) -> Treatment:
    """How a seller in `country` taxes a sale. It charges no VAT into or out of the EU."""
    if buyer_country == country:
        return Treatment.STANDARD
    if not (in_eu(country, day) and in_eu(buyer_country, day)):
        return Treatment.OUTSIDE_EU
    if buyer_vat_id and not buyer_vat_id.startswith(vat_prefix(country)):
        return Treatment.REVERSE_CHARGE
    return Treatment.STANDARD


def treatment_of_purchase(country: str, supplier_country: str) -> Treatment:
    """A service is taxed at its buyer's seat, so the office owes a foreign supplier's VAT."""
    return Treatment.STANDARD if supplier_country == country else Treatment.REVERSE_CHARGE


def vat_on(net: int, percent: Decimal) -> int:
    """VAT is computed once, on the invoice's total."""
    return round_half_up(net * Fraction(percent) / 100)


def keeps_exchange_rate(country: str, currency: Currency) -> bool:
    return country == HUNGARY and currency is not Currency.HUF


def in_forints(cents: int, huf_per_eur: Decimal) -> int:
    return round_half_up(cents * Fraction(huf_per_eur) / 100)
