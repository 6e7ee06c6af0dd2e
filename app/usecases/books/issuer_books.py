"""One issuer's books, as one transaction sees them. The reports share what it has loaded."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from sqlalchemy import func, select

from app.db import closes
from app.db.tables.billing import Invoice
from app.db.tables.books import MonthClose
from app.db.tables.payments import DepositEntry, Payment
from app.domain.chart import Account, Chart
from app.domain.earnings import Earning
from app.domain.errors import Conflict
from app.domain.money import Currency
from app.domain.periods import Period, month_start
from app.domain.rates import RateSeries
from app.domain.text import Text
from app.domain.valuation import Valuer
from app.usecases.books import earnings, events, settings
from app.usecases.books.events import Event
from app.usecases.borders import currencies, offices
from app.usecases.frame.service import Tx
from app.usecases.issuers import rates

_MOST_DAYS_NAMED = 10


class Books:
    """Loads what an issuer's reports of some whole `months` need.

    It notes the rates and accounts that the reports use, and the rates that they lack.
    """

    def __init__(self, tx: Tx, issuer: str, months: Period) -> None:
        self.tx, self.issuer, self._months = tx, issuer, months
        self.closes = closes.load(tx.session)
        self.currency = offices.existing(tx, issuer).currency
        self.valuer = Valuer(self.currency, self._per_euro, currencies.in_use(tx))
        self.rates_used: dict[tuple[Currency, date], Decimal | None] = {}
        self.accounts_used: set[Account] = set()

    @cached_property
    def closed(self) -> dict[date, MonthClose]:
        """By month, oldest first."""
        rows = select(MonthClose).filter_by(issuer=self.issuer).order_by(MonthClose.month)
        return {row.month: row for row in self.tx.session.scalars(rows)}

    @cached_property
    def chart(self) -> Chart:
        return settings.chart_of(self.tx, self.issuer)

    @cached_property
    def debtor_numbers(self) -> dict[int, str]:
        return settings.debtor_numbers(self.tx, self.issuer)

    @cached_property
    def earnings(self) -> list[Earning]:
        """What is known now, as far as these months need it."""
        return self.earnings_since(self._months.first_day)

    def earnings_since(self, since: date) -> list[Earning]:
        last_close = next(reversed(self.closed.values()), None)
        return earnings.known(self.tx, self.issuer, self.closes, last_close, since)

    def code(self, account: Account) -> str:
        self.accounts_used.add(account)
        return self.chart.code(account)

    def events(self, month: Period) -> list[tuple[date, Event]]:
        """The events that this issuer posts in a month, in order, with their posting days."""
        return self._posted.get(month.first_day, [])

    @cached_property
    def _posted(self) -> dict[date, list[tuple[date, Event]]]:
        found = events.around(self.tx, self.closes, self._months)
        own = (each for each in found if self.issuer in each.movement.issuers)
        dated = [(each.posting_day(self.closes, self.issuer), each) for each in own]
        dated.sort(key=lambda pair: (pair[0], events.entry_order(pair[1].entry)))
        by_month = groupby(dated, key=lambda pair: month_start(pair[0]))
        return {month: list(pairs) for month, pairs in by_month}

    def first_entry_day(self) -> date | None:
        issuer = self.issuer
        firsts = (
            select(func.min(Invoice.issued_on)).where(Invoice.issuer == issuer),
            select(func.min(Payment.paid_on)).where(Payment.books_issuer == issuer),
            select(func.min(DepositEntry.booked_on)).where(DepositEntry.issuer == issuer),
        )
        return min(filter(None, map(self.tx.session.scalar, firsts)), default=None)

    @cached_property
    def _closed_rates(self) -> dict[str, str]:
        return {day: rate for close in self.closed.values() for day, rate in close.rates.items()}

    def _per_euro(self, currency: Currency, day: date) -> Decimal | None:
        """A rate that a closed month used stays, even if it is changed under Rates."""
        if (currency, day) not in self.rates_used:
            kept = self._closed_rates.get(MonthClose.rate_key(currency, day))
            rate = Decimal(kept) if kept else rates.known_per_euro(self.tx, currency, day)
            self.rates_used[currency, day] = rate
        return self.rates_used[currency, day]

    def missing_rates(self) -> Conflict | None:
        """The refusal that names the days with no rate, for the first currency that lacks any."""
        missing = sorted(key for key, rate in self.rates_used.items() if rate is None)
        if not missing:
            return None
        currency, _ = missing[0]
        days = [day for each, day in missing if each is currency]
        detail = Text(
            "The {rate} is missing for these days: {days}. Enter it under Rates.",
            rate=RateSeries.per_euro(currency).label,
            days=Text.first_of(days, _MOST_DAYS_NAMED),
        )
        return Conflict("rate_missing", detail)
