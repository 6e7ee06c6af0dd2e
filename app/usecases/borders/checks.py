"""For `verify`: no seal covers a row's border, so it is held against what is sealed."""

from collections.abc import Iterator

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.base import Base
from app.db.tables.borders import Directed
from app.db.tables.rights import Right
from app.domain.auctions import Direction
from app.domain.text import Text
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Tx


def rows_on_wrong_borders(tx: Tx) -> Iterator[Text]:
    known = {way for border in all_borders(tx) for way in border.both_ways}
    tables = (mapper.class_ for mapper in Base.registry.mappers)
    for table in sorted((each for each in tables if issubclass(each, Directed)), key=str):
        for row in tx.session.execute(select(table.source, table.sink, table.border).distinct()):
            if (way := Direction(*row)) not in known:
                yield _misplaced(table.__tablename__, way)
    held = select(Auction.code, Auction.source, Auction.sink, Auction.border)
    for code, *columns in tx.session.execute(held.execution_options(yield_per=1000)):
        way = Direction(*columns)
        if not code.startswith(f"{way.corridor}-"):
            yield _misplaced(code, way)
    for right in tx.session.scalars(
        select(Right).join(Auction).where(Right.border != Auction.border)
    ):
        yield _misplaced(right.cai, right.direction)


def _misplaced(what: str, way: Direction) -> Text:
    return Text(
        "A record of {what} has been moved to the border {border}.", what=what, border=way.border
    )
