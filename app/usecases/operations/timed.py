"""Timed work. Every step checks again under the lock, so any number of processes may tick."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum
from functools import partial
from time import monotonic

from app.domain.access import TIMER, Permission
from app.domain.errors import Refusal, Unavailable
from app.domain.text import Text
from app.usecases.bidding.scheduled_drafts import SCHEDULED_DRAFTS
from app.usecases.credit.notices import COLLATERAL_NOTICES
from app.usecases.frame.service import Call, Tx, process, reading
from app.usecases.frame.steps import Job, LongJob, TimedStep
from app.usecases.nominations.confirmations import CONFIRMATIONS
from app.usecases.nominations.releases import RELEASES
from app.usecases.nominations.timed_defaults import DEFAULT_NOMINATIONS
from app.usecases.operations.billing_run import BILLING
from app.usecases.operations.pacing import pacing_of
from app.usecases.operations.rests import Rest
from app.usecases.participants.balance_groups import LAPSED_PROPOSALS
from app.usecases.payments.arrears import REMINDERS
from app.usecases.payments.incidents import INCIDENTS
from app.usecases.publishing.timed import AUCTIONS
from app.usecases.rights.documents import RIGHTS_DOCUMENTS
from app.usecases.running.timed import SCHEDULES
from app.usecases.transfers.transfers import LAPSES

log = logging.getLogger(__name__)


class Track(Enum):
    """Timed work that a server does side by side, the most urgent first."""

    AUCTIONS = "auctions"
    DEADLINES = "deadlines"
    BILLING = "billing"


@dataclass(slots=True)
class TickOutcome:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


# In this order, since each step can make work for the next. No step needs another track to be up
# to date: a ban, a forfeit and a deadline follow from the clock, and each job looks again under
# the lock. Reminders follow billing, since a new credit note can settle an overdue invoice.
STEPS = {
    Track.AUCTIONS: (SCHEDULES, AUCTIONS),
    Track.DEADLINES: (
        SCHEDULED_DRAFTS,
        DEFAULT_NOMINATIONS,
        CONFIRMATIONS,
        RELEASES,
        RIGHTS_DOCUMENTS,
        LAPSES,
        LAPSED_PROPOSALS,
    ),
    Track.BILLING: (BILLING, REMINDERS, INCIDENTS, COLLATERAL_NOTICES),
}
# How often a long job is interrupted for more urgent tracks, where they have no threads.
_GIVE_WAY_AFTER_SECONDS = 1


@process(Permission.RUN_AUCTIONS)
def tick(call: Call, track: Track | None = None) -> TickOutcome:
    """Do what is due on one track, or on all. If nothing is due, nothing is written."""
    outcome = TickOutcome()
    if track is None:
        _run_tracks(call, list(Track), outcome)
    elif track is Track.BILLING:
        _bill_unless_resting(call, outcome)
    else:
        _run_track(call, track, outcome)
    return outcome


def _run_tracks(call: Call, tracks: Sequence[Track], outcome: TickOutcome) -> None:
    for place, track in enumerate(tracks):
        more_urgent = partial(_run_tracks, call, tracks[:place], outcome)
        _run_track(call, track, outcome, _throttled(more_urgent))


def _throttled(work: Callable[[], None]) -> Callable[[], None]:
    last = monotonic()

    def run_if_due() -> None:
        nonlocal last
        if monotonic() - last >= _GIVE_WAY_AFTER_SECONDS:
            work()
            last = monotonic()

    return run_if_due


def _bill_unless_resting(call: Call, outcome: TickOutcome) -> None:
    """The next rest is fixed before the work starts, so that a write during the work ends it."""
    pacing = pacing_of(call.service)
    with reading(call) as tx:
        if current := pacing.billing_rest:
            pacing.billing_rest = current.continued(tx)
        if pacing.billing_rest:
            return
        rest = Rest.after(tx, STEPS[Track.BILLING])
    _run_track(call, Track.BILLING, outcome)
    if not (outcome.done or outcome.failed):
        pacing.billing_rest = rest


def _run_track(
    call: Call, track: Track, outcome: TickOutcome, give_way: Callable[[], None] = lambda: None
) -> None:
    steps = iter(STEPS[track])
    while jobs := _next_jobs(call, steps):
        with pacing_of(call.service).urgently() if track is Track.AUCTIONS else nullcontext():
            for job in jobs:
                _attempt(call.by(TIMER), job, outcome, give_way)


def _next_jobs(call: Call, steps: Iterator[TimedStep]) -> list[Job | LongJob]:
    """Those of the next step that has any. Idle steps share one read, and its calendars."""
    with reading(call) as tx:
        for step in steps:
            if jobs := list(step.due(tx)):
                return jobs
    return []


def _attempt(
    call: Call, job: Job | LongJob, outcome: TickOutcome, give_way: Callable[[], None]
) -> None:
    """One failure must not hold up the rest. It is noted in words that reveal no bid."""
    try:
        done = job.run(call) if isinstance(job, Job) else job.run(call, give_way)
        if done:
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
    if isinstance(job, Job) and job.note_failure:
        job.note_failure(call, failure)


def next_due(tx: Tx) -> datetime | None:
    """The next moment at which timed work may have something to do."""
    moments = (step.next_moment(tx) for steps in STEPS.values() for step in steps)
    return min(filter(None, moments), default=None)
