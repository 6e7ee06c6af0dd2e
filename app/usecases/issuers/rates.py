"""VAT, exchange and base rates. A missing one is never guessed, but a sandbox has samples."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from sqlalchemy import delete, select

from app.db.bulk import in_batches
from app.db.tables.issuers import Rate
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.periods import DAY
from app.domain.rates import SAMPLES, DatedRate, Series
from app.domain.text import Text
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query

_MAX_QUOTE_AGE = 7 * DAY


def vat_series(issuer: str) -> Series:
    return Series(f"vat_{issuer.lower()}")


def rate_on(tx: Tx, series: Series, day: date) -> Decimal:
    """The latest value on or before a day; a daily quote must also be recent."""
    oldest = day - _MAX_QUOTE_AGE if series.is_quoted_daily else date.min
    latest = select(Rate.value).where(Rate.series == series.value, Rate.day.between(oldest, day))
    value = tx.session.scalar(latest.order_by(Rate.day.desc()).limit(1))
    if value is not None:
        return value
    if tx.installation.sandbox and series in SAMPLES:
        return SAMPLES[series]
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
def list_rates(tx: Tx, paging: Paging, series: Series | None = None) -> Page[Rate]:
    statement = select(Rate).order_by(Rate.day.desc(), Rate.series)
    if series:
        statement = statement.where(Rate.series == series.value)
    return page_of(tx, statement, paging, Rate.series, Rate.day)


@command(Permission.BILL)
def enter_rates(tx: Tx, rates: Sequence[DatedRate]) -> int:
    """A second value for a day replaces the first. Issued documents keep the one they used."""
    if not rates:
        raise Invalid.at("rates", "missing_value", Text("Give at least one rate."))
    by_series: dict[Series, dict[date, Decimal]] = defaultdict(dict)
    for series, day, value in rates:
        by_series[series][day] = value
    with in_bulk(tx) as bulk:
        for series, values in by_series.items():
            for days in in_batches(values):
                tx.session.execute(
                    delete(Rate).where(Rate.series == series.value, Rate.day.in_(days))
                )
            for day, value in values.items():
                bulk.add(Rate, {"series": series.value, "day": day, "value": value})
    tx.audit("rates.entered", "rates", rates=rates)
    return len(rates)


@command(Permission.BILL)
def delete_rate(tx: Tx, series: Series, day: date) -> str:
    """Returns its value. The one before it then holds longer. Issued documents keep theirs."""
    rate = tx.session.get(Rate, (series.value, day))
    if rate is None:
        raise NotFound(Text("There is no {rate} dated {day}.", rate=series.label, day=day))
    tx.session.delete(rate)
    tx.audit("rate.deleted", "rates", series=series, day=day, value=rate.value)
    return f"{rate.value:f}"
