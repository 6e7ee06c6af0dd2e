"""The ATC that is proposed for an auction."""

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.periods import Period, Timeframe
from app.domain.position import Position, Proposal
from app.domain.product import ProductKind
from app.usecases.auctions import auctions
from app.usecases.borders.borders import border_of, in_use, kind_on, split_of, usual_rulebook
from app.usecases.capacity import positions
from app.usecases.frame.service import Tx, query


def lacks_ntc(tx: Tx, direction: Direction, period: Period) -> bool:
    return None in positions.ntc_of(tx, direction, Window.of(period)).values


def propose_for(tx: Tx, auction: Auction, position: Position | None = None) -> Proposal:
    product = auction.product
    position = position or positions.load(tx, auction.direction, product.delivery)
    split = split_of(tx, auction.direction)
    return position.free(product, auction.announced_reductions, auction.code, split)


def is_curtailed_away(tx: Tx, code: str) -> bool:
    """Whether it is a curtailment that keeps an auction from offering even 1 MW."""
    auction = auctions.load(tx, code)
    shortage = propose_for(tx, auction).shortage(auction.product.per_interval([1]))
    return shortage is not None and shortage.is_curtailed


@query(Permission.REVIEW)
def get_proposal(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> Proposal:
    direction = in_use(tx, direction)
    product = usual_kind(tx, direction, timeframe).over(timeframe, period)
    position = positions.load(tx, direction, product.delivery)
    return position.free(product, split=split_of(tx, direction))


@query(Permission.REVIEW)
def proposal_for_auction(tx: Tx, code: str) -> Proposal:
    return propose_for(tx, auctions.load(tx, code))


def usual_kind(tx: Tx, direction: Direction, timeframe: Timeframe) -> ProductKind:
    rulebook = usual_rulebook(tx, border_of(tx, direction), timeframe)
    return kind_on(tx, direction, rulebook)
