"""Loading auctions."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import lru_cache

from sqlalchemy import ColumnElement, Select, bindparam, select

from app.db.database import Database
from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet
from app.db.tables.borders import RulebookText
from app.domain.auctions import Direction
from app.domain.errors import NotFound, quoted
from app.domain.life_cycle import UNFINISHED
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.sheets.parsed import Target
from app.rulebooks import loader
from app.usecases.frame.service import Tx

_BY_CODE = select(Auction).where(Auction.code == bindparam("code"))
_TERMS = (
    select(Auction.source, Auction.sink, Auction.border, *Auction.product_columns())
    .join(RulebookText)
    .where(Auction.code == bindparam("code"))
)


@lru_cache(maxsize=256)
def sheet_target(database: Database, code: str) -> Target:
    """What a sheet for an auction is read against. It never changes."""
    if row := database.first_row(_TERMS, code=code):
        source, sink, border, *terms = row
        rulebook, product = loader.parse(terms[0]), Auction.product_from(terms)
        return Target(Direction(source, sink, border), rulebook, code, product)
    raise _not_found(code)


def _not_found(code: str) -> NotFound:
    return NotFound(Text("There is no auction {code}.", code=quoted(code)))


def find(tx: Tx, code: str) -> Auction | None:
    return tx.session.scalar(_BY_CODE, {"code": code})


def load(tx: Tx, code: str) -> Auction:
    if auction := find(tx, code):
        return auction
    raise _not_found(code)


def load_all(tx: Tx, codes: Collection[str]) -> dict[str, Auction]:
    found = tx.session.scalars(select(Auction).where(Auction.code.in_(codes)))
    by_code = {auction.code: auction for auction in found}
    return {code: by_code.get(code) or load(tx, code) for code in codes}


def overlapping(direction: Direction, first_day: date, last_day: date) -> Select[Auction]:
    return select(Auction).where(
        Auction.towards(direction),
        Auction.last_day >= first_day,
        Auction.first_day <= last_day,
    )


def unfinished_in(tx: Tx, direction: Direction, period: Period) -> Sequence[Auction]:
    found = overlapping(direction, period.first_day, period.last_day)
    return tx.session.scalars(found.where(Auction.stage.in_(UNFINISHED))).all()


def has_bids_of(participant_id: int) -> ColumnElement[bool]:
    """Selects the auctions in which a participant has a sheet that it has not withdrawn."""
    own = (Sheet.auction_id == Auction.id, Sheet.participant_id == participant_id)
    return select(Sheet.id).where(*own, Sheet.is_in_force()).exists()


def has_sheet_by_auction(tx: Tx, participant_id: int) -> dict[Auction, bool]:
    """The unfinished auctions that a participant sent to, with False where it withdrew last."""
    sent = (
        select(Auction, Sheet.bid_rows.is_not(None))
        .join(Sheet)
        .where(Sheet.participant_id == participant_id, Sheet.unstruck())
        .where(Auction.stage.in_(UNFINISHED))
        .order_by(Sheet.received_at, Sheet.id)
    )
    return dict(tx.session.execute(sent).all())


def with_bids_of(tx: Tx, participant_id: int) -> list[Auction]:
    return [
        auction
        for auction, is_sheet in has_sheet_by_auction(tx, participant_id).items()
        if is_sheet
    ]
