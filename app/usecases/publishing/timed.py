"""Takes each auction through the next step of its life cycle."""

from datetime import datetime

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.life_cycle import UNFINISHED, Hold, Stage, Step
from app.domain.periods import local_text
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.bidding import gate
from app.usecases.capacity import positions, proposals
from app.usecases.frame.service import Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.publishing import publishing
from app.usecases.running import changes, clearing, offers


def _job(code: str) -> Job:
    return Job(
        code, lambda call: _advance(call, code), lambda call, why: _note_failure(call, code, why)
    )


def _due_auctions(tx: Tx) -> list[Job]:
    """A job for each auction with a step to take, the oldest gate first."""
    begun = (Auction.closes_at <= tx.now) | (Auction.atc_mw.is_(None) & (Auction.atc_at <= tx.now))
    found = select(Auction).where(Auction.stage.in_(UNFINISHED), begun)
    in_turn = sorted(tx.session.scalars(found), key=clearing.turn)
    return [_job(auction.code) for auction in in_turn if _has_step_to_take(tx, auction)]


def _has_step_to_take(tx: Tx, auction: Auction) -> bool:
    """An auction that waits for an NTC has none: that is the office's task."""
    if not auction.life_cycle.next_step(tx.now):
        return False  # This spares the queries about its gate.
    step = gate.life_cycle(tx, auction).next_step(tx.now)
    if step is Step.TAKE_PROPOSED_ATC:
        return not proposals.lacks_ntc(tx, auction.direction, auction.period)
    return step is not None


@command(Permission.RUN_AUCTIONS)
def _advance(tx: Tx, code: str) -> str | None:
    auction = auctions.load(tx, code)
    match gate.life_cycle(tx, auction).next_step(tx.now):
        case None:
            return None
        case Step.TAKE_PROPOSED_ATC:
            offers.take_proposal(tx, auction)
            auction.failure = None
            return f"{code} has its ATC" if auction.atc_mw else None
        case Step.CANCEL_FOR_NO_FALLBACK:
            reason = Text("There was no fallback by {gate}.", gate=local_text(auction.closes_at))
            changes.call_off(tx, auction, reason, routine=True)
        case Step.CANCEL_FOR_NO_ATC:
            reason = Text("No ATC was published before the gate.")
            changes.call_off(tx, auction, reason, routine=True)
        case Step.CLEAR:
            clearing.evaluate(tx, auction)
        case Step.HOLD_FOR_BEGUN_DELIVERY:
            return _hold(tx, auction, Hold.DELIVERY_BEGUN)
        case Step.PUBLISH:
            # Nobody reviews this result, so an offer that no longer fits is left to the office.
            position = positions.load(tx, auction.direction, auction.product.delivery)
            if position.shortage_if_published(auction.offer):
                return _hold(tx, auction, Hold.OVERSOLD)
            publishing.release(tx, auction, clearing.evaluated(tx, auction))
    return f"{code} is {auction.stage}"


def _hold(tx: Tx, auction: Auction, hold: Hold) -> str:
    auction.hold = hold
    tx.audit("auction.held", auction.code, hold=hold)
    return f"{auction.code} waits for the office: {hold}"


@command(Permission.RUN_AUCTIONS)
def _note_failure(tx: Tx, code: str, failure: Text) -> None:
    auction = auctions.load(tx, code)
    if str(auction.failure) != str(failure):
        tx.audit("auction.failed", code, failure=failure)
    auction.failure, auction.failed_at = failure, tx.now


def _next_moment(tx: Tx) -> datetime | None:
    pending = Auction.stage == Stage.PENDING
    gates = select(func.min(Auction.closes_at)).where(pending, Auction.closes_at > tx.now - GRACE)
    atcs = select(func.min(Auction.atc_at)).where(
        pending, Auction.atc_at > tx.now, Auction.atc_mw.is_(None)
    )
    closing = tx.session.scalar(gates)
    return min(filter(None, (closing and closing + GRACE, tx.session.scalar(atcs))), default=None)


AUCTIONS = TimedStep(_due_auctions, _next_moment)
