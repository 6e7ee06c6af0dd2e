"""Finds the postcode, the city and the street in an address that is written as one line."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_POSTCODES = {
    country: pattern
    for pattern, countries in {
        r"[0-9]{4}": "AL AT BE BG CH CY DK GE HU LI LU LV MD MK NO SI",
        r"[0-9]{5}": "BA DE EE ES FI FR HR IT LT MC ME RS TR UA XK",
        r"[0-9]{6}": "BY RO RU SG",
        r"[0-9]{3} ?[0-9]{2}": "CZ GR SE SK",
        r"[0-9]{2}-?[0-9]{3}": "PL",
        r"[0-9]{4}(?:-[0-9]{3})?": "PT",
        r"[0-9]{4} ?[A-Z]{2}": "NL",
        r"[A-Z]{1,2}[0-9][A-Z0-9]? ?[0-9][A-Z]{2}": "GB GG GI IM JE",
        r"[A-Z][0-9][0-9W] ?[A-Z0-9]{4}": "IE",
        r"[A-Z]{3} ?[0-9]{4}": "MT",
    }.items()
    for country in countries.split()
}
_ANY_POSTCODE = r"[0-9]{4,6}"
# Letters of the country may stand before a postcode, as in A-1220 or CH-8001.
_PREFIX = r"(?:[A-Z]{1,3} ?[-\u2013] ?)?"
# The countries in which a district's number may follow the city, as in Praha 4.
_NUMBERED_DISTRICTS = ("CZ", "FR", "IE", "SK")
_WORD = r"(?P<city>[^\W\d_]+(?:-[^\W\d_]+)*)"
_NUMBERED_STREET = r"(?P<street>.*[0-9]\S*)"
_STREET_KIND = r"(?:utca|u|út|útja|tér|tere|körút|krt|köz|sor|rakpart|sétány|fasor)\b"
_DIGIT = re.compile("[0-9]")
_POST_BOX = re.compile(r"\b(?:pf|postafiók|postfach|box|p\. ?p|bp)\b", re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;|·\n]| [-\u2013] (?=\S*[0-9]{3})")


class Address(NamedTuple):
    """An address in parts. If no postcode and city are found, `street` is the whole line."""

    postcode: str | None
    city: str | None
    street: str


def split_address(
    line: str, country: str, postcode: str | None = None, city: str | None = None
) -> Address:
    """Split a line. A `postcode` or `city` that is given overrides the one found in it."""
    found = _read(line, country)
    postcode, city = postcode or found.postcode, city or found.city
    if (postcode, city) == (found.postcode, found.city):
        return found
    rest = [part for part in _parts(found.street) if _words(part) - _words(postcode, city)]
    return Address(postcode, city, ", ".join(rest) or line)


def whole_line(line: str, address: Address) -> str:
    """The address on one line: as it was written, unless that lacks the postcode or the city."""
    place = " ".join(filter(None, (address.postcode, address.city)))
    return line if _words(place) <= _words(line) else f"{place}, {address.street}"


def is_postcode(postcode: str, country: str) -> bool:
    """Whether a postcode has its country's form or, if that is unknown, one that NAV accepts."""
    pattern = _POSTCODES.get(country, r"[A-Z0-9][A-Z0-9 -]{1,8}[A-Z0-9]")
    return re.fullmatch(pattern, postcode) is not None


def bare_postcode(written: str, country: str) -> str:
    """The postcode in capitals, without a country prefix such as `A-`."""
    postcode = " ".join(written.upper().split())
    return re.sub(f"^{_PREFIX}", "", postcode) if country in _POSTCODES else postcode


def _parts(line: str) -> list[str]:
    return [part for each in _SEPARATOR.split(" ".join(line.split())) if (part := each.strip())]


def _words(*texts: str | None) -> set[str]:
    return set(re.findall(r"\w+", " ".join(filter(None, texts)).casefold()))


def _read(line: str, country: str) -> Address:
    """Split a line by the likeliest layout that fits. If that fits twice, leave it unsplit."""
    parts = _parts(line)
    readings = (list(_readings(parts, layout)) for layout in _layouts(country))
    likeliest = next(filter(None, readings), [])
    # Where the postcode's form is not known, a first or a second long number may be a house's.
    is_doubtful = country not in _POSTCODES and (
        line[:1].isdigit() or len(re.findall(_ANY_POSTCODE, line)) > 1
    )
    if is_doubtful or len(likeliest) != 1:
        return Address(None, None, line)
    return likeliest[0]._replace(street=likeliest[0].street or line)


def _layouts(country: str) -> list[Sequence[str]]:
    """A country's address layouts, likeliest first. Each has a pattern for each adjacent part."""
    code = f"{_PREFIX}(?P<postcode>{_POSTCODES.get(country, _ANY_POSTCODE)})"
    district = "(?: [0-9]{1,2})?" if country in _NUMBERED_DISTRICTS else ""
    city = rf"(?P<city>[^\W\d_][^\d\n]*?{district})"
    usual: list[Sequence[str]] = [
        [f"{code} {city}"],
        [f"{_NUMBERED_STREET} {code} {city}"],
        [f"{city} {code}"],
        [city, code],
        [code, city],
    ]
    if country != "HU":
        return [*usual, [rf"{code} {_WORD} (?P<street>\S+ [0-9]\S*)"]]
    # A Hungarian town's name is one word, and the post wants the postcode last.
    return [
        [rf"{code}\.? {_WORD}"],
        [rf"{code}\.? {_WORD} (?!{_STREET_KIND})(?P<street>.+)"],
        *usual,
        [_WORD, f"{code} {_NUMBERED_STREET}"],
        [_WORD, f"{_NUMBERED_STREET} {code}"],
        [_WORD, _NUMBERED_STREET, code],
    ]


def _readings(parts: Sequence[str], layout: Sequence[str]) -> Iterator[Address]:
    for start in range(len(parts) - len(layout) + 1):
        end = start + len(layout)
        found = re.fullmatch("\n".join(layout), "\n".join(parts[start:end]))
        if not found or _POST_BOX.search(found["city"]):
            continue
        named = [*parts[:start], *filter(None, [found.groupdict().get("street")])]
        # After the street and the city, a part without a number names the region or the country.
        named += [part for part in parts[end:] if not start or _DIGIT.search(part)]
        street = ", ".join(named)
        # A name and then the line's only number are a street and a house.
        follows_name = found.start("city") < found.start("postcode")
        if not (follows_name and found["postcode"].isdigit() and not _DIGIT.search(street)):
            yield Address(found["postcode"], found["city"], street)
