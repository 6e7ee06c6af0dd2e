"""Moves returned MW between their right and the auction that offers them."""

from collections.abc import Sequence

from app.db.tables.auctions import Auction
from app.db.tables.returns import Return
from app.db.tables.rights import Right
from app.domain.auctions import Reduction
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.rights import EntryKind, cheapest, pro_rata
from app.domain.series import Series
from app.domain.text import Text
from app.usecases.capacity import ledger
from app.usecases.capacity.ledger import Movement
from app.usecases.cuts import cutting
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.rights import rights


def offer_with(auction: Auction, returned_mw: int) -> tuple[list[int] | None, list[Reduction]]:
    """Its ATC and its reduction periods, if this much were returned. A return is flat."""
    more_mw = returned_mw - (auction.returned_mw or 0)
    atc_mw = [max(mw + more_mw, 0) for mw in auction.atc_mw] if auction.atc_mw else None
    periods = auction.announced_reductions
    return atc_mw, [each._replace(atc_mw=max(each.atc_mw + more_mw, 0)) for each in periods]


def change_offer(tx: Tx, auction: Auction, more_mw: int) -> None:
    returned_mw = (auction.returned_mw or 0) + more_mw
    auction.atc_mw, reductions = offer_with(auction, returned_mw)
    auction.announce_reductions(reductions)
    auction.returned_mw = returned_mw or None
    tx.audit("auction.atc_set", auction.code, atc_mw=auction.atc_mw, returned_mw=returned_mw)


def given_back(tx: Tx, right: Right, auction: Auction, hours: Window, mw: int) -> Movement:
    """The movement that gives a right returned MW back, except in its annulled hours."""
    voided = right.auction.voided
    hours = hours.part(hours.start, voided.start) if voided else hours
    entries = rights.with_entries(tx, [right], hours)[0].entries
    returned = [
        each.lot.negated() for each in entries if each.is_return and each.reference == auction.code
    ]
    lots = cheapest(returned, Series.constant(hours, mw)) if hours else []
    return Movement(right, EntryKind.GIVEN_BACK, lots, auction.code)


def record_giving_back(
    tx: Tx, auction: Auction, hours: Window, movements: Sequence[Movement]
) -> None:
    """Write the movements, and apply any curtailment that the returned MW have missed."""
    ledger.record(tx, "rights.given_back", auction.code, movements)
    cutting.cut_what_came_back(tx, auction.direction, hours, {each.right.id for each in movements})


def _notices_in_force(tx: Tx, auction: Auction) -> Sequence[Return]:
    notices = Return.in_force(Return.auction_id == auction.id).where(Return.mw > 0)
    return tx.session.scalars(notices.order_by(Return.id)).all()


def give_back_what_was_not_offered(tx: Tx, auction: Auction) -> None:
    """At publication, give back pro rata the returned MW that the ATC had no room for."""
    (offered_mw, *_), hours = auction.offer.atc_mw, auction.product.delivery
    if (excess_mw := (auction.returned_mw or 0) - offered_mw) <= 0:
        return
    returns, movements = _notices_in_force(tx, auction), []
    for each, mw in zip(returns, pro_rata([each.mw for each in returns], excess_mw), strict=True):
        if not mw:
            continue
        left = Return(
            right_id=each.right_id, auction_id=auction.id, mw=each.mw - mw, noticed_at=tx.now
        )
        tx.audit("return.lowered", each.right.cai, [left], auction=auction.code, mw=left.mw)
        movements.append(given_back(tx, each.right, auction, hours, mw))
        body = Text(
            "The line left no room to offer {mw} MW of your return, so {cai} holds them again. "
            "Where a curtailment cuts them, they are compensated.",
            mw=mw,
            cai=each.right.cai,
        )
        subject = Text("Your return into {code}", code=auction.code)
        messages.tell(tx, [each.right.participant_id], Topic.TRANSFER, subject, body)
    auction.returned_mw = offered_mw or None
    record_giving_back(tx, auction, hours, movements)


def give_back(tx: Tx, auction: Auction, hours: Window) -> None:
    """Give back, for these hours, the MW returned into a cancelled or annulled auction."""
    if not auction.returned_mw:
        return
    returns = _notices_in_force(tx, auction)
    movements = [given_back(tx, each.right, auction, hours, each.mw) for each in returns]
    record_giving_back(tx, auction, hours, movements)
    for each, movement in zip(returns, movements, strict=True):
        if movement.lots:
            _tell_of_giving_back(tx, each, hours)


def _tell_of_giving_back(tx: Tx, notice: Return, hours: Window) -> None:
    right = notice.right
    subject = Text("Your return into {code} is given back", code=notice.auction.code)
    body = Text(
        "The auction does not stand, so {cai} holds the {mw} MW again from {start}. They earn "
        "nothing from it then, and can be nominated or transferred.",
        cai=right.cai,
        mw=notice.mw,
        start=local_text(hours.start),
    )
    messages.tell(tx, [right.participant_id], Topic.TRANSFER, subject, body)
