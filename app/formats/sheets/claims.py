"""Checks the auction, label, day, direction, currency and unit that a table names."""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from datetime import date

from app.domain.auctions import Direction
from app.domain.errors import quoted
from app.domain.labels import Label
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.formats.sheets import labels
from app.formats.sheets.parsed import Target
from app.formats.tables import times
from app.formats.tables.cells import Row
from app.formats.tables.columns import (
    AUCTION,
    BORDER,
    CURRENCY,
    DAY,
    DIRECTION,
    FROM,
    TO,
    UNIT,
    Column,
    currency_named,
    direction_letters,
    folded,
    is_power_unit,
    is_price_unit,
)
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import Table

_AUCTION_ID = re.compile(
    # A cable and a zone of two parts stand before the last two codes.
    r"\b(?-i:[A-Z][A-Z0-9]{1,11}-){0,5}[A-Z0-9]{2,4}-[A-Z0-9]{2,4}"
    rf"-(?:{'|'.join(each.facts.letter for each in Timeframe)})-[0-9]{{4}}"
    r"(?:-(?:SUMMER|WINTER|Q[1-4]|W[0-9]{2})|(?:-[0-9]{2}){0,2}(?:T[0-9]{2}-[0-9]{2})?)"
    r"(?:-R[0-9]+)?\b",
    re.IGNORECASE,
)
_PAIR = r"\b([A-Z]{2}) ?(?:-|–|->|>|→|to) ?([A-Z]{2})\b"
# With a bare hyphen, a pair of countries may name the border. A label or its own row says more.
_DIRECTION = re.compile(
    rf"(?:(?i:direction|irány|corridor):? *|(?=[A-Z]{{2}} ?(?:->|>|→|to))){_PAIR}"
)
_ONLY_PAIRS = re.compile(rf"(?:{_PAIR} ?)+")
_DELIVERY_DAY = re.compile(
    r"(?:delivery(?: da(?:y|te))?|szállítási nap|^day|^nap):? +([0-9][-0-9./ ]{6,11}[0-9])", re.I
)
_ANY_CODE = "|".join(Currency)
# Before a capital letter, the words are part of a name like Euro Energy. Other codes may be names
# or words, as in BAM Energy, so they count only where the sentence makes them a currency.
_CURRENCY = re.compile(
    r"[€£]|\b(?:(?i:eur|huf|ft|usd)|RON|CZK|CHF|GBP|PLN|RSD|UAH|(?i:euro|forint)(?! [A-ZÁÉ]))\b"
    rf"|(?:(?<=\bin )|(?<=[Cc]urrency: )|(?<=[Pp]énznem: ))(?:{_ANY_CODE})\b(?! (?!per )[A-Za-z])"
)
_PRICE_UNIT = re.compile(
    rf"(?:[€£]|\b(?:eur|euro|huf|ft|forint|(?-i:{_ANY_CODE}))) ?(?:/|per) ?[kmg]wh?\b",
    re.IGNORECASE,
)
_SCALED = re.compile(
    r"(?<![0-9] )\b(?:(?:ezer|millió|thousands?|millions?|1000) (?:of )?"
    rf"(?:ft|huf|eur|forint|(?-i:{_ANY_CODE}))|[em]ft|[km](?:huf|eur)|(?-i:k(?:{_ANY_CODE})))\b",
    re.IGNORECASE,
)
_ISO_DAY = re.compile(r"[0-9]{4}[-.][0-9]{2}[-.][0-9]{2}")
_TICK = re.compile(r"[(\[]?[xX☒☑✓✔][)\]]?\s")

_DELIVERY = ("delivery", "szallitasi")

_Title = tuple[Row, str]
_Mismatch = tuple[Column, str, str | date | Text]


def auctions_named(text: str) -> list[str]:
    return list(dict.fromkeys(found[0].upper() for found in _AUCTION_ID.finditer(text)))


def _shares_a_zone(way: re.Match[str], target: Target) -> bool:
    """Only a pair with one of the auction's zones is a direction, unless it is a zone: DE-LU."""
    ends = target.direction.ends
    return way[0] not in ends and any(zone in ends for zone in way.groups())


