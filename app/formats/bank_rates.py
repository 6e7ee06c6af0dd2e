"""The MNB's and the ECB's downloads of exchange rates, cut down to a table of our own."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from app.domain.errors import Invalid, quoted
from app.domain.money import Currency
from app.domain.periods import YEARS
from app.domain.rates import RateSeries
from app.domain.text import Text
from app.formats.tables.cells import MAX_COLUMNS, MAX_FILE_BYTES, Row, damaged
from app.formats.tables.columns import DAY, Column, folded, recognise
from app.formats.tables.package import Package

_HEADER_WITHIN_ROWS = 10
_DAY_HEADINGS = {DAY.name, *DAY.aliases, "datum iso", "date iso", "time period"}
_CURRENCY_CODE = re.compile("[A-Z]{3}|(?i:eur|huf)")
# The ECB's name for its daily reference rate of the forint.
_ECB_SERIES = "D.HUF.EUR.SP00.A"
_NOT_QUOTED = ("", "-", "–", "N/A", "NaN")


def unpacked(data: bytes) -> bytes:
    """The ECB packs its CSV into a ZIP archive. Any other file is given back as it is."""
    if not data.startswith(b"PK\x03\x04"):
        return data
    try:
        package = Package(data, MAX_FILE_BYTES, max_rows=0)
        if len(package.names) != 1 or not package.names[0].endswith(".csv"):
            return data
        content = package.open(package.names[0]).read(MAX_FILE_BYTES + 1)
    except (EOFError, OSError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        raise damaged() from None
    return content if len(content) <= MAX_FILE_BYTES else data


def own_rows(rows: Iterator[Row], ours: Sequence[Column]) -> Iterator[Row]:
    """Turn a bank's rows into rows of `day` and `eur_huf`, keeping their numbers.

    A table that has one of `ours` among its headings stays as it is. So does every table where
    `ours` has no rate of the forint.
    """
    series = RateSeries.per_euro(Currency.HUF)
    if all(column.name != series for column in ours):
        yield from rows
        return
    first = list(islice(rows, _HEADER_WITHIN_ROWS))
    for index, header in enumerate(first):
        if any(recognise(cell, ours) for cell in header.cells[:MAX_COLUMNS]):
            break
        if quotes := _quotes(header, chain(first[index + 1 :], rows)):
            yield Row(header.number, [DAY.name, series])
            yield from filter(_is_wanted, quotes)
            return
    yield from chain(first, rows)


def _is_wanted(row: Row) -> bool:
    """A bank's whole history has days without a quote, and starts before our calendar does."""
    day, value = row.cells
    year = re.search(r"\b19[0-9]{2}\b", day)
    return value not in _NOT_QUOTED and not (year and int(year[0]) < YEARS.start)


def _quotes(header: Row, rows: Iterator[Row]) -> Iterator[Row] | None:
    """Each row's day and rate, if this is a bank's header."""
    if not 1 < len(header.cells) <= MAX_COLUMNS:
        return None
    names = [folded(cell[:100]) for cell in header.cells]
    day = next((place for place, name in enumerate(names) if name in _DAY_HEADINGS), None)
    if day is not None and {"key", "obs value"} <= set(names):
        return _of_one_series(header, rows, names.index("key"), day, names.index("obs value"))
    if day is not None and any("(EXR." in cell for cell in header.cells):
        keys = [cell.rpartition("(EXR.")[2].rstrip(")") for cell in header.cells]
        return _pairs(rows, day, _place(header, keys, [_ECB_SERIES]))
    codes = [cell for cell in header.cells if _CURRENCY_CODE.fullmatch(cell)]
    if day is None and (names[0] or codes != header.cells[1:]):
        return None
    if all(folded(code) in _DAY_HEADINGS for code in codes):
        return None
    # The MNB quotes each currency in forints, and the ECB the euro in each currency.
    is_in_forints = day is None or names[day].endswith("iso")
    wanted = ["EUR"] if is_in_forints else ["EUR", "HUF"]
    place = _place(header, [name.upper() for name in names], wanted)
    return _without_unit_rows(_pairs(rows, day or 0, place), header.cells[place])


def _place(header: Row, headings: Sequence[str], wanted: Sequence[str]) -> int:
    """Where the first of the wanted headings is."""
    for name in wanted:
        if headings.count(name) > 1:
            message = Text("There are two {name} columns. Keep one.", name=name)
            raise Invalid.at(name, "repeated_column", message, header.number)
        if name in headings:
            return headings.index(name)
    raise _no_forint(header)


def _cell(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""


def _pairs(rows: Iterable[Row], day: int, value: int) -> Iterator[Row]:
    return (Row(row.number, [_cell(row, day), _cell(row, value)]) for row in rows)


def _of_one_series(
    header: Row, rows: Iterator[Row], key: int, day: int, value: int
) -> Iterator[Row]:
    """The ECB's data service gives a row for each series and day."""
    own = (row for row in rows if _cell(row, key).endswith(_ECB_SERIES))
    if (first := next(own, None)) is None:
        raise _no_forint(header)
    return _pairs(chain([first], own), day, value)


def _without_unit_rows(pairs: Iterator[Row], code: str) -> Iterator[Row]:
    """Below its code, the MNB gives a currency's name and how much of it a rate is for."""
    for row in pairs:
        label, unit = row.cells
        if folded(label) not in ("", "egyseg", "unit", "penznem", "currency"):
            yield row
            break
        if unit[:1].isdigit() and not re.fullmatch(r"1([.,]0+)?", unit):
            message = Text("The rate must be for 1 EUR, not for {unit}.", unit=quoted(unit))
            raise Invalid.at(code, "wrong_unit", message, row.number)
    yield from pairs


def _no_forint(header: Row) -> Invalid:
    message = Text(
        "This table has no daily rate of the euro in forints. Download EUR from the MNB, "
        "or HUF from the ECB."
    )
    return Invalid.at("file", "missing_column", message, header.number)
