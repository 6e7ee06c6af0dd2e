"""Tax numbers and EU VAT numbers: their normal forms, their checks, and Hungary's VAT groups."""

import re
import unicodedata
from typing import NamedTuple

from stdnum.eu import vat
from stdnum.hu import anum

from app.domain.errors import quoted
from app.domain.text import Text
from app.domain.vat import HUNGARY

_HUNGARIAN = re.compile(r"(?:HU)?([0-9]{8})(?:([1-5])([0-9]{2}))?")
# The ninth digit of a Hungarian number, for a member of a VAT group and for the group itself.
_MEMBER_CODE, _GROUP_CODE = "4", "5"
_GROUP_PREFIX = "177"
# An Austrian number may lack its tax office's two digits. Either office may give its VAT number.
_SHAPES = {
    "AT": (re.compile(r"(?:[0-9]{2})?[0-9]{7}|ATU[0-9]{8}"), "12-345/6782"),
    "SK": (re.compile(r"(?:SK)?[0-9]{10}"), "2012345676"),
}


class HungarianNumber(NamedTuple):
    """The first eight digits identify the taxpayer, and are all that NAV needs."""

    taxpayer_id: str
    vat_code: str | None = None
    county_code: str | None = None

    def __str__(self) -> str:
        return "-".join(part for part in self if part)

    @property
    def is_group_member(self) -> bool:
        return self.vat_code == _MEMBER_CODE

    @property
    def is_group(self) -> bool:
        if self.vat_code:
            return self.vat_code == _GROUP_CODE
        return self.taxpayer_id.startswith(_GROUP_PREFIX)


def compact(written: str) -> str:
    """A number in capitals, without the spaces, dashes and invisible marks of pasted text."""
    return "".join(
        char
        for char in written.upper()
        if char not in "./\N{MINUS SIGN}" and unicodedata.category(char) not in ("Zs", "Pd", "Cf")
    )


def normal_vat_id(written: str) -> str | None:
    """A VAT number as the EU's register has it, with EL for Greece. None if it is not valid."""
    number = compact(written)
    if not number.isascii() or not vat.is_valid(number):
        return None
    return re.sub("^GR", "EL", vat.compact(number))


def hungarian(written: str | None) -> HungarianNumber | None:
    """Parse a tax number of 8 or 11 digits, or a Hungarian VAT number. None if it is not valid."""
    found = _HUNGARIAN.fullmatch(compact(written or ""))
    if found and int(found[1]) and anum.is_valid(found[1]):
        return HungarianNumber(*found.groups())
    return None


def normal_tax_number(written: str | None, country: str) -> str | None:
    """Only a valid Hungarian number has a normal form. Any other stays as it is written."""
    number = hungarian(written) if country == HUNGARY else None
    return str(number) if number else written


def vat_group(
    tax_number: str | None, vat_id: str | None, stated: str | None = None
) -> HungarianNumber | None:
    """The VAT group of a Hungarian company. A member has its group's EU VAT number."""
    if stated:
        return hungarian(stated)
    own, shared = hungarian(tax_number), hungarian(vat_id)
    if not own or not shared or own.taxpayer_id == shared.taxpayer_id:
        return None
    return shared if own.is_group_member or (shared.is_group and not own.vat_code) else None


def problem_with_hungarian(written: str) -> Text | None:
    if hungarian(written):
        return None
    return Text(
        "{value} is not a Hungarian tax number: its length or check digit is wrong. "
        "Give it like 12345676-2-41, or its first eight digits.",
        value=quoted(written),
    )


def problem_with_issuers(written: str, country: str) -> Text | None:
    """Why this cannot be the tax number of the office in a country, if there is a reason."""
    if country == HUNGARY:
        return problem_with_hungarian(written)
    if country not in _SHAPES:
        return None
    shape, example = _SHAPES[country]
    if shape.fullmatch(compact(written)):
        return None
    return Text(
        "{value} is not a tax number of {country}. Give it like {example}.",
        value=quoted(written),
        country=country,
        example=example,
    )