def _is_another_day(day: date, target: Target) -> bool:
    if target.product is None:
        return False
    return not target.product.period.first_day <= day <= target.product.period.last_day


def _add_faults(table: Table, row: Row, mismatches: Iterable[_Mismatch]) -> None:
    for column, named, expected in mismatches:
        message = Text(
            "The file names {named}, but this sheet is for {expected}. Check it.",
            named=quoted(named),
            expected=expected,
        )
        code = "wrong_direction" if column in (FROM, TO) else f"wrong_{column.name}"
        table.fault(row, column, code, message)


def check_titles(table: Table, target: Target) -> None:
    titles = [(row, " ".join(filter(None, row.cells))[:1000]) for row in table.titles]
    for row, title in _without_unticked_choices(titles, target):
        _add_faults(table, row, _mismatches_in_title(title, target))
        for name in dict.fromkeys(_labels_in(title, target)):
            _check_label(table, row, name, target)
    _check_notes(table, target.direction)


def _check_notes(table: Table, way: Direction) -> None:
    """A column that is not read may still say that a bid is meant for the opposite direction."""
    opposite = direction_letters(way.sink + way.source)
    for row in table.rows if table.unread_headings else ():
        named = (cell for cell in table.unread_cells(row) if re.fullmatch(_PAIR, cell))
        wrong = (cell for cell in named if direction_letters(cell) == opposite)
        _add_faults(table, row, ((DIRECTION, cell, way.text) for cell in wrong))


def without_auctions(titles: Iterable[Row], codes: Container[str]) -> list[Row]:
    """The title of a table for several auctions may name any of them."""

    def cleared(cell: str) -> str:
        return _AUCTION_ID.sub(lambda found: "" if found[0].upper() in codes else found[0], cell)

    return [row._replace(cells=list(map(cleared, row.cells))) for row in titles]


def check_tab_name(table: Table, name: str, target: Target) -> None:
    """A tab that was copied and renamed may still have the title of its original."""
    rest = _AUCTION_ID.sub(" ", name)
    ways = (way for way in re.finditer(_PAIR, rest) if _shares_a_zone(way, target))
    wrong = [way[0] for way in ways if way.groups() != target.direction.ends]
    for written in _ISO_DAY.findall(rest):
        with suppress(Unreadable):
            if _is_another_day(times.calendar_day(written), target):
                wrong.append(written)
    _add_faults(table, table.header, [(AUCTION, each, target.name) for each in wrong[:1]])
    for label in dict.fromkeys(_labels_in(rest, target)):
        _check_label(table, table.header, label, target)


def _labels_in(title: str, target: Target) -> list[str]:
    without_ids = _AUCTION_ID.sub(" ", title)
    known, has_hours = target.rulebook.labels, not target.kind.is_band
    return labels.labels_in_title(without_ids, known, has_hours=has_hours)


def _without_unticked_choices(titles: list[_Title], target: Target) -> list[_Title]:
    """Annex M5's form has a line for each label, and the bidder puts an X before one."""
    choices = [title for _, title in titles if _labels_in(title, target)]
    if not any(map(_TICK.match, choices)):
        return titles
    return [(row, title) for row, title in titles if title not in choices or _TICK.match(title)]


def _check_label(table: Table, row: Row, name: str, target: Target) -> None:
    meanings = target.rulebook.labels.named(name)
    if target.product and Label(name, target.direction.ends, target.product.timeframe) in meanings:
        return
    message = Text(
        "The file names {label}, the {timeframes} auction from {direction}, but this sheet is for "
        "{expected}. Check it.",
        label=name,
        timeframes=Text.joined(dict.fromkeys(each.timeframe for each in meanings), "/"),
        direction=Direction(*meanings[0].ends).text,
        expected=target.name,
    )
    table.fault(row, AUCTION, "wrong_auction", message)


def _has_long_codes(direction: Direction) -> bool:
    return any(len(zone) > len("HU") for zone in direction.ends)


