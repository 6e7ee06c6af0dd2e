"""Fields for codes and numbers that carry their own checks."""

import re
import unicodedata
from importlib.resources import files
from typing import Any, ClassVar

from stdnum import bic, iban
from stdnum.eu import eic

from app.domain.errors import quoted
from app.domain.issuers import ISSUER_ID
from app.domain.tax_numbers import compact, normal_vat_id
from app.domain.text import Text
from app.formats.requests.base import unreadable
from app.formats.requests.values import ShortText
from app.formats.tables.numbers import Unreadable

_ISO_3166 = (files("tzdata.zoneinfo") / "iso3166.tab").read_text(encoding="utf-8")
_COUNTRIES = {*re.findall(r"^[A-Z]{2}", _ISO_3166, re.MULTILINE), "XK"}  # Kosovo has no ISO code
_LABEL = r"[a-z0-9](?:[a-z0-9-]*[a-z0-9])?"
_EMAIL = re.compile(rf"[a-z0-9_+'-]+(?:\.[a-z0-9_+'-]+)*@{_LABEL}(?:\.{_LABEL})*")


def _unspaced(text: str) -> str:
    """Without spaces and invisible marks, and with a hyphen for every dash."""
    kept = {"Zs": "", "Cf": "", "Pd": "-"}
    return "".join(kept.get(unicodedata.category(char), char) for char in text)


def _mistyped(code: str, value: object, what: Text) -> Unreadable:
    message = Text(
        "{value} is not a valid {what}: its length or check digit is wrong. Retype it.",
        value=quoted(value),
        what=what,
    )
    return Unreadable(code, message)


class Country(ShortText):
    documented = {"type": "string", "examples": ["HU"]}

    def parse(self, value: Any) -> str:
        code = super().parse(value).upper()
        if code not in _COUNTRIES:
            raise unreadable(value, Text("Give a two-letter country code, like DK."))
        return code


class _Code(ShortText):
    pattern: ClassVar[str]
    remedy: ClassVar[Text]

    def parse(self, value: Any) -> str:
        code = super().parse(value).upper()
        if not re.fullmatch(self.pattern, code):
            raise unreadable(value, self.remedy)
        return code


class ZoneCode(_Code):
    documented = {"type": "string", "examples": ["HU", "DK1", "DE-LU"]}
    pattern = "[A-Z]{2}[A-Z0-9]{0,2}(-[A-Z0-9]{2,4})?"
    remedy = Text("Give a zone's code, like FR, DK1 or DE-LU.")


class BorderId(_Code):
    documented = {"type": "string", "examples": ["RS", "CABLE1"]}
    pattern = "(?=.{2,12}$)[A-Z][A-Z0-9]+(-[A-Z][A-Z0-9]+)*"
    remedy = Text(
        "Give an id like RS, DK1-DE or CABLE1: up to 12 characters, in parts of two or more."
    )


class IssuerId(_Code):
    documented = {"type": "string", "examples": ["HU"]}
    pattern = ISSUER_ID
    remedy = Text("Give an issuer's id of 2 to 6 letters.")


class Email(ShortText):
    widget = "email"
    documented = {"type": "string", "format": "email"}

    def parse(self, value: Any) -> str:
        address = super().parse(value).lower()
        if not _EMAIL.fullmatch(address):
            raise unreadable(value, Text("Give an e-mail address, like desk@company.example."))
        return address


class Eic(ShortText):
    def parse(self, value: Any) -> str:
        code = _unspaced(super().parse(value)).upper()
        if not re.fullmatch(r"[0-9A-Z-]{16}", code) or not eic.is_valid(code):
            raise _mistyped("bad_eic", value, Text("EIC"))
        return code


class Iban(ShortText):
    def parse(self, value: Any) -> str:
        number = re.sub("^IBAN:?", "", compact(super().parse(value)))
        if not number.isascii() or not iban.is_valid(number):
            raise _mistyped("bad_iban", value, Text("IBAN"))
        return number


class Bic(ShortText):
    def parse(self, value: Any) -> str:
        code = compact(super().parse(value))
        if not code.isascii() or not bic.is_valid(code):
            raise unreadable(value, Text("Give a BIC of 8 or 11 letters and digits."))
        return code


class VatId(ShortText):
    def parse(self, value: Any) -> str:
        if not (number := normal_vat_id(super().parse(value))):
            raise _mistyped("bad_vat_id", value, Text("EU VAT number, country prefix included"))
        return number
