"""Published prices, the latest and over a range of days, in euros per MWh."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import NamedTuple

from sqlalchemy import false, or_, select

from app.db.tables.auctions import Auction
from app.domain import prices
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import Invalid, TooLarge
from app.domain.life_cycle import Stage, Status
from app.domain.periods import DAY, Period, Timeframe, day_of
from app.domain.prices import Mean, Quote
from app.domain.product import Product
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.auctions import results, views
from app.usecases.auctions.views import AuctionFilter
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Tx, query
from app.usecases.issuers import rates

_USUAL_PAST, _MOST_AUCTIONS = 30 * DAY, 8000
_LATEST_WITHIN = 31 * DAY


class PriceFilter(NamedTuple):
    """The days are those of delivery. They run from 30 days ago, and without end, unless given."""

    border: str
    first_day: date | None = None
    last_day: date | None = None
    timeframe: Timeframe | None = None


@dataclass(frozen=True)
class Priced:
    code: str
    direction: Direction
    product: Product
    quotes: Sequence[Quote]

    @cached_property
    def eur_per_mwh(self) -> Decimal | None:
        return prices.mean(self.quotes).price


@dataclass(frozen=True)
class History:
    """A direction's bands, and the hours of its other auctions, both in the order of delivery."""

    direction: Direction
    bands: Sequence[Priced]
    hours: Sequence[Quote]

    @cached_property
    def base(self) -> Mean:
        return prices.mean(self.hours)

    @property
    def peak(self) -> Mean:
        return prices.mean(each for each in self.hours if each.is_peak)

    @cached_property
    def hours_without_rate(self) -> int:
        return sum(each.eur_per_mwh is None for each in self.hours)


def _published(tx: Tx, wanted: PriceFilter) -> Sequence[Auction]:
    first_day = wanted.first_day or min(tx.today, wanted.last_day or tx.today) - _USUAL_PAST
    if wanted.last_day and wanted.last_day < first_day:
        raise Invalid.at(
            "last_day", "bad_period", Text("Give a last day that is not before the first.")
        )
    published = AuctionFilter(
        border=wanted.border,
        timeframe=wanted.timeframe,
        status=[Status.PUBLISHED],
        period=Period(first_day, wanted.last_day or date.max),
    )
    found = select(Auction).where(*views.selection(tx, published))
    in_order = found.order_by(Auction.first_day, Auction.code).limit(_MOST_AUCTIONS + 1)
    if len(listed := tx.session.scalars(in_order).all()) > _MOST_AUCTIONS:
        detail = Text("This list holds {count} auctions. Narrow the filter.", count=_MOST_AUCTIONS)
        raise TooLarge("too_many", detail)
    return listed


def _priced(tx: Tx, listed: Sequence[Auction]) -> list[Priced]:
    """Prices are converted at the rate of the gate's day, which is what the bidders knew."""
    rate_on = cache(partial(rates.known_per_euro, tx))
    figures, found = results.figures_of(tx, [auction.code for auction in listed]), []
    for auction in listed:
        product, quotes = auction.product, []
        rate = rate_on(product.currency, day_of(auction.closes_at))
        for each in figures[auction.code]:
            window = product.window(each.position)
            mw = (each.offered_mw, each.requested_mw, each.allocated_mw)
            in_euros = prices.eur_per_mwh(product, each.price, rate)
            quotes.append(Quote(window.start, window.end, *mw, each.price, in_euros))
        found.append(Priced(auction.code, auction.direction, product, quotes))
    return found


@query(Permission.PUBLIC)
def price_report(tx: Tx, wanted: PriceFilter) -> Report:
    """A row for each band or hour."""
    columns = ("auction", "from", "to", "timeframe", "start", "end")
    figures = ("offered_mw", "requested_mw", "allocated_mw", "price", "price_unit", "eur_per_mwh")
    report = Report(f"prices-{wanted.border}", (*columns, *figures))
    for priced in _priced(tx, _published(tx, wanted)):
        product = priced.product
        auction = (priced.code, *priced.direction.ends, product.timeframe)
        for each in priced.quotes:
            mw = (each.offered_mw, each.requested_mw, each.allocated_mw)
            price = (product.currency.exact(each.price), product.price_label, each.eur_per_mwh)
            report.add(*auction, each.start, each.end, *mw, *price)
    return report


@query(Permission.PUBLIC)
def price_histories(tx: Tx, wanted: PriceFilter) -> list[History]:
    """One for each direction with a result."""
    by_direction: dict[Direction, list[Priced]] = defaultdict(list)
    for each in _priced(tx, _published(tx, wanted)):
        by_direction[each.direction].append(each)
    return [
        History(
            direction,
            [each for each in own if each.product.is_band],
            [quote for each in own if not each.product.is_band for quote in each.quotes],
        )
        for direction, own in sorted(by_direction.items())
    ]


@query(Permission.PUBLIC)
def latest_prices(tx: Tx) -> dict[Direction, dict[Timeframe, Priced]]:
    """For each direction in use and each timeframe, the published auction that delivers last."""
    directions = [way for border in all_borders(tx) for way in border.ways_in_use]
    recent = (
        Auction.towards(way) & (Auction.last_day >= tx.today - _LATEST_WITHIN) for way in directions
    )
    listed = select(Auction.source, Auction.border, Auction.timeframe, Auction.stage, Auction.id)
    ids = {
        (source, border, timeframe): auction_id
        for source, border, timeframe, stage, auction_id in tx.session.execute(
            listed.where(or_(false(), *recent)).order_by(Auction.first_day)
        )
        if stage is Stage.PUBLISHED
    }
    latest = tx.session.scalars(select(Auction).where(Auction.id.in_(ids.values()))).all()
    found: dict[Direction, dict[Timeframe, Priced]] = {way: {} for way in directions}
    for each in _priced(tx, latest):
        found[each.direction][each.product.timeframe] = each
    return found
