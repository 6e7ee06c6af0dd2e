"""Timed work. Every step checks again under the lock, so any number of processes may tick."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import UNFINISHED, Auction, Stage
from app.db.tables.billing import Invoice
from app.db.tables.borders import Border
from app.db.tables.charges import Charge
from app.db.tables.curtailment import Compensation
from app.db.tables.transfers import Transfer
from app.domain.access import TIMER, Permission
from app.domain.auctions import GRACE, Hold
from app.domain.errors import Refusal, Unavailable
from app.domain.periods import DAY, Timeframe, at, local_text
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.usecases.auctions import auctions
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import proposals
from app.usecases.frame.service import Call, Tx, command, process, reading
from app.usecases.operations import billing_run
from app.usecases.payments import arrears
from app.usecases.publishing import publishing
from app.usecases.running import changes, clearing, offers, planning
from app.usecases.transfers import transfers

_RETRY_FAILED_AFTER = timedelta(seconds=30)
_SHORT_TERM = (Timeframe.DAILY, Timeframe.SHADOW)
log = logging.getLogger(__name__)


@dataclass(slots=True)
class TickOutcome:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


def _due(tx: Tx) -> ColumnElement[bool]:
    pending, free = Auction.stage == Stage.PENDING, Auction.hold.is_(None)
    needs_atc = Auction.atc_mw.is_(None) & (Auction.atc_at <= tx.now) & (Auction.closes_at > tx.now)
    drained = Auction.drained_at.is_(None) | (Auction.drained_at <= tx.now - GRACE)
    lapsed = (Auction.timeframe == Timeframe.SHADOW) & Auction.fallback_at.is_(None)
    return (
        (pending & needs_atc)
        | (pending & free & drained & (Auction.closes_at <= tx.now - GRACE))
        | (pending & lapsed & (Auction.closes_at <= tx.now))
        | ((Auction.stage == Stage.CLEARED) & free & Auction.timeframe.in_(_SHORT_TERM))
    ) & (Auction.failure.is_(None) | (Auction.failed_at <= tx.now - _RETRY_FAILED_AFTER))


def _waits_for_ntc(tx: Tx, auction: Auction) -> bool:
    return auction.closes_at > tx.now and proposals.lacks_ntc(tx, auction.direction, auction.period)


def _reason_to_hold(tx: Tx, auction: Auction) -> Hold | None:
    """Nobody reviews a daily or shadow result, so it must not sell what cannot be used."""
    if auction.period.start <= tx.now:
        return Hold.DELIVERY_BEGUN
    return (
        Hold.OVERSOLD if proposals.propose_for(tx, auction).shortage(auction.offer.atc_mw) else None
    )


@command(Permission.RUN_AUCTIONS)
def _advance(tx: Tx, code: str) -> str | None:
    auction = tx.session.scalar(select(Auction).where(Auction.code == code, _due(tx)))
    if auction is None:
        return None
    if auction.closes_at > tx.now:
        offers.take_proposal(tx, auction)
        auction.failure = None
        return f"{code} has its ATC" if auction.atc_mw else None
    if auction.awaits_fallback:
        reason = Text(
            "There was no fallback by {closes_at}.", closes_at=local_text(auction.closes_at)
        )
        changes.call_off(tx, auction, reason, routine=True)
    elif auction.atc_mw is None:
        changes.call_off(tx, auction, Text("No ATC was published before the gate."), routine=True)
    elif auction.timeframe.long_term:
        clearing.evaluate(tx, auction)
    elif hold := _reason_to_hold(tx, auction):
        auction.hold = hold
        tx.audit("auction.held", code, hold=hold)
        return f"{code} waits for the office: {hold}"
    else:
        publishing.release(tx, auction, clearing.evaluated(tx, auction))
    return f"{code} is {auction.stage}"


@command(Permission.RUN_AUCTIONS)
def _note_failure(tx: Tx, code: str, failure: Text) -> None:
    auction = auctions.load(tx, code)
    if auction.failure != failure:
        tx.audit("auction.failed", code, failure=failure)
    auction.failure, auction.failed_at = failure, tx.now


@command(Permission.RUN_AUCTIONS)
def _extend_schedule(tx: Tx, country: str) -> str | None:
    created = planning.extend_schedule(tx, tx.session.get_one(Border, country))
    return f"{created} auctions announced on the {country} border" if created else None


def _attempt(report: TickOutcome, subject: str, step: Callable[[], str | None]) -> Text | None:
    """One failure must not hold up the rest. Returns it, in words that reveal no bid."""
    try:
        if done := step():
            report.done.append(done)
        return None
    except Unavailable:
        raise
    except Refusal as refusal:
        failure = refusal.text
    except Exception as error:
        log.exception("Timed work failed for %s", subject)
        failure = Text(
            "Timed work failed with {name}; the server's log has the details.",
            name=type(error).__name__,
        )
    report.failed.append(f"{subject}: {failure}")
    return failure


def _schedule_is_behind(tx: Tx, border: Border) -> bool:
    try:
        return bool(planning.days_to_schedule(tx, border))
    except Refusal:
        return True


@process(Permission.RUN_AUCTIONS)
def tick(call: Call) -> TickOutcome:
    """Do what is due, oldest gate first. It only reads while nothing is."""
    report = TickOutcome()
    with reading(call) as tx:
        behind = [border.country for border in all_borders(tx) if _schedule_is_behind(tx, border)]
    for country in behind:
        _attempt(
            report, f"The {country} schedule", partial(_extend_schedule, call.by(TIMER), country)
        )
    with reading(call) as tx:
        due = select(Auction).where(Auction.stage.in_(UNFINISHED), _due(tx))
        found = tx.session.scalars(due.order_by(Auction.closes_at, Auction.id)).all()
        codes = [auction.code for auction in found if not _waits_for_ntc(tx, auction)]
    for code in codes:
        if failure := _attempt(report, code, partial(_advance, call.by(TIMER), code)):
            _note_failure(call.by(TIMER), code, failure)
    _after_auctions(call, report)
    return report


def _after_auctions(call: Call, report: TickOutcome) -> None:
    with reading(call) as tx:
        lapses, reminders = (
            tx.session.scalar(select(due.exists()))
            for due in (transfers.overdue(tx), arrears.unreminded(tx))
        )
    if lapses:
        _attempt(report, "Transfers", partial(transfers.lapse, call.by(TIMER)))
    _attempt(report, "Billing", partial(_bill, call.by(TIMER)))
    if reminders:
        _attempt(report, "Reminders", partial(arrears.remind_all, call.by(TIMER)))


def _bill(call: Call) -> str | None:
    """A document that is held back is no failure: finance sees it, with its reason."""
    issued = billing_run.run_billing(call)["issued"]
    return f"{len(issued)} documents issued" if issued else None


def next_due(tx: Tx) -> datetime | None:
    """The next moment at which timed work may have something to do."""

    def first(column: Any, after: object, *conditions: ColumnElement[bool]) -> Any:
        return tx.session.scalar(select(func.min(column)).where(column > after, *conditions))

    pending, graced = Auction.stage == Stage.PENDING, tx.now - GRACE
    deadlines = (
        first(Auction.closes_at, graced, pending),
        first(Transfer.deadline, graced, Transfer.status == TransferStatus.PENDING),
    )
    unpaid = first(Invoice.payable_by, tx.today - DAY, Invoice.open_amount > 0)
    days = (
        first(Charge.bill_on, tx.today, Charge.unbilled()),
        first(Charge.carry_to, tx.today, Charge.unbilled()),
        first(Compensation.bill_on, tx.today, Compensation.credit_note_id.is_(None)),
        unpaid and unpaid + DAY,
        any(border.schedule for border in all_borders(tx)) and tx.today + DAY,
    )
    moments = (
        first(Auction.atc_at, tx.now, pending, Auction.atc_mw.is_(None)),
        *(deadline + GRACE for deadline in deadlines if deadline),
        *(at(day) for day in days if day),
    )
    return min(filter(None, moments), default=None)
