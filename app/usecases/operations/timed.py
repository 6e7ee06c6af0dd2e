"""Timed work. Every step checks again under the lock, so any number of processes may tick."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.borders import Border
from app.db.tables.charges import Charge
from app.db.tables.curtailment import Compensation
from app.db.tables.transfers import Transfer
from app.domain.access import TIMER, Permission
from app.domain.auctions import GRACE, Hold
from app.domain.errors import Refusal, Unavailable
from app.domain.life_cycle import UNFINISHED, Stage, Step
from app.domain.periods import DAY, at, local_text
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

log = logging.getLogger(__name__)


@dataclass(slots=True)
class TickOutcome:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


def _due_auctions(tx: Tx) -> list[str]:
    begun = (Auction.closes_at <= tx.now) | (Auction.atc_mw.is_(None) & (Auction.atc_at <= tx.now))
    found = select(Auction).where(Auction.stage.in_(UNFINISHED), begun)
    return [
        auction.code
        for auction in tx.session.scalars(found.order_by(Auction.closes_at, Auction.id)).all()
        if (step := auction.life_cycle.next_step(tx.now))
        if not (
            step is Step.TAKE_PROPOSED_ATC
            and proposals.lacks_ntc(tx, auction.direction, auction.period)
        )
    ]


@command(Permission.RUN_AUCTIONS)
def _advance(tx: Tx, code: str) -> str | None:
    auction = auctions.load(tx, code)
    match auction.life_cycle.next_step(tx.now):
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
            if proposals.propose_for(tx, auction).shortage(auction.offer.atc_mw):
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
        codes = _due_auctions(tx)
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
