"""Income by month of delivery, what is deferred and accrued, and the neighbour's share."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from app.domain import earnings as rules
from app.domain.closing import month_name
from app.domain.earnings import Cause, Delivery, Earning
from app.domain.money import Currency
from app.domain.periods import Period, month_start
from app.domain.text import Text
from app.formats.reports import Cell, Report
from app.usecases.books import earnings, settings
from app.usecases.books.issuer_books import Books

_SOLD = ("month", "delivered_in", "border", "direction", "timeframe", "currency")
INCOME = (*(cause.value for cause in Cause), "net_income")


def _earnings_known_for(books: Books, month: date) -> list[Earning]:
    """A month before the first close keeps to what was known at that close."""
    if books.closes.is_locked(books.issuer, month):
        return earnings.at_close(books.closed[min(each for each in books.closed if each >= month)])
    return books.earnings


def _income(books: Books, month: date) -> dict[Delivery, Counter[Cause]]:
    close = books.closed.get(month_start(month, -1))
    known_at_close = earnings.at_close(close) if close else None
    return rules.income(month, _earnings_known_for(books, month), known_at_close)


def _sold_cells(month: Period, delivery: Delivery) -> tuple[Cell, ...]:
    delivered, border, direction, timeframe, currency = delivery
    months = map(month_name, (month.first_day, delivered))
    return (*months, border, direction, Text.term(timeframe), currency.value)


def _figures(amounts: Counter[Cause], currency: Currency) -> list[Decimal]:
    return [currency.exact(each) for each in (*(amounts[c] for c in Cause), amounts.total())]


def income_by_delivery(books: Books, month: Period) -> Report:
    report = Report("income-by-delivery", (*_SOLD, *INCOME))
    for delivery, amounts in _income(books, month.first_day).items():
        report.add(*_sold_cells(month, delivery), *_figures(amounts, delivery.currency))
    return report


def accruals(books: Books, month: Period) -> Report:
    report = Report("accruals", (*_SOLD, "deferred", "accrued"))
    known = _earnings_known_for(books, month.first_day)
    for delivery, accrual in rules.accruals(month.first_day, known).items():
        report.add(*_sold_cells(month, delivery), *map(delivery.currency.exact, accrual))
    return report


def neighbour_share(books: Books, month: Period) -> Report:
    """A late correction is shared as its month of delivery was. An unset share stays empty."""
    totals: dict[tuple[str, date, Currency], Counter[Cause]] = defaultdict(Counter)
    for delivery, amounts in _income(books, month.first_day).items():
        totals[delivery.border, delivery.month, delivery.currency].update(amounts)
    shares = settings.shares_of(books.tx, books.issuer)
    columns = ("month", "border", "delivered_in", "currency", *INCOME, "percent", "share")
    report = Report("neighbour-share", columns)
    for (border, delivered, currency), amounts in sorted(totals.items()):
        share = rules.share_in(shares, border, delivered)
        report.add(
            *(month_name(month.first_day), border, month_name(delivered), currency.value),
            *_figures(amounts, currency),
            share.percent if share else None,
            currency.exact(share.of(amounts.total())) if share else None,
        )
    return report
