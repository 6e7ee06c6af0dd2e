"""What a curtailment does to the auctions that are not finished."""

from collections.abc import Sequence
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Curtailment
from app.domain.curtailment import Order
from app.domain.life_cycle import Stage
from app.domain.text import Text
from app.usecases.capacity import positions, proposals
from app.usecases.frame.service import Tx
from app.usecases.running import clearing, offers


class Withdrawal(NamedTuple):
    """Unsold capacity that an unfinished auction stops offering, and the ATC that it is left with.

    A band keeps its ATC as far as its best hour allows, since lowering it to its worst would waste
    the rest of the month or year. Its winners are cut in the curtailed hours instead.
    """

    auction: Auction
    mw: Sequence[int]
    atc_mw: list[int]

    @property
    def mwh(self) -> int:
        return sum(self.mw)

    @property
    def waits_for_result(self) -> bool:
        return self.auction.product.is_band and self.atc_mw == self.auction.atc_mw

    @property
    def warning(self) -> Text | None:
        code = self.auction.code
        if self.waits_for_result:
            return Text(
                "{code} keeps its ATC. Its winners are cut in these hours when it is "
                "published, and compensated.",
                code=code,
            )
        if self.auction.product.is_band:
            return Text(
                "{code} is curtailed in all its hours, so its ATC falls to {mw} MW.",
                code=code,
                mw=self.atc_mw[0],
            )
        return None


def plan(tx: Tx, order: Order, auction: Auction, mw: Sequence[int]) -> Withdrawal:
    product, offer = auction.product, auction.offer
    if not product.is_band:
        less = product.delivery.total(order.window.spans(mw))
        return Withdrawal(auction, mw, [a - b for a, b in zip(offer.atc_mw, less, strict=True)])
    position = positions.load(tx, order.direction, product.delivery)
    curtailed = position.curtailed(order.window, order.remaining_mw)
    ceiling_mw = proposals.propose_for(tx, auction, curtailed).ceiling_mw
    (atc_mw,) = offer.atc_mw
    return Withdrawal(auction, mw, [atc_mw if ceiling_mw is None else min(atc_mw, ceiling_mw)])


def carry_out(tx: Tx, row: Curtailment, withdrawal: Withdrawal) -> None:
    auction = withdrawal.auction
    if auction.rulebook.schedule.reduction_periods and tx.now < auction.closes_at:
        offers.show_as_reduction(tx, auction, row, withdrawal.mw)
    if withdrawal.atc_mw != auction.atc_mw:
        offers.shrink(tx, auction, withdrawal.atc_mw, row.reason)
        if auction.stage is Stage.CLEARED:
            clearing.evaluate(tx, auction)
