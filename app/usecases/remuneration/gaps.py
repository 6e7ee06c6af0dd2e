"""The days for which a payment waits for a day-ahead price. They are the office's task."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Compensation
from app.db.tables.remuneration import RemuneratedMonth
from app.db.tables.rights import LedgerEntry, Right
from app.domain.hours import Window
from app.domain.money import Currency
from app.domain.periods import DAY, at, whole_month
from app.domain.rates import RateSeries
from app.domain.remuneration import Basis, Rate
from app.domain.rights import EntryKind
from app.domain.series import Series
from app.usecases.borders import borders
from app.usecases.frame.service import Tx
from app.usecases.remuneration import claims
from app.usecases.remuneration.claims import CutTerms
from app.usecases.remuneration.rates import Rates
from app.usecases.rights import rights

_MISSING = Rate(None, Basis.SPREAD)


class MissingPrices(NamedTuple):
    """`source` is a zone, or the series of an exchange rate."""

    source: str
    days: Sequence[date]


def gaps(tx: Tx) -> list[MissingPrices]:
    """By zone, up to today. Tomorrow's prices may not exist yet."""
    table, rates = RemuneratedMonth, Rates(tx)
    may_have = (table.changed_entry > table.valued_entry) | table.has_gaps
    months = select(table.border, table.month).where(may_have, table.month <= tx.today)
    days_by_zone: dict[str, set[date]] = defaultdict(set)
    for border, month in tx.session.execute(months).all():
        until = min(at(tx.today + DAY), whole_month(month).end)
        needed = {
            *_unpriced_unused_hours(tx, rates, border, month),
            *_unpriced_cut_hours(tx, rates, border, month),
        }
        if not needed:
            continue
        for zone, prices in _sources(tx, rates, border, month):
            lacking = (
                Window(start, end).period.days()
                for each in needed
                for start, end, price in prices.part(each.start, min(each.end, until)).runs()
                if price is None
            )
            days_by_zone[zone].update(*lacking)
    return [
        MissingPrices(zone, sorted(days)) for zone, days in sorted(days_by_zone.items()) if days
    ]


def _sources(tx: Tx, rates: Rates, border: str, month: date) -> Iterator[tuple[str, Series[Any]]]:
    for zone in borders.existing(tx, border).zones:
        yield zone, rates.zone(zone, month)
    if (currency := rates.currency(border)) is not Currency.EUR:
        yield RateSeries.per_euro(currency), rates.per_euro_cent(currency, month)


def _unpriced(rates: Series[Rate], spans: Iterable[tuple[datetime, datetime]]) -> Iterator[Window]:
    for span in spans:
        for start, end, rate in rates.part(*span).runs():
            if rate == _MISSING:
                yield Window(start, end)


def _unpriced_unused_hours(tx: Tx, rates: Rates, border: str, month: date) -> Iterator[Window]:
    """One auction's rights earn the same rates, so only their hours are read."""
    entry, days = LedgerEntry, whole_month(month)
    released = (
        select(Right.auction_id, entry.start, entry.end)
        .join(Right)
        .where(
            claims.held_in(tx, border, month),
            entry.kind == EntryKind.RELEASED,
            entry.end > days.start,
            entry.start < days.end,
        )
    )
    for auction_id, start, end in tx.session.execute(released.distinct()).all():
        auction = tx.session.get_one(Auction, auction_id)
        end = min(end, auction.voided.start) if auction.voided else end
        yield from _unpriced(rates.for_unused(auction, month), [(start, end)])


def _unpriced_cut_hours(tx: Tx, rates: Rates, border: str, month: date) -> Iterator[Window]:
    self_billed = (Compensation.month == month, Compensation.bill_on.is_(None))
    cut = Right.id.in_(select(Compensation.right_id).where(*self_billed))
    found = rights.matching(tx, Right.on_border(border), cut)
    at_spread = [each for each in found if each.auction.rulebook.rights.compensation == "spread"]
    for right, curtailment, cut_mw in claims.cuts_of(tx, at_spread, month):
        own = CutTerms.of(curtailment, right).rates(rates, right, month)
        yield from _unpriced(own, (span[:2] for span in cut_mw.spans()))
