"""One search for whatever has a code, a number or a name, among what the caller may open."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import ColumnElement, SQLColumnExpression, and_, or_, select

from app.db.search import mentions
from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.borders import Zone
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.formats.tables.columns import folded
from app.translations import NAMES, country_name, in_every_language
from app.usecases.billing import invoices
from app.usecases.borders.market import all_zones
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights

MOST_OF_A_KIND = 20
_MOST_WORDS, _SHORTEST_NAME = 8, 4
_DOTTED_DATE = re.compile(r"(?<!\S)20[0-9]{2}(\.[0-9]{2}){1,2}\.?(?!\S)")


class FindKind(StrEnum):
    AUCTION = "auction"
    RIGHT = "right"
    INVOICE = "invoice"
    COMPANY = "company"


class Find(NamedTuple):
    """`id` is what its own route takes, and `name` what people call it."""

    kind: FindKind
    id: str
    name: str
    description: Text


def _split(words: str) -> list[str]:
    """A direction or a day may be typed as the portal shows it: `AT → HU`, or `2027.02.12.`."""
    words = re.sub(r"\s*(→|->)\s*", "-", words)
    words = _DOTTED_DATE.sub(lambda found: found[0].rstrip(".").replace(".", "-"), words)
    return words.split()[:_MOST_WORDS]


def _has_all(words: str, *columns: SQLColumnExpression[str | None]) -> ColumnElement[bool]:
    return and_(*(mentions(word, *columns) for word in _split(words)))


def _begins_one_of(word: str, names: Iterable[str]) -> bool:
    """A short word is a zone's code, so `HU` is not read as Hungary, nor `UK` as Ukraine."""
    start, parts = folded(word), (part for name in names for part in folded(name).split())
    return len(start) >= _SHORTEST_NAME and any(part.startswith(start) for part in parts)


def _describes_auction(word: str, zones: Sequence[Zone]) -> ColumnElement[bool]:
    """It is a part of the code, or names a zone's country or the timeframe in any language."""
    named = [
        zone.code
        for zone in zones
        if _begins_one_of(word, (country_name(zone.country, code) for code in NAMES))
    ]
    timeframes = [t for t in Timeframe if _begins_one_of(word, in_every_language(Text.term(t)))]
    return or_(
        mentions(word, Auction.code),
        Auction.source.in_(named),
        Auction.sink.in_(named),
        Auction.timeframe.in_(timeframes),
    )


def _line(*facts: Text | str | None) -> Text:
    return Text.joined(facts, " · ")


def _auctions(tx: Tx, words: str) -> Iterator[Find]:
    zones = all_zones(tx)
    found = select(Auction).where(*(_describes_auction(word, zones) for word in _split(words)))
    # Those that are open come first, then the past ones, and those that open later come last.
    has_opened = Auction.opens_at <= tx.now
    order = (Auction.code == words.upper(), has_opened, Auction.closes_at)
    latest = found.order_by(*(each.desc() for each in order), Auction.code)
    for each in tx.session.scalars(latest.limit(MOST_OF_A_KIND)):
        status = each.life_cycle.status(tx.now)
        facts = _line(each.direction.arrow, each.timeframe, each.period.text, status)
        yield Find(FindKind.AUCTION, each.code, each.code, facts)


def _rights(tx: Tx, words: str) -> Iterator[Find]:
    found = rights.visible(tx).where(_has_all(words, Right.cai)).order_by(Right.id.desc())
    for each in tx.session.scalars(found.limit(MOST_OF_A_KIND)):
        facts = _line(each.direction.arrow, each.window.period.text, each.participant.name)
        yield Find(FindKind.RIGHT, each.cai, each.cai, facts)


def _invoices(tx: Tx, words: str) -> Iterator[Find]:
    found = invoices.visible(tx).where(_has_all(words, Invoice.number, Invoice.former_number))
    for each in tx.session.scalars(found.order_by(Invoice.id.desc()).limit(MOST_OF_A_KIND)):
        facts = _line(each.former_number, each.participant.name, each.currency.shown(each.gross))
        yield Find(FindKind.INVOICE, str(each.id), each.number, facts)


def _companies(tx: Tx, words: str) -> Iterator[Find]:
    found = select(Participant).where(_has_all(words, Participant.name, Participant.eic))
    if tx.actor.participant_id is not None:
        found = found.where(Participant.id == tx.actor.participant_id)
    for each in tx.session.scalars(found.order_by(Participant.name).limit(MOST_OF_A_KIND)):
        yield Find(FindKind.COMPANY, each.eic, each.name, _line(each.eic, each.status))


_SOURCES: tuple[tuple[Permission, Callable[[Tx, str], Iterator[Find]]], ...] = (
    (Permission.READ_COMPANY, _companies),
    (Permission.PUBLIC, _auctions),
    (Permission.READ_RIGHTS, _rights),
    (Permission.READ_INVOICES, _invoices),
)


@query(Permission.PUBLIC)
def find(tx: Tx, words: str) -> list[Find]:
    """The latest of each kind whose code, number or name has all the words."""
    allowed = (source for permission, source in _SOURCES if tx.actor.may(permission))
    return [found for source in allowed for found in source(tx, words)]