def _either_direction(direction: Direction) -> re.Pattern[str]:
    """A pattern for both directions between the zones, with the cable if one is named."""
    zone = "|".join(map(re.escape, direction.ends))
    return re.compile(
        rf"(?:\b(?P<before>[A-Z][A-Z0-9]+)-)??\b(?P<source>{zone}) ?(?P<link>-|–|->|>|→|to) ?"
        rf"(?:{zone})\b(?: \((?P<after>[A-Z][-A-Z0-9]+)\))?"
    )


def _wrong_cables_and_directions(title: str, direction: Direction) -> Iterator[str]:
    """Find what `_PAIR` misses: another cable, or the opposite direction between longer codes."""
    for way in _either_direction(direction).finditer(_AUCTION_ID.sub(" ", title)):
        cable = way["before"] or way["after"]
        is_other_cable = direction.cable and cable and not direction.cable.endswith(cable)
        is_opposite = way["source"] != direction.source and way["link"] not in "-–"
        if is_other_cable or (is_opposite and _has_long_codes(direction)):
            yield way[0]


def _mismatches_in_title(title: str, target: Target) -> Iterator[_Mismatch]:
    currency, ends = target.kind.currency, target.direction
    if others := [m[0] for m in _AUCTION_ID.finditer(title) if m[0].upper() != target.code]:
        yield AUCTION, others[0], target.name
        return
    for wrong in _wrong_cables_and_directions(title, ends):
        yield DIRECTION, wrong, ends.text
    title = _either_direction(ends).sub(" ", title) if _has_long_codes(ends) else title
    for way in re.finditer(_PAIR if _ONLY_PAIRS.fullmatch(title) else _DIRECTION, title):
        if _shares_a_zone(way, target) and way.groups() != ends.ends:
            yield DIRECTION, way[0], ends.text
    if (stated := _DELIVERY_DAY.search(title)) and target.day:
        with suppress(Unreadable):
            if _is_another_day(times.calendar_day(stated[1]), target):
                yield DAY, stated[1], target.day
    currencies = _CURRENCY.findall(title)
    if currencies and currency not in map(currency_named, currencies):
        yield CURRENCY, currencies[0], currency.value
        return
    units = _PRICE_UNIT.findall(title)
    for unit in _SCALED.findall(title) or [u for u in units if not is_price_unit(u, target.kind)]:
        yield UNIT, unit, target.kind.price_label


def makes_claims(table: Table) -> bool:
    """Without any of these columns, `check_row` has nothing to check."""
    return any(map(table.has, (AUCTION, CURRENCY, UNIT, DIRECTION, FROM, TO, DAY, BORDER)))


def check_row(table: Table, row: Row, target: Target) -> None:
    if (named := table.text(row, AUCTION)) and named.upper() != target.code:
        if label := labels.label_in_cell(named, target.rulebook.labels):
            _check_label(table, row, label, target)
        else:
            _add_faults(table, row, [(AUCTION, named, target.name)])
    _add_faults(table, row, _mismatches_in_row(table, row, target))


def _mismatches_in_row(table: Table, row: Row, target: Target) -> Iterator[_Mismatch]:
    currency, (source, sink) = target.kind.currency, target.direction.ends
    if (named := table.text(row, CURRENCY)) and currency_named(named) != currency:
        yield CURRENCY, named, currency.value
    named = table.text(row, UNIT)
    if not is_power_unit(named) and not is_price_unit(named, target.kind):
        yield UNIT, named, target.kind.price_label
    way = target.direction
    spellings = {DIRECTION: [source + sink, way.corridor, way.arrow], FROM: [source], TO: [sink]}
    if way.cable:
        spellings[BORDER] = [way.border, sink + source, *spellings[DIRECTION]]
    for column, expected in spellings.items():
        named = table.text(row, column)
        is_right = direction_letters(named) in map(direction_letters, expected)
        if named and not (is_right or times.is_clock(named)):
            yield column, named, way.text
    # On a band's sheet, a plain date may be the day of writing.
    is_delivery = target.day or folded(table.text(table.header, DAY)).startswith(_DELIVERY)
    if is_delivery and (named := table.text(row, DAY)):
        day = table.read(row, DAY, times.calendar_day)
        if day and _is_another_day(day, target):
            yield DAY, named, target.day or target.name
