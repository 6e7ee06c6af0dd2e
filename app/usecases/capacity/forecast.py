"""The public forecast of each direction's capacity, and the reasons why it fell (III./5.1.2)."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.capacity import ForecastFall
from app.domain import capacity as rules
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.capacity import Capacity, Fall
from app.domain.errors import NotFound
from app.domain.hours import Window
from app.domain.periods import Period, Timeframe, month_end, month_start
from app.domain.position import Balance, Position
from app.domain.series import Series
from app.domain.text import Text
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import positions, proposals
from app.usecases.frame.service import Tx, command, query

_FORECAST_MONTHS = 12  # V./1.2
# Each figure with the loader of its entries, and its field in a `Capacity`.
_FIGURES = {"TTC": (positions.ttc_of, "ttc_mw"), "NTC": (positions.ntc_of, "ntc_mw")}


class MonthFall(NamedTuple):
    entry: ForecastFall
    fall: Fall


class Forecast(NamedTuple):
    """A month's tightest hour. A capacity is None unless it is known for every hour."""

    direction: Direction
    month: date
    ttc_mw: int | None
    ntc_mw: int | None
    allocated_mw: int
    atc_mw: int | None
    curtailed_hours: int
    falls: Sequence[MonthFall]


def _months(tx: Tx) -> list[Period]:
    starts = (month_start(tx.today, later) for later in range(1, _FORECAST_MONTHS + 1))
    return [Period(start, month_end(start)) for start in starts]


def _window(months: Sequence[Period]) -> Window:
    return Window(months[0].start, months[-1].end)


def _tightest(series: Series[int | None], months: Sequence[Period]) -> dict[date, int | None]:
    """The MW of each month's tightest hour."""
    parts = {month.first_day: series.part(month.start, month.end).values for month in months}
    return {day: None if None in own else min(mw or 0 for mw in own) for day, own in parts.items()}


@query(Permission.PUBLIC)
def get_forecast(tx: Tx) -> list[Forecast]:
    """What is only on offer or reserved counts as free here, since it has not been allocated."""
    months, entries = _months(tx), current_falls(tx)
    rows: list[Forecast] = []
    for border in all_borders(tx):
        for position in positions.sold_both_ways(tx, border.both_ways[0], _window(months)):
            if position.direction in border.directions:
                rows += _forecasts(tx, position, months, entries)
    return rows


def _curtailed_hours(balances: Series[Balance]) -> int:
    """How many hours a curtailment touches."""
    is_cut = balances.map(lambda each: each.limit_mw is not None).coarsened(balances.window, any)
    return sum(len(Window(start, end)) for start, end, cut in is_cut.runs() if cut)


def _forecasts(
    tx: Tx, position: Position, months: Sequence[Period], entries: Sequence[ForecastFall]
) -> Iterable[Forecast]:
    way = position.direction
    kind, window = proposals.usual_kind(tx, way, Timeframe.MONTHLY), _window(months)
    figures = {
        name: _tightest(load(tx, way, window), months) for name, (load, _) in _FIGURES.items()
    }
    falls = [MonthFall(e, fall) for e in entries for fall in e.figures if fall.direction == way]
    for month in months:
        product, day = kind.over(Timeframe.MONTHLY, month), month.first_day
        proposal = position.free(product)
        atc_mw = proposal.atc_mw
        yield Forecast(
            way,
            day,
            ttc_mw=figures["TTC"][day],
            ntc_mw=figures["NTC"][day],
            allocated_mw=max(each.allocated_mw for each in proposal.derivations.values),
            atc_mw=atc_mw[0] if atc_mw else None,
            curtailed_hours=_curtailed_hours(position.during(product)),
            falls=[each for each in falls if each.fall.first_month <= day <= each.fall.last_month],
        )


def falls_by(tx: Tx, capacities: Sequence[Capacity]) -> list[Fall]:
    """What would be lower than it is now, if these capacities were entered."""
    months = _months(tx)
    window = _window(months)
    falls: list[Fall] = []
    for way in dict.fromkeys(each.direction for each in capacities):
        for figure, (load, field) in _FIGURES.items():
            before = load(tx, way, window)
            new = ((e.start, e.end, getattr(e, field)) for e in capacities if e.direction == way)
            after = Series.latest(window, [*before.runs(), *new])
            falls += rules.falls(way, figure, _tightest(before, months), _tightest(after, months))
    return falls


def note_falls(tx: Tx, falls: Sequence[Fall], reason: str | None) -> ForecastFall | None:
    if not falls:
        return None
    entry = ForecastFall(
        at=tx.now,
        last_month=max(each.last_month for each in falls),
        figure_rows=[
            [*way.ends, figure, first.isoformat(), last.isoformat(), old_mw, new_mw, way.border]
            for way, figure, first, last, old_mw, new_mw in falls
        ],
        reason=reason,
    )
    tx.session.add(entry)
    tx.session.flush()
    tx.audit("forecast.fell", f"fall {entry.id}", figures=entry.figure_rows, reason=reason)
    return entry


def current_falls(tx: Tx) -> Sequence[ForecastFall]:
    """Those that concern a month which is not over, newest first."""
    current = select(ForecastFall).where(ForecastFall.last_month >= month_start(tx.today))
    return tx.session.scalars(current.order_by(ForecastFall.id.desc())).all()


@query(Permission.PUBLIC)
def list_falls(tx: Tx) -> Sequence[ForecastFall]:
    return current_falls(tx)


def _load(tx: Tx, fall_id: int) -> ForecastFall:
    if entry := tx.session.get(ForecastFall, fall_id):
        return entry
    raise NotFound(Text("There is no fall of the forecast with the number {id}.", id=fall_id))


@query(Permission.PUBLIC)
def get_fall(tx: Tx, fall_id: int) -> ForecastFall:
    return _load(tx, fall_id)


@command(Permission.RUN_AUCTIONS)
def explain_fall(tx: Tx, fall_id: int, reason: str) -> None:
    """Publish the reason, or correct it."""
    _load(tx, fall_id).reason = reason
    tx.audit("forecast.explained", f"fall {fall_id}", reason=reason)
