"""The zones' day-ahead prices, which the office enters."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple, TypedDict

from sqlalchemy import func, select

from app.db.tables.remuneration import DayAheadPrices, RemuneratedMonth
from app.domain import day_ahead as rules
from app.domain.access import Permission
from app.domain.day_ahead import PriceDay, StatedPrice
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.hours import step_of, steps_of_day
from app.domain.money import Currency
from app.domain.periods import Period, at, day_of, month_start
from app.domain.series import Series
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.borders.borders import all_borders
from app.usecases.borders.market import all_zones
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.planning import Prepared, noting_reads, planned
from app.usecases.frame.service import Tx, command, query
from app.usecases.participants import revisions
from app.usecases.rights import remunerated

_MOST_DAYS_NAMED = 5
_Key = tuple[str, date]


class EnteredPrices(TypedDict):
    """`corrected_days` had another price before."""

    count: int
    corrected_days: int
    warnings: list[Text]


class ZoneDay(NamedTuple):
    zone: str
    day: date
    prices: PriceDay


def _stored(tx: Tx, zones: Collection[str], days: Period) -> dict[_Key, PriceDay]:
    table = DayAheadPrices
    latest = (
        select(func.max(table.id))
        .where(table.zone.in_(zones), table.day.between(days.first_day, days.last_day))
        .group_by(table.zone, table.day)
    )
    rows = select(table.zone, table.day, table.minutes, table.prices).where(table.id.in_(latest))
    found = tx.session.execute(rows.order_by(table.zone, table.day))
    days_stored = {(zone, day): PriceDay(minutes, prices) for zone, day, minutes, prices in found}
    return {key: each for key, each in days_stored.items() if each.known}


def series_of(tx: Tx, zone: str, days: Period) -> Series[int | None]:
    stored, levels = _stored(tx, [zone], days), list[tuple[datetime, int | None]]()
    for day in days.days():
        if prices := stored.get((zone, day)):
            steps = steps_of_day(day, step_of(prices.minutes))
            levels += ((steps.start_of(n), price) for n, price in enumerate(prices.prices))
        else:
            levels.append((at(day), None))
    return Series.from_levels(levels, days.end)


def _zones(tx: Tx) -> list[str]:
    return [each.code for each in all_zones(tx)]


def _zone_finder(tx: Tx) -> Callable[[str, int | None], str]:
    """A zone goes by its code or its EIC. The second argument is the row to name in a refusal."""
    codes = _zones(tx)
    known = {eic: zone for zone, eic in revisions.addressing(tx).areas.items()}
    known |= {zone: zone for zone in codes}

    def find(written: str, row: int | None) -> str:
        if zone := known.get(written.upper()):
            return zone
        message = Text(
            "{zone} is none of our zones. Use {known}, or an EIC that is entered under The market.",
            zone=quoted(written),
            known=", ".join(codes),
        )
        raise Invalid.at("zone", "unknown_zone", message, row)

    return find


def _named(keys: Sequence[_Key]) -> Text:
    return Text.first_of([Text.joined(key) for key in keys], _MOST_DAYS_NAMED)


@planned(Permission.RUN_AUCTIONS)
def enter_prices(
    tx: Tx, prices: Sequence[StatedPrice], corrects: bool = True
) -> Prepared[EnteredPrices]:
    """All or nothing. Unless it `corrects`, it is refused where a known price differs."""
    if not prices:
        raise Invalid.at("file", "missing_value", Text("This holds no price. Check the file."))
    by_day: dict[_Key, list[StatedPrice]] = defaultdict(list)
    with noting_reads(tx) as still_holds:
        zone_of = _zone_finder(tx)
        for each in prices:
            by_day[zone_of(each.zone, each.row), day_of(each.start)].append(each)
        days = Period(min(day for _, day in by_day), max(day for _, day in by_day))
        known = _stored(tx, {zone for zone, _ in by_day}, days)
    in_file = rules.finest(prices)
    after = {k: rules.merged(k[1], by_day[k], known.get(k), in_file) for k in sorted(by_day)}
    corrected = [key for key, each in after.items() if key in known and each.replaces(known[key])]
    if corrected and not corrects:
        detail = Text(
            "These days have other prices already: {days}. Say that yours replace them, or check "
            "the file.",
            days=_named(corrected),
        )
        raise Conflict("prices_differ", detail)
    gaps = [key for key, each in after.items() if None in each.prices]
    warnings = [Text("These days still lack prices: {days}.", days=_named(gaps))] if gaps else []
    changed = {key: each for key, each in after.items() if each != known.get(key)}
    if unusual := [key for key, each in changed.items() if each.is_unusual]:
        warnings.append(
            Text(
                "These days have prices below -500 or above 4,000 EUR/MWh: {days}. If that is a "
                "slip, upload the right ones before anything is paid out.",
                days=_named(unusual),
            )
        )
    answer = EnteredPrices(count=len(prices), corrected_days=len(corrected), warnings=warnings)

    def carry_out(locked: Tx) -> EnteredPrices:
        _store(locked, "market_prices.entered", changed)
        return answer

    return Prepared(still_holds, carry_out)


def _store(tx: Tx, action: str, days: Mapping[_Key, PriceDay]) -> None:
    for zone, own in groupby(days.items(), key=lambda each: each[0][0]):
        by_day = {day: prices for (_, day), prices in own}
        rows = [
            {"zone": zone, "day": day, **prices._asdict(), "entered_at": tx.now}
            for day, prices in by_day.items()
        ]
        with in_bulk(tx) as bulk:
            bulk.audit(action, zone, {DayAheadPrices: rows}, first=min(by_day), last=max(by_day))
        in_months = RemuneratedMonth.month.in_(set(map(month_start, by_day)))
        remunerated.note_new_terms(
            tx, [e.id for e in all_borders(tx) if zone in e.zones], in_months
        )


@command(Permission.RUN_AUCTIONS)
def delete_prices(tx: Tx, zone: str, day: date) -> None:
    """Delete a day entered in error. What it earned is taken back until it has prices again."""
    if (known := _stored(tx, [zone], Period(day, day)).get((zone, day))) is None:
        raise NotFound(Text("{zone} has no prices on {day}.", zone=quoted(zone), day=day))
    emptied = known._replace(prices=[None] * len(known.prices))
    _store(tx, "market_prices.deleted", {(zone, day): emptied})


def _days(tx: Tx, period: Period, zone: str | None) -> list[ZoneDay]:
    zones = [_zone_finder(tx)(zone, None)] if zone else _zones(tx)
    return [ZoneDay(*key, prices) for key, prices in _stored(tx, zones, period).items()]


@query(Permission.READ_COMPENSATION)
def list_price_days(tx: Tx, period: Period, zone: str | None = None) -> list[ZoneDay]:
    return _days(tx, period, zone)


@query(Permission.READ_COMPENSATION)
def market_price_report(tx: Tx, period: Period, zone: str | None = None) -> Report:
    """A row for each interval that has a price. It can be uploaded again as it is."""
    report = Report("market-prices", ("zone", "start", "end", "price"))
    for code, day, (minutes, prices) in _days(tx, period, zone):
        steps = steps_of_day(day, step_of(minutes))
        for n, price in enumerate(prices):
            if price is not None:
                report.add(
                    code, steps.start_of(n), steps.start_of(n + 1), Currency.EUR.exact(price)
                )
    return report
