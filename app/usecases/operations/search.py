"""One search for whatever has a code, a number or a name, among what the caller may open."""

import re
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import ColumnElement, SQLColumnExpression, and_, select

from app.db.search import mentions
from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.text import Text
from app.usecases.billing import invoices
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights

MOST_OF_A_KIND = 20
_MOST_WORDS = 8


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


def _has_all(words: str, *columns: SQLColumnExpression[str | None]) -> ColumnElement[bool]:
    """A direction may be typed as the portal shows it, with an arrow."""
    wanted = re.sub(r"\s*(→|->)\s*", "-", words).split()[:_MOST_WORDS]
    return and_(*(mentions(word, *columns) for word in wanted))


def _line(*facts: Text | str | None) -> Text:
    return Text.joined(facts, " · ")


def _auctions(tx: Tx, words: str) -> Iterator[Find]:
    found = select(Auction).where(_has_all(words, Auction.code))
    latest = found.order_by((Auction.code == words.upper()).desc(), Auction.closes_at.desc())
    for each in tx.session.scalars(latest.order_by(Auction.code).limit(MOST_OF_A_KIND)):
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
