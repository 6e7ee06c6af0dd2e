"""Timed work. Every step checks again under the lock, so any number of processes may tick."""

import logging
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import func, select

from app.db.tables.billing import Invoice
from app.domain.access import TIMER, Permission
from app.domain.errors import Refusal, Unavailable
from app.domain.periods import DAY, at
from app.domain.text import Text
from app.usecases.frame.service import Call, Tx, process, reading
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.operations import billing_run
from app.usecases.payments import arrears
from app.usecases.publishing.timed import AUCTIONS
from app.usecases.running.timed import SCHEDULES
from app.usecases.transfers.transfers import LAPSES

log = logging.getLogger(__name__)


@dataclass(slots=True)
class TickOutcome:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


def _attempt(call: Call, job: Job, outcome: TickOutcome) -> None:
    """One failure must not hold up the rest. It is noted in words that reveal no bid."""
    try:
        if done := job.run(call):
            outcome.done.append(done)
        return
    except Unavailable:
        raise
    except Refusal as refusal:
        failure = refusal.text
    except Exception as error:
        log.exception("Timed work failed for %s", job.subject)
        failure = Text(
            "Timed work failed with {name}; the server's log has the details.",
            name=type(error).__name__,
        )
    outcome.failed.append(f"{job.subject}: {failure}")
    if job.note_failure:
        job.note_failure(call, failure)


def _bill(call: Call) -> str | None:
    """A document that is held back is no failure: finance sees it, with its reason."""
    issued = billing_run.run_billing(call)["issued"]
    return f"{len(issued)} documents issued" if issued else None


def _next_billing(tx: Tx) -> datetime | None:
    day = billing_run.next_billing_day(tx)
    return at(day) if day else None


def _due_reminders(tx: Tx) -> list[Job]:
    is_due = tx.session.scalar(select(arrears.unreminded(tx).exists()))
    return [Job("Reminders", arrears.remind_all)] if is_due else []


def _next_reminder(tx: Tx) -> datetime | None:
    unpaid = (Invoice.payable_by >= tx.today, Invoice.open_amount > 0)
    day = tx.session.scalar(select(func.min(Invoice.payable_by)).where(*unpaid))
    return at(day + DAY) if day else None


# In this order, since each step can make work for the next.
STEPS = (
    SCHEDULES,
    AUCTIONS,
    LAPSES,
    TimedStep(lambda _: [Job("Billing", _bill)], _next_billing),
    TimedStep(_due_reminders, _next_reminder),
)


@process(Permission.RUN_AUCTIONS)
def tick(call: Call) -> TickOutcome:
    """Do what is due. It only reads while nothing is."""
    outcome = TickOutcome()
    for step in STEPS:
        with reading(call) as tx:
            jobs = list(step.due(tx))
        for job in jobs:
            _attempt(call.by(TIMER), job, outcome)
    return outcome


def next_due(tx: Tx) -> datetime | None:
    """The next moment at which timed work may have something to do."""
    return min(filter(None, (step.next_moment(tx) for step in STEPS)), default=None)
