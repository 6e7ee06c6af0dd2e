"""VAT, exchange and base rates. A missing one is never guessed, but a sandbox has samples."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from sqlalchemy import delete, select, true

from app.db.bulk import in_batches
from app.db.custody import changing_whole
from app.db.tables.borders import Border
from app.db.tables.issuers import Rate
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.money import Currency
from app.domain.periods import DAY
from app.domain.rates import DatedRate, RateSeries
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.borders import currencies, offices
from app.usecases.borders.rulebooks import usable_texts
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.rights import remunerated

_MAX_QUOTE_AGE = 7 * DAY


def all_series(tx: Tx) -> list[RateSeries]:
    """The series of rates that this market's currencies, rulebooks and issuers need."""
    rulebooks = map(loader.parse, usable_texts(tx))
    bases = sorted({each.arrears.interest_base for each in rulebooks} - {"none"})
    return [
        *(RateSeries.per_euro(each) for each in currencies.in_use(tx) if each is not Currency.EUR),
        *map(RateSeries, bases),
        *map(RateSeries.vat_of, offices.ids(tx)),
    ]


@query(Permission.READ_BOOKS)
def list_series(tx: Tx) -> list[RateSeries]:
    return all_series(tx)


def per_euro(tx: Tx, currency: Currency, day: date) -> Decimal:
    return (
        Decimal(1) if currency is Currency.EUR else rate_on(tx, RateSeries.per_euro(currency), day)
    )


def known_per_euro(tx: Tx, currency: Currency, day: date) -> Decimal | None:
    try:
        return per_euro(tx, currency, day)
    except Conflict:
        return None


def rate_on(tx: Tx, series: RateSeries, day: date) -> Decimal:
    """The latest value on or before a day; a daily quote must also be recent."""
    oldest = day - _MAX_QUOTE_AGE if series.is_quoted_daily else date.min
    latest = select(Rate.value).where(Rate.series == series, Rate.day.between(oldest, day))
    value = tx.session.scalar(latest.order_by(Rate.day.desc()).limit(1))
    if value is not None:
        return value
    if tx.installation.sandbox and series.sample:
        return series.sample
    detail = Text(
        "There is no {rate} dated on or before {day}. Enter it under Rates.",
        rate=series.label,
        day=day,
    )
    if series.is_quoted_daily:
        detail = Text(
            "There is no {rate} dated from {first} to {last}. Enter it under Rates.",
            rate=series.label,
            first=oldest,
            last=day,
        )
    raise Conflict("rate_missing", detail)


@query(Permission.READ_BOOKS)
def list_rates(tx: Tx, paging: Paging, series: RateSeries | None = None) -> Page[Rate]:
    statement = select(Rate).order_by(Rate.day.desc(), Rate.series)
    if series:
        statement = statement.where(Rate.series == series)
    return page_of(tx, statement, paging, Rate.series, Rate.day)


@command(Permission.BILL)
def enter_rates(tx: Tx, rates: Sequence[DatedRate]) -> int:
    """A second value for a day replaces the first. Issued documents keep the one they used."""
    if not rates:
        raise Invalid.at("rates", "missing_value", Text("Give at least one rate."))
    by_series: dict[RateSeries, dict[date, Decimal]] = defaultdict(dict)
    for series, day, value in rates:
        by_series[series][day] = value
    if unknown := by_series.keys() - (known := all_series(tx)):
        message = Text(
            "{cell} is no series. Use one of {series}.",
            cell=quoted(min(unknown)),
            series=", ".join(known),
        )
        raise Invalid.at("series", "bad_value", message)
    with changing_whole(tx.session, Rate), in_bulk(tx) as bulk:
        for series, values in by_series.items():
            for days in in_batches(values):
                tx.session.execute(delete(Rate).where(Rate.series == series, Rate.day.in_(days)))
            for day, value in values.items():
                bulk.add(Rate, {"series": series, "day": day, "value": value})
    tx.audit("rates.entered", "rates", rates=rates)
    _note_new_spreads(tx, by_series)
    return len(rates)


@command(Permission.BILL)
def delete_rate(tx: Tx, series: RateSeries, day: date) -> str:
    """Returns the deleted value. Documents that were issued with it do not change."""
    rate = tx.session.get(Rate, (series, day))
    if rate is None:
        raise NotFound(Text("There is no {rate} dated {day}.", rate=series.label, day=day))
    with changing_whole(tx.session, Rate):
        tx.session.delete(rate)
    tx.audit("rate.deleted", "rates", series=series, day=day, value=rate.value)
    _note_new_spreads(tx, [series])
    return f"{rate.value:f}"


def _note_new_spreads(tx: Tx, changed: Iterable[RateSeries]) -> None:
    """Day-ahead prices are in euros, so what other currencies' borders pay depends on the rate."""
    in_them = Border.currency.in_([each.currency for each in changed if each.currency])
    if borders := tx.session.scalars(select(Border.id).where(in_them)).all():
        remunerated.note_new_terms(tx, borders, true())
