"""The office announces auctions, sets their ATC, moves their gates and cancels them."""

from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256

from sqlalchemy import select

from app.db.tables.auctions import Auction, RulebookText, Stage
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import Announcement, Dates, Direction, Hold, Reduction
from app.domain.capacity import Proposal
from app.domain.errors import Conflict, Invalid
from app.domain.messages import Topic
from app.domain.periods import Period, Timeframe, local_text
from app.rulebooks import loader
from app.usecases.auctions import auctions
from app.usecases.bidding import sheets
from app.usecases.borders.borders import (
    border_of,
    calendar_of,
    require_held,
    suitable_rulebook_text,
)
from app.usecases.capacity import capacity
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.participants import admissions


def rulebook_text_for(
    tx: Tx, direction: Direction, timeframe: Timeframe, chosen: str | None = None
) -> str:
    border = border_of(tx, direction)
    require_held(border, timeframe)
    return suitable_rulebook_text(tx, chosen or border.rulebooks[timeframe], timeframe)


def rivals(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> Sequence[Auction]:
    """Auctions of the same product, cancelled or not. A day has a daily or a shadow, never both."""
    same = [timeframe] if timeframe.long_term else [Timeframe.DAILY, Timeframe.SHADOW]
    found = auctions.overlapping(direction, period.first_day, period.last_day)
    return tx.session.scalars(found.where(Auction.timeframe.in_(same))).all()


def is_announced(tx: Tx, direction: Direction, timeframe: Timeframe, period: Period) -> bool:
    return any(a.stage is not Stage.CANCELLED for a in rivals(tx, direction, timeframe, period))


def create(tx: Tx, announcement: Announcement, rulebook_text: str, dates: Dates) -> Auction:
    direction, timeframe, period = (
        announcement.direction,
        announcement.timeframe,
        announcement.period,
    )
    earlier = rivals(tx, direction, timeframe, period)
    for rival in earlier:
        if rival.stage is not Stage.CANCELLED:
            detail = f"{rival.code} sells this capacity already, and it is never offered twice."
            raise Conflict("already_announced", detail)
    run = 1 + sum(rival.timeframe is timeframe for rival in earlier)
    auction = Auction(
        code=rules.auction_code(direction, timeframe, period, run),
        **direction._asdict(),
        timeframe=timeframe,
        first_day=period.first_day,
        last_day=period.last_day,
        rulebook_text=_stored_text(tx, rulebook_text),
        reduction_rows=_reduction_rows(announcement.reductions),
        **dates._asdict(),
    )
    tx.session.add(auction)
    tx.session.flush()
    tx.audit(
        "auction.announced",
        auction.code,
        rulebook=auction.rulebook.id,
        rulebook_sha256=auction.rulebook_text.sha256,
        reductions=auction.reduction_rows,
        **dates._asdict(),
    )
    return auction


def _stored_text(tx: Tx, text: str) -> RulebookText:
    digest = sha256(text.encode()).hexdigest()
    known = tx.session.scalar(select(RulebookText).where(RulebookText.sha256 == digest))
    return known or RulebookText(sha256=digest, text=text)


def _announce(tx: Tx, announcement: Announcement) -> Auction:
    direction = announcement.direction
    text = rulebook_text_for(tx, direction, announcement.timeframe, announcement.rulebook)
    rulebook = loader.parse(text)
    rules.check_reductions(announcement.reductions, rulebook, announcement.period)
    dates = rules.announced_dates(announcement, rulebook, calendar_of(tx, direction.border), tx.now)
    auction = create(tx, announcement, text, dates)
    if announcement.atc_mw is not None:
        _choose_atc(tx, auction, announcement.atc_mw, announcement.reason)
    elif dates.atc_at <= tx.now:
        take_proposal(tx, auction)
    return auction


@command(Permission.RUN_AUCTIONS)
def announce(tx: Tx, announcement: Announcement) -> str:
    """With no ATC, the auction takes the proposed one when its ATC is due."""
    return _announce(tx, announcement).code


@command(Permission.RUN_AUCTIONS)
def rerun(
    tx: Tx,
    code: str,
    closes_at: datetime,
    opens_at: datetime | None = None,
    atc_mw: Sequence[int] | None = None,
    reason: str | None = None,
) -> str:
    """A new auction for what a cancelled one offered. No bid carries over."""
    old = auctions.load(tx, code)
    if old.stage is not Stage.CANCELLED:
        raise Conflict("not_cancelled", "Only a cancelled auction is run again. Cancel it first.")
    announcement = Announcement(
        old.direction,
        old.timeframe,
        old.period,
        atc_mw=atc_mw or old.atc_mw,
        reason=reason or f"As in {old.code}",
        opens_at=opens_at,
        closes_at=closes_at,
        rulebook=old.rulebook.id,
        reductions=old.reductions,
    )
    new = _announce(tx, announcement)
    give_notice(
        tx, old, Topic.AUCTION, f"It is run again as {new.code}, until {local_text(closes_at)}."
    )
    return new.code


def note(tx: Tx, auction: Auction, text: str) -> None:
    """Add to the auction's public notices."""
    auction.notice_rows = [*auction.notice_rows, [tx.now.isoformat(), text]]


def give_notice(tx: Tx, auction: Auction, topic: Topic, text: str, subject: str = "") -> None:
    """Tell the public, and everyone who is admitted to the auction."""
    note(tx, auction, text)
    heading = f"{auction.code}: {subject or 'notice'}"
    told = admissions.admitted_ids(tx, auction)
    messages.tell(tx, told, topic, heading, text, auction_code=auction.code)


def require_before_gate(tx: Tx, auction: Auction, change: str) -> None:
    if auction.stage is not Stage.PENDING or auction.closes_at <= tx.now:
        state = "closed" if auction.stage is Stage.PENDING else auction.stage
        raise Conflict("auction_closed", f"{auction.code} is {state}, so {change}.")


@command(Permission.RUN_AUCTIONS)
def set_atc(
    tx: Tx,
    code: str,
    atc_mw: Sequence[int] | None = None,
    reason: str | None = None,
    reductions: Sequence[Reduction] | None = None,
) -> None:
    """Set or change the ATC before the gate. With none given, it is the proposed one."""
    auction = auctions.load(tx, code)
    require_before_gate(tx, auction, "its ATC is final")
    before = auction.atc_mw, auction.reductions
    if reductions is not None and sorted(reductions) != auction.reductions:
        _change_reductions(tx, auction, reductions, reason)
        if atc_mw is None and auction.atc_mw is None and auction.atc_at > tx.now:
            return
        atc_mw = atc_mw or (auction.atc_mw if auction.atc_overridden else None)
    chosen = atc_mw or capacity.propose_for(tx, auction).atc_mw
    if chosen is None:
        raise Invalid.at("atc_mw", "no_ntc", "Give the ATC, or enter an NTC for every hour first.")
    _choose_atc(tx, auction, chosen, reason)
    if before[0] is not None and before != (auction.atc_mw, auction.reductions):
        # No figures here: notices are public, and a shadow auction's ATC may not be.
        text = f"The ATC has changed. Reason: {reason}" if reason else "The ATC has been raised."
        give_notice(tx, auction, Topic.AUCTION, text, "the ATC has changed")
    capacity.recheck(tx, auction.direction, auction.period)


def _change_reductions(
    tx: Tx, auction: Auction, reductions: Sequence[Reduction], reason: str | None
) -> None:
    rules.check_reductions(reductions, auction.rulebook, auction.period)
    if auction.atc_mw is not None and not reason:
        raise Invalid.at("reason", "missing_value", "Changing reduction periods needs a reason.")
    auction.reduction_rows = _reduction_rows(reductions)
    tx.audit("auction.reductions_set", auction.code, reductions=reductions, reason=reason)


def _choose_atc(tx: Tx, auction: Auction, stated: Sequence[int], reason: str | None) -> None:
    atc_mw = rules.atc_per_interval(stated, auction.rulebook, auction.period)
    proposal = capacity.propose_for(tx, auction)
    if excess := proposal.first_excess(atc_mw):
        message = (
            f"Only {excess[1]} MW is free at {local_text(excess[0])}: the rest of the NTC is "
            "allocated, on offer or curtailed. Lower the ATC, or enter a higher NTC first."
        )
        raise Invalid.at("atc_mw", "offered_twice", message)
    if not reason and any(map(int.__lt__, atc_mw, auction.atc_mw or ())):
        raise Invalid.at("reason", "missing_value", "Lowering a published ATC needs a reason.")
    if not reason and proposal.atc_mw not in (None, atc_mw):
        raise Invalid.at("reason", "missing_value", "Say why this differs from the proposed ATC.")
    _fix_atc(tx, auction, atc_mw, proposal, reason)


def take_proposal(tx: Tx, auction: Auction) -> None:
    """Give an auction that has no ATC the proposed one, if there is an NTC to derive it from."""
    if auction.atc_mw is None:
        proposal = capacity.propose_for(tx, auction)
        if (atc_mw := proposal.atc_mw) is not None:
            _fix_atc(tx, auction, atc_mw, proposal, None)


def _fix_atc(
    tx: Tx, auction: Auction, atc_mw: list[int], proposal: Proposal, reason: str | None
) -> None:
    auction.atc_overridden, auction.atc_outdated = atc_mw != proposal.atc_mw, False
    if atc_mw == auction.atc_mw:
        return
    auction.atc_mw = atc_mw
    derivation = [{"from": start, **step._asdict()} for start, _, step in proposal.steps]
    tx.audit("auction.atc_set", auction.code, atc_mw=atc_mw, reason=reason, derivation=derivation)
    sheets.warn_of_voided_bids(tx, auction)


def shrink(
    tx: Tx, auction: Auction, atc_mw: list[int], reductions: Sequence[Reduction], reason: str
) -> None:
    """A curtailment lowers what an unfinished auction offers, even after its gate."""
    if auction.closes_at <= tx.now:
        auction.atc_at_gate_mw = auction.atc_at_gate_mw or auction.atc_mw
    auction.atc_mw, auction.reduction_rows = atc_mw, _reduction_rows(reductions)
    tx.audit("auction.atc_set", auction.code, atc_mw=atc_mw, reductions=reductions, reason=reason)
    text = f"A curtailment has lowered the capacity on offer. Reason: {reason}"
    give_notice(tx, auction, Topic.AUCTION, text, "the ATC has changed")
    if auction.closes_at > tx.now:
        sheets.warn_of_voided_bids(tx, auction)


def _reduction_rows(reductions: Sequence[Reduction]) -> list[list[object]]:
    return [[start.isoformat(), end.isoformat(), mw] for start, end, mw in sorted(reductions)]


@command(Permission.RUN_AUCTIONS)
def move_gate(
    tx: Tx, code: str, closes_at: datetime, reason: str, opens_at: datetime | None = None
) -> None:
    """Until the bids are opened. A gate that has passed can be moved too, which reopens it."""
    auction = auctions.load(tx, code)
    if auction.stage is not Stage.PENDING or auction.fallback_at:
        state = "closed by the fallback" if auction.stage is Stage.PENDING else auction.stage
        raise Conflict("auction_closed", f"{code} is {state}, so its gate is final.")
    if opens_at and opens_at != auction.opens_at:
        if auction.opens_at <= tx.now:
            raise Invalid.at("opens_at", "bad_dates", "It has opened already. Leave this empty.")
        auction.opens_at = max(opens_at, tx.now)
        if not auction.awaits_fallback:
            auction.atc_at = auction.opens_at
    rules.check_gate(closes_at, auction.opens_at, auction.period, tx.now)
    old, auction.closes_at = auction.closes_at, closes_at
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
    text = f"The gate has moved from {local_text(old)} to {local_text(closes_at)}. Reason: {reason}"
    give_notice(tx, auction, Topic.AUCTION, text, "the gate has moved")
    tx.audit(
        "auction.gate_moved", code, opens_at=auction.opens_at, closes_at=closes_at, reason=reason
    )


def call_off(tx: Tx, auction: Auction, reason: str, *, routine: bool = False) -> None:
    """Cancel, which voids the bids. A routine cancellation is told only to those who bid."""
    auction.stage, auction.finished_at = Stage.CANCELLED, tx.now
    auction.hold = auction.failure = None
    text = f"The auction is cancelled, and all its bids are void. Reason: {reason}"
    if routine:
        note(tx, auction, text)
        bidders = sheets.in_force_by_participant(tx, auction)
        subject = f"{auction.code}: cancelled"
        messages.tell(
            tx, bidders, Topic.AUCTION, subject, text, auction_code=auction.code, sealed=True
        )
    else:
        give_notice(tx, auction, Topic.AUCTION, text, "cancelled")
    tx.audit("auction.cancelled", auction.code, reason=reason)
    if auction.timeframe.long_term:
        capacity.recheck(tx, auction.direction, auction.period)


@command(Permission.RUN_AUCTIONS)
def cancel(tx: Tx, code: str, reason: str) -> None:
    auction = auctions.load(tx, code)
    if auction.stage is Stage.PUBLISHED:
        raise Conflict("already_published", f"{code} is published, and its rights are binding.")
    if auction.stage is not Stage.CANCELLED:
        # No longer the schedule's, so that it is never made again.
        auction.scheduled = False
        call_off(tx, auction, reason)
