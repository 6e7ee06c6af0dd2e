"""A bid sheet from JSON."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from operator import itemgetter
from typing import Any

from app.domain.bids import MAX_MW, Bid
from app.domain.errors import Fault, Invalid, quoted
from app.domain.text import Text
from app.formats.sheets.bid_cells import ILLEGIBLE, assemble
from app.formats.sheets.parsed import MAX_SHEET_ROWS, ParsedSheet, Target, too_many_bids
from app.formats.tables.numbers import Unreadable, not_a_number, quantity, thousands_separators

_DECIMAL = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_WITH_COMMAS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3}){1,5}")
_ALL_IN_CENTS = re.compile(r"(?:[0-9]{1,9}\.[0-9]{2}\|)+")
_KEYS = frozenset(("mw", "price", "hour", "position", "indivisible"))


def from_json(document: Any, target: Target) -> ParsedSheet:
    if not isinstance(document, dict) or not isinstance(document.get("bids"), list):
        message = Text('Send an object like {{"bids": [{{"mw": 10, "price": "4.50"}}]}}.')
        raise Invalid.at("bids", "bad_shape", message)
    if len(document["bids"]) > MAX_SHEET_ROWS:
        raise too_many_bids()
    reader = _JsonBids(target, document["bids"])
    for key in sorted(document.keys() - {"bids"}):
        reader.parsed.faults.append(
            Fault("unknown_field", Text("Remove {key}.", key=quoted(key)), "body")
        )
    if plain := _plain_bids(document["bids"], target):
        reader.parsed.add_numbered(plain)
    else:
        for row, entry in enumerate(document["bids"], 1):
            reader.read(row, entry)
    if target.kind.part_minutes:
        entries = (each for each in document["bids"] if isinstance(each, dict))
        hours = {str(each["hour"]) for each in entries if each.get("hour") is not None}
        reader.parsed.check_resolution("hour", hours)
    return reader.parsed


def _plain_bids(entries: list[Any], target: Target) -> list[Bid] | None:
    """Read a day's sheet quickly, or give None unless every bid is just an hour, MW and cents."""
    product = target.product
    if product is None or product.is_band or product.currency.decimals != 2:
        return None
    try:
        plain = itemgetter("mw", "position" if "position" in entries[0] else "hour", "price")
        mw, hours, prices = zip(*map(plain, entries), strict=True)
        written = "|".join(prices) + "|"
    except (LookupError, TypeError, ValueError):
        return None
    is_plain = (
        sum(map(len, entries)) == 3 * len(entries)
        and set(map(type, mw + hours)) == {int}
        and min(mw + hours) > 0
        and max(mw) <= MAX_MW
        and max(hours) <= len(product.intervals)
        and written.count("|") == len(entries)
        and _ALL_IN_CENTS.fullmatch(written)
    )
    cents = map(int, written.replace(".", "").split("|"))
    return list(map(Bid, mw, cents, hours)) if is_plain else None


class _JsonBids:
    """Reads bids one by one, noting each fault.

    A point is always the decimal mark. Commas may group the thousands of a whole price.
    """

    def __init__(self, target: Target, entries: Sequence[Any]) -> None:
        self.parsed = ParsedSheet(target)
        self._kind = target.kind
        self._positions_of = cache(target.positions)
        self._decimals = {"mw": 0, "price": target.kind.currency.decimals}
        self._separators: set[str] = set()
        if not self._decimals["price"]:
            prices = (entry.get("price") for entry in entries if isinstance(entry, dict))
            self._separators = thousands_separators(p for p in prices if isinstance(p, str))

    def read(self, row: int, entry: Any) -> None:
        if not isinstance(entry, dict):
            self._fault(
                row, None, "bad_shape", Text('Write a bid like {{"mw": 10, "price": "4.50"}}.')
            )
            return
        if not entry.keys() <= _KEYS:
            unknown = ", ".join(map(quoted, sorted(entry.keys() - _KEYS)[:5]))
            message = Text(
                "Remove {unknown}. A bid has mw, price, hour and indivisible.", unknown=unknown
            )
            self._fault(row, None, "unknown_field", message)
        indivisible = entry.get("indivisible")
        if indivisible is not None and not isinstance(indivisible, bool):
            self._fault(row, "indivisible", "not_yes_or_no", Text("Give true or false."))
        if "hour" in entry and "position" in entry:
            self._fault(row, "hour", "bad_hour", Text("Give hour or position, not both."))
        key = "position" if "position" in entry else "hour"
        positions = self._positions(row, key, entry.get(key))
        mw = self._number(row, "mw", entry.get("mw"))
        if mw == 0 and not self._kind.is_band:
            return
        price = self._number(row, "price", entry.get("price"))
        first = positions[0] if positions else 1
        bid = assemble(self._kind.currency, mw, price, first, indivisible is True)
        self.parsed.add(row, bid, positions)

    def _fault(self, row: int, column: str | None, code: str, message: Text) -> None:
        self.parsed.faults.append(Fault(code, message, column, row))

    def _number(self, row: int, column: str, value: Any) -> Decimal | str:
        if isinstance(value, str) and _DECIMAL.fullmatch(value):
            return Decimal(value)
        if type(value) in (int, Decimal) and abs(value) < 10**20:
            return Decimal(value)
        if value is None:
            self._fault(
                row, column, "missing_value", Text("Give the bid's {column}.", column=column)
            )
        elif value != ILLEGIBLE:
            try:
                return self._grouped(column, value)
            except Unreadable as error:
                self._fault(row, column, error.code, error.message)
        return ILLEGIBLE

    def _grouped(self, column: str, value: Any) -> Decimal:
        decimals = self._decimals[column]
        if column == "price" and not decimals and _WITH_COMMAS.fullmatch(str(value)):
            return quantity(value, None, separators=self._separators, decimals=0).value
        raise not_a_number(value, decimals)

    def _positions(self, row: int, key: str, hour: Any) -> Sequence[int]:
        try:
            if type(hour) in (str, Decimal) and re.fullmatch(r"[0-9]{1,3}(\.0+)?", str(hour)):
                hour = int(Decimal(hour))
            if hour is not None and type(hour) is not int:
                raise Unreadable(
                    "bad_hour", Text("Give the hour as a whole number; 1 is the first.")
                )
            return self._positions_of(hour)
        except Unreadable as error:
            self._fault(row, key, error.code, error.message)
            return ()
