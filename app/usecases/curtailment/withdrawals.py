"""What a curtailment does to the auctions that are not finished."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Curtailment
from app.domain.curtailment import Order
from app.domain.hours import Energy, Window, total_energy
from app.domain.life_cycle import Stage
from app.domain.series import Series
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
    mw: Series[int]
    atc_mw: list[int]

    @property
    def mwh(self) -> Energy:
        return total_energy(span.mwh for span in self.mw.spans())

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


def plan(tx: Tx, order: Order, withdrawn_mw: Mapping[Auction, Series[int]]) -> list[Withdrawal]:
    withdrawn = {
        auction: mw.coarsened(order.reach.widened(auction.product.delivery.step), max)
        for auction, mw in withdrawn_mw.items()
        if any(mw.values)
    }
    atc_mw = _bands_atc(tx, order, [each for each in withdrawn if each.product.is_band])
    return [
        Withdrawal(auction, mw, atc_mw.get(auction) or _lowered_atc(auction, mw))
        for auction, mw in withdrawn.items()
    ]


def _lowered_atc(auction: Auction, mw: Series[int]) -> list[int]:
    less = auction.product.delivery.total(mw.spans())
    return [a - b for a, b in zip(auction.offer.atc_mw, less, strict=True)]


def _bands_atc(tx: Tx, order: Order, bands: Sequence[Auction]) -> dict[Auction, list[int]]:
    if not bands:
        return {}
    whole = Window.covering([each.period for each in bands])
    curtailed, left = positions.load(tx, order.direction, whole).curtailed(order.remaining), {}
    for auction in bands:
        ceiling_mw = proposals.propose_for(tx, auction, curtailed).ceiling_mw
        (atc_mw,) = auction.offer.atc_mw
        left[auction] = [atc_mw if ceiling_mw is None else min(atc_mw, ceiling_mw)]
    return left


def carry_out(tx: Tx, row: Curtailment, withdrawal: Withdrawal) -> None:
    auction = tx.session.get_one(Auction, withdrawal.auction.id)
    if auction.rulebook.schedule.reduction_periods and tx.now < auction.closes_at:
        offers.show_as_reduction(tx, auction, row, withdrawal.mw)
    if withdrawal.atc_mw != auction.atc_mw:
        offers.shrink(tx, auction, withdrawal.atc_mw, row.reason)
        if auction.stage is Stage.CLEARED:
            clearing.evaluate(tx, auction)
