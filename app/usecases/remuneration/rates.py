"""The price that a MWh earns in each interval of a month, by its cause."""

from datetime import date, datetime
from fractions import Fraction
from functools import cache, partial

from app.db.tables.auctions import Auction
from app.domain import remuneration as rules
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.life_cycle import UNFINISHED
from app.domain.money import Currency
from app.domain.periods import Timeframe, at, whole_month
from app.domain.remuneration import Basis, Rate
from app.domain.series import Series, combined
from app.usecases.auctions import auctions, results
from app.usecases.borders import borders
from app.usecases.frame.service import Tx
from app.usecases.issuers import rates as exchange
from app.usecases.remuneration import market_prices, terms
from app.usecases.remuneration.terms import BorderTerms


class Rates:
    """Each series is loaded once, however many rights ask for it."""

    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._history = cache(partial(terms.history, tx))
        self.zone = cache(self._load_zone)
        self.per_euro_cent = cache(self._load_per_euro_cent)
        self._spread = cache(self._load_spread)
        self._daily = cache(self._load_daily)
        self.original_price = cache(self._load_original_price)
        self.spread_or_original = cache(self._spread_or_original)
        self.for_unused = cache(self._for_unused)

    def terms(self, border: str, month: date) -> BorderTerms:
        return terms.in_month(self._history(border), month)

    def _load_zone(self, zone: str, month: date) -> Series[int | None]:
        return market_prices.series_of(self._tx, zone, whole_month(month))

    def _load_spread(self, direction: Direction, month: date) -> Series[Rate]:
        spread = rules.spread(*(self.zone(each, month) for each in direction.ends))
        if (currency := self.currency(direction.border)) is Currency.EUR:
            return spread
        return rules.converted(spread, self.per_euro_cent(currency, month))

    def currency(self, border: str) -> Currency:
        return borders.existing(self._tx, border).self_billed_in

    def _load_per_euro_cent(self, currency: Currency, month: date) -> Series[Fraction | None]:
        """In minor units, at each day's rate."""
        days, scale = whole_month(month), Fraction(10**currency.decimals, 100)
        known = ((day, exchange.known_per_euro(self._tx, currency, day)) for day in days.days())
        levels = ((at(day), Fraction(rate) * scale if rate else None) for day, rate in known)
        return Series.from_levels(levels, days.end)

    def _load_original_price(self, auction: Auction, month: date) -> Series[Rate]:
        prices = auction.product.series(results.prices(self._tx, auction))
        in_month = Series.total(Window.of(whole_month(month)), prices.runs())
        return in_month.map(lambda price: Rate(price, Basis.ORIGINAL_PRICE))

    def of_resale(self, auction: Auction, month: date) -> Series[Rate]:
        original = self.original_price(auction, month)
        return original.map(lambda rate: rate._replace(basis=Basis.RESALE_PRICE))

    def _spread_or_original(self, auction: Auction, month: date) -> Series[Rate]:
        spread = self._spread(auction.direction, month)
        if self.terms(auction.direction.border, month).lacks_spread:
            return rules.filled(spread, self.original_price(auction, month))
        return spread

    def _load_daily(self, direction: Direction, month: date) -> Series[Rate | None]:
        """None where no explicit auction offers the day, and no price while one still may."""
        days, stated = whole_month(month), list[tuple[datetime, datetime, Rate]]()
        daily = auctions.overlapping(direction, days.first_day, days.last_day)
        daily = daily.where(Auction.timeframe.in_(Timeframe.DAILY.peers))
        found = self._tx.session.scalars(daily.order_by(Auction.id)).all()
        figures = results.figures_of(self._tx, [each.code for each in found], annulled=True)
        currency = self.currency(direction.border)
        for auction in (each for each in found if each.rulebook.currency is currency):
            product = auction.product
            if auction.stage in UNFINISHED:
                stated.append(
                    (auction.period.start, auction.period.end, Rate(None, Basis.DAILY_PRICE))
                )
            end = auction.voided.start if auction.voided else auction.period.end
            for each in figures.get(auction.code, ()):
                window = product.window(each.position)
                if each.offered_mw and window.end <= end:
                    stated.append((window.start, window.end, Rate(each.price, Basis.DAILY_PRICE)))
        return Series.latest(Window.of(days), stated)

    def _for_unused(self, auction: Auction, month: date) -> Series[Rate]:
        daily = self._daily(auction.direction, month)
        otherwise = self.spread_or_original(auction, month)
        return combined(lambda own, other: own or other, daily, otherwise)
