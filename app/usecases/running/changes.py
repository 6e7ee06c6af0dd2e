"""Moving an auction's gate, and cancelling it."""

from collections.abc import Collection
from datetime import datetime

from app.db.tables.auctions import Auction
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import Dates
from app.domain.errors import Invalid
from app.domain.life_cycle import Action, Hold, Stage
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.text import Text
from app.usecases.auctions import auctions, notices
from app.usecases.bidding import sheets
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.returns import returns


@command(Permission.RUN_AUCTIONS)
def move_gate(
    tx: Tx, code: str, closes_at: datetime, reason: str, opens_at: datetime | None = None
) -> None:
    """Move the gate of an auction that is not cleared. Moving one that has passed reopens it."""
    auction = auctions.load(tx, code)
    auction.life_cycle.require(Action.MOVE_GATE, tx.now)
    before = auction.dates
    if opens_at and opens_at != auction.opens_at:
        if auction.opens_at <= tx.now:
            raise Invalid.at(
                "opens_at", "bad_dates", Text("It has opened already. Leave this empty.")
            )
        auction.opens_at = max(opens_at, tx.now)
        if not auction.awaits_fallback:
            auction.atc_at = auction.opens_at
    rules.check_gate(closes_at, auction.opens_at, auction.period, tx.now)
    auction.closes_at = closes_at
    auction.scheduled = False
    if auction.hold is not Hold.OFFICE:
        auction.hold = None
    if auction.atc_at_gate_mw:
        auction.atc_at_gate_mw = None
        sheets.warn_of_voided_bids(tx, auction)
    auction.atc_at = min(auction.atc_at, closes_at)
    if auction.results_at < closes_at and not auction.awaits_fallback:
        calendar = calendar_of(tx, auction.direction.border)
        auction.results_at = rules.results_after(
            closes_at, auction.rulebook, auction.timeframe, calendar
        )
    tell_of_new_dates(tx, auction, before, reason)
    tx.audit(
        "auction.gate_moved", code, opens_at=auction.opens_at, closes_at=closes_at, reason=reason
    )


def tell_of_new_dates(tx: Tx, auction: Auction, before: Dates, reason: Text | str) -> None:
    """The notice is also what makes subscribed calendars take the new dates."""
    opening = Text("Bidding opens at {opening}.", opening=local_text(auction.opens_at))
    moved = Text(
        "The gate has moved from {old} to {closes_at}. Reason: {reason}",
        old=local_text(before.closes_at),
        closes_at=local_text(auction.closes_at),
        reason=reason,
    )
    subject = Text("the gate has moved")
    if auction.closes_at == before.closes_at:
        gate, subject = local_text(auction.closes_at), Text("notice")
        moved = Text("The gate stays at {gate}. Reason: {reason}", gate=gate, reason=reason)
    text = Text.lines([moved, opening if auction.opens_at != before.opens_at else None])
    notices.give_notice(tx, auction, Topic.AUCTION, text, subject)


def call_off(tx: Tx, auction: Auction, reason: Text | str, *, routine: bool = False) -> None:
    """Cancel, which voids the bids.

    A routine cancellation is told only to those who bid, unless it is the all-clear to a warning.
    """
    auction.stage, auction.finished_at = Stage.CANCELLED, tx.now
    auction.hold = auction.failure = None
    text = Text(
        "The auction is cancelled, and all its bids are void. Reason: {reason}", reason=reason
    )
    told: Collection[int] = ()
    if routine and not auction.warned_at:
        notices.note(tx, auction, text)
    else:
        told = notices.give_notice(tx, auction, Topic.AUCTION, text, Text("cancelled"))
    bidders = [each for each in sheets.in_force_by_participant(tx, auction) if each not in told]
    subject = Text("{code}: cancelled", code=auction.code)
    messages.tell(
        tx, bidders, Topic.AUCTION, subject, text, auction_code=auction.code, reveals_bids=True
    )
    tx.audit("auction.cancelled", auction.code, reason=reason)
    returns.give_back(tx, auction, auction.product.delivery)


@command(Permission.RUN_AUCTIONS)
def cancel(tx: Tx, code: str, reason: str) -> None:
    auction = auctions.load(tx, code)
    auction.life_cycle.require(Action.CANCEL, tx.now)
    if not auction.life_cycle.is_done(Action.CANCEL):
        # No longer the schedule's, so that it is never made again.
        auction.scheduled = False
        call_off(tx, auction, reason)
