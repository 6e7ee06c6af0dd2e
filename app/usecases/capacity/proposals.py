"""The ATC that is proposed for an auction, and the public forecast."""

from datetime import date
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Window, combined, distinct
from app.domain.periods import Period, Timeframe, month_end, month_start
from app.domain.position import Balance, Position, Proposal
from app.domain.product import ProductKind
from app.usecases.auctions import auctions
from app.usecases.borders.borders import all_borders, border_of, split_of
from app.usecases.capacity import positions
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


def lacks_ntc(tx: Tx, direction: Direction, period: Period) -> bool:
    return None in positions.ntc_per_step(tx, direction, Window.of(period))


def propose_for(tx: Tx, auction: Auction, position: Position | None = None) -> Proposal:
    product = auction.product
    position = position or positions.load(tx, auction.direction, product.delivery)
    split = split_of(tx, auction.direction)
    return position.free(product, auction.announced_reductions, auction.code, split)


@query(Permission.REVIEW)
def get_proposal(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> Proposal:
    product = _usual_kind(tx, direction, timeframe).over(timeframe, period)
    position = positions.load(tx, direction, product.delivery)
    return position.free(product, split=split_of(tx, direction))


@query(Permission.REVIEW)
def proposal_for_auction(tx: Tx, code: str) -> Proposal:
    return propose_for(tx, auctions.load(tx, code))


def _usual_kind(tx: Tx, direction: Direction, timeframe: Timeframe) -> ProductKind:
    return tx.service.shelf.get(border_of(tx, direction).rulebooks[timeframe]).kind


@query(Permission.PUBLIC)
def get_forecast(tx: Tx) -> list[Forecast]:
    """What is only on offer counts as free here, since it has not been allocated."""
    starts = [month_start(tx.today, later) for later in range(1, _FORECAST_MONTHS + 1)]
    window = Window.of(Period(starts[0], month_end(starts[-1])))
    rows = []
    for border in all_borders(tx):
        for position in positions.sold_both_ways(tx, border.both_ways[0], window):
            if position.direction in border.directions:
                kind = _usual_kind(tx, position.direction, Timeframe.MONTHLY)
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
