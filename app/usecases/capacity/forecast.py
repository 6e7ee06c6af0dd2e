"""The public forecast of each direction's capacity."""

from datetime import date
from typing import NamedTuple

from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Window, combined, distinct
from app.domain.periods import Period, Timeframe, month_end, month_start
from app.domain.position import Balance, Position
from app.domain.product import ProductKind
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import positions, proposals
from app.usecases.frame.service import Tx, query

_FORECAST_MONTHS = 12  # V./1.2


class Forecast(NamedTuple):
    """What a month's band could offer. The capacities are None unless every hour has an NTC."""

    direction: Direction
    month: date
    ntc_mw: int | None
    allocated_mw: int
    atc_mw: int | None
    curtailed_hours: int


@query(Permission.PUBLIC)
def get_forecast(tx: Tx) -> list[Forecast]:
    """What is only on offer counts as free here, since it has not been allocated."""
    starts = [month_start(tx.today, later) for later in range(1, _FORECAST_MONTHS + 1)]
    window = Window.of(Period(starts[0], month_end(starts[-1])))
    rows = []
    for border in all_borders(tx):
        for position in positions.sold_both_ways(tx, border.both_ways[0], window):
            if position.direction in border.directions:
                kind = proposals.usual_kind(tx, position.direction, Timeframe.MONTHLY)
                rows += [_forecast(position, kind, start) for start in starts]
    return rows


def _is_curtailed(balance: Balance) -> bool:
    return balance.limit_mw is not None


def _forecast(position: Position, kind: ProductKind, first_day: date) -> Forecast:
    product = kind.over(Timeframe.MONTHLY, Period.of(Timeframe.MONTHLY, first_day))
    proposal = position.free(product)
    atc_mw, derivations = proposal.atc_mw, distinct(proposal.derivations)
    return Forecast(
        position.direction,
        first_day,
        ntc_mw=min(each.ntc_mw or 0 for each in derivations) if atc_mw else None,
        allocated_mw=max(each.allocated_mw for each in derivations),
        atc_mw=atc_mw[0] if atc_mw else None,
        curtailed_hours=sum(combined(_is_curtailed, position.during(product))),
    )
