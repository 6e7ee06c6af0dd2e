"""The columns that tables can have, under the names that people give them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from app.domain.money import Currency
from app.domain.product import PriceUnit, ProductKind

_BRACKETS = re.compile(r"[(\[（［]([^()\[\]（）［］]*)[)\]）］]")
# What points to a footnote: `*)`, `¹` or `1)`.
FOOTNOTE_MARK = r"(?:\*+\)?|[¹²³†]\)?|\b[1-9]\))"
_MARK_AT_END = re.compile(rf"{FOOTNOTE_MARK}\s*$")
_CURRENCY_NAMES = {"euro": "EUR", "€": "EUR", "ft": "HUF", "forint": "HUF", "£": "GBP"}
_CURRENCIES = {each.lower(): each.value for each in Currency} | _CURRENCY_NAMES
# In a heading, `all` and `try` are words. Those two currencies are read only in brackets.
_UNIT_WORDS = {*_CURRENCIES, "mw", "mwh", "kw", "kwh", "gw", "usd", "per", "in"} - {"all", "try"}


def folded(text: str) -> str:
    """Text without case, accents or punctuation between its words."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(re.split(r"[\s_/:.*?-]+", plain)).strip()


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    numeric: bool = False
    repeats: bool = False

    def in_pair(self, pair: int) -> "Column":
        return self if pair == 1 else replace(self, name=f"{self.name} {pair}")

    def answers_to(self, heading: str) -> bool:
        return heading == folded(self.name) or heading in self.aliases


MW = Column(
    "mw",
    (
        *("quantity", "qty", "volume", "capacity", "bid mw", "requested capacity"),
        *("mennyiseg", "kapacitas", "teljesitmeny", "igenyelt kapacitas"),
    ),
    numeric=True,
)
PRICE = Column("price", ("bid price", "unit price", "ar", "ajanlati ar", "egysegar"), numeric=True)
HOUR = Column(
    "hour", ("hr", "h", "position", "interval", "period", "delivery hour", "mtu", "ora", "idoszak")
)
INDIVISIBLE = Column(
    "indivisible",
    ("all or nothing", "oszthatatlan", "meg nem bonthato", "meg nem bonthato ajanlat"),
)
BIDDER = Column(
    "bidder", ("participant", "trader", "company", "ajanlattevo", "resztvevo", "aukcios resztvevo")
)
TIME = Column("time", ("received", "received at", "timestamp", "ido", "idopont", "idobelyeg"))
GROUP = Column("group", ("affiliate group", "csoport"))
FROM = Column("from", ("source", "honnan"))
TO = Column("to", ("sink", "hova"))
BORDER = Column("border", ("cable", "hatar"))
DIRECTION = Column("direction", ("corridor", "irany"))
AUCTION = Column("auction", ("auction id", "aukcio"))
CURRENCY = Column("currency", ("ccy", "penznem", "deviza"))
UNIT = Column("unit", ("price unit", "egyseg", "mertekegyseg"))
DAY = Column("day", ("date", "delivery day", "delivery date", "nap", "datum", "szallitasi nap"))
# What a sheet may carry for its author's own use.
NOTE = Column(
    "note",
    (
        *("notes", "comment", "comments", "remark", "megjegyzes", "#", "no", "nr", "id", "bid"),
        *("bid no", "bid id", "sorszam", "ssz", "atc", "offered", "amount", "total", "osszeg"),
        *("bid number", "number of bid", "ajanlat szama", "ajanlat sorszama"),
    ),
)


class Heading(NamedTuple):
    """`pair` is the number in a heading like `Price 2`, where the column can be repeated."""

    column: Column
    unit: str
    pair: int | None = None


def recognise(heading: str, columns: Sequence[Column]) -> Heading | None:
    # A tab within a heading means that the line was split at the wrong separator.
    if not heading or len(heading) > 100 or "\t" in heading:
        return None
    unit = " ".join(_MARK_AT_END.sub("", each) for each in _BRACKETS.findall(heading))
    name = folded(_MARK_AT_END.sub("", _BRACKETS.sub(" ", heading)))
    if found := _named(name.split(), unit, columns):
        return found
    numbers = re.findall("[0-9]{1,3}", name)
    rest = re.sub(r"#|[0-9]{1,3}|\b(bid|offer|ajanlat)(?=[0-9 ]|$)", " ", name).split()
    found = _named(rest, unit, [column for column in columns if column.repeats])
    return found._replace(pair=int(numbers[0])) if found and len(numbers) == 1 else None


def _named(words: list[str], unit: str, columns: Sequence[Column]) -> Heading | None:
    # A bare unit like EUR/MWh names the price.
    is_price = len(words) > 1 and words[0] in _CURRENCIES and set(words) <= _UNIT_WORDS
    if is_price and any(column.name == PRICE.name for column in columns):
        words = [PRICE.name, *words]
    while words:
        for column in columns:
            if column.answers_to(" ".join(words)):
                return Heading(column, unit)
        if words[-1] not in _UNIT_WORDS:
            break
        unit = f"{words.pop()} {unit}".strip()
    return None


def currency_named(word: str) -> str | None:
    return _CURRENCIES.get(folded(word))


def names_currency(word: str, code: str) -> bool:
    """By its code, or by a sign or name that we know."""
    return currency_named(word) == code


def direction_letters(written: str) -> str:
    """`ATHU` for `AT-HU`, `at to hu` or `AT → HU`. An arrow that points back stays in."""
    return re.sub(r"\bTO\b|[^A-Z0-9<←]", "", written.upper())


def is_unit(text: str) -> bool:
    words = folded(text.strip("[]()")).split()
    return bool(words) and set(words) <= {*_UNIT_WORDS, "h", "%"}


def is_power_unit(unit: str) -> bool:
    return folded(unit) in ("", "mw")


def is_price_unit(unit: str, kind: ProductKind) -> bool:
    """For one hour, a price per MW and one per MWh are the same. For a band they are not."""
    words, per_mwh = folded(unit).split(), kind.price_unit is PriceUnit.MWH
    if per_mwh and kind.is_band and "mw" in words and "h" not in words:
        return False
    allowed = {"per", "in", "mw", *(("mwh", "h") if per_mwh else ())}
    return all(word in allowed or names_currency(word, kind.currency) for word in words)
