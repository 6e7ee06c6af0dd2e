"""The ATC that an auction is expected to get, for as long as it has none."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.capacity import Split
from app.domain.hours import Window
from app.domain.life_cycle import Stage
from app.domain.position import Awaited
from app.usecases.auctions.views import AuctionView
from app.usecases.borders.borders import split_of
from app.usecases.capacity import positions
from app.usecases.frame.service import Call, Tx, reading, staged


def in_direction(
    tx: Tx, direction: Direction, split: Split, planned: Sequence[Awaited] = ()
) -> dict[str, list[int] | None]:
    """By code, for the announced auctions and these planned ones. None means an NTC is missing."""
    announced = select(Auction).where(
        Auction.towards(direction),
        Auction.stage == Stage.PENDING,
        Auction.atc_mw.is_(None),
        Auction.closes_at > tx.now,
    )
    found = tx.session.scalars(announced.order_by(Auction.closes_at, Auction.id))
    if not (awaited := [*(each.awaited for each in found), *planned]):
        return {}
    deliveries = [each.product.delivery for each in awaited]
    window = Window.covering(deliveries)
    return positions.load(tx, direction, window).expected(awaited, split)


def added_to(tx: Tx, views: Sequence[AuctionView]) -> list[AuctionView]:
    expected: dict[str, list[int] | None] = {}
    for direction in {each.direction for each in views if each.office and each.awaits_atc}:
        expected |= in_direction(tx, direction, split_of(tx, direction))
    return [
        replace(each, office=each.office._replace(expected_atc_mw=expected.get(each.id)))
        if each.office
        else each
        for each in views
    ]


@staged(Permission.PUBLIC)
def with_expected_atcs(call: Call, views: Sequence[AuctionView]) -> Sequence[AuctionView]:
    """The same auctions. Only those who review results are told what is expected."""
    if not any(each.office and each.awaits_atc for each in views):
        return views
    with reading(call) as tx:
        return added_to(tx, views)
