"""Loads the recent results that bids are compared with."""

from datetime import date

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import aliased

from app.db.tables.auctions import Auction, Result
from app.db.tables.borders import RulebookText
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.life_cycle import Stage
from app.domain.periods import DAY, LONG_TERM, Timeframe
from app.domain.price_guide import RECENT_BANDS, RECENT_DAYS, RECENT_SESSIONS, Past, PriceGuide
from app.domain.product import Product, ProductKind
from app.usecases.auctions import auctions, results
from app.usecases.frame.service import Tx, query

_HOURS_WITHIN, _BANDS_WITHIN = 60 * DAY, 400 * DAY
_own = aliased(Result)
_LATEST_RESULT = select(func.max(_own.id)).where(_own.auction_id == Auction.id).scalar_subquery()
_PUBLISHED = (
    select(Result.intervals, *Auction.product_columns())
    .select_from(Auction)
    .join(RulebookText)
    .join(Result, Result.id == _LATEST_RESULT)
    .where(Auction.source == bindparam("source"), Auction.sink == bindparam("sink"))
    .where(Auction.border == bindparam("border"))
    .where(Auction.last_day >= bindparam("since"), Auction.stage == Stage.PUBLISHED)
)
_IS_BAND = Auction.timeframe.in_(LONG_TERM)
# A year's last day is always the latest, so bands go by when they were sold.
_BANDS = _PUBLISHED.where(_IS_BAND).order_by(Auction.finished_at.desc()).limit(RECENT_BANDS)
_IS_SESSION = Auction.timeframe == Timeframe.INTRADAY
_LATEST_DAYS = _PUBLISHED.order_by(Auction.last_day.desc(), Auction.id.desc())
_HOURS = _LATEST_DAYS.where(~_IS_BAND, ~_IS_SESSION).limit(RECENT_DAYS)
_SESSIONS = _LATEST_DAYS.where(_IS_SESSION).limit(RECENT_SESSIONS)


class Guides:
    """For any number of auctions, with one query for each direction and kind of product."""

    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._past: dict[tuple[Direction, ProductKind, bool], list[Past]] = {}
        self._guides: dict[tuple[Direction, Product], PriceGuide] = {}

    def of(self, direction: Direction, product: Product) -> PriceGuide:
        if (direction, product) not in self._guides:
            key = (direction, product.kind, product.timeframe is Timeframe.INTRADAY)
            if key not in self._past:
                self._past[key] = self._load(*key)
            self._guides[direction, product] = PriceGuide.of(product, self._past[key])
        return self._guides[direction, product]

    def _load(self, direction: Direction, kind: ProductKind, of_sessions: bool) -> list[Past]:
        """A result in another currency or resolution is left out, rather than converted."""
        statement, within = (_BANDS, _BANDS_WITHIN) if kind.is_band else (_HOURS, _HOURS_WITHIN)
        statement = _SESSIONS if of_sessions else statement
        values: dict[str, str | date] = {**direction.columns, "since": self._tx.today - within}
        found = []
        for intervals, *terms in self._tx.session.execute(statement, values):
            product = Auction.product_from(terms)
            if (product.currency, product.kind.step) == (kind.currency, kind.step):
                found.append(Past(product, results.prices_of_offers(intervals)))
        return found


@query(Permission.BID)
def get_price_guide(tx: Tx, code: str) -> PriceGuide:
    auction = auctions.load(tx, code)
    return Guides(tx).of(auction.direction, auction.product)
