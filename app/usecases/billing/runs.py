"""The billing run. Each document has its own transaction, so one held back stops no other."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import TypedDict

from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.invoices import Document
from app.domain.periods import at
from app.domain.text import Text
from app.usecases.billing import charges, credits, interest, issuing
from app.usecases.billing.issuing import Job
from app.usecases.frame.service import Call, Tx, command, process, query, reading


class HeldBack(TypedDict):
    participant: str
    code: str
    detail: Text


class BillingRun(TypedDict):
    issued: list[int]
    held_back: list[HeldBack]


@dataclass(frozen=True, slots=True)
class Due:
    """A document as it would be issued now, or why it cannot be."""

    key: str
    participant: Participant
    document: Document | None = None
    obstacle: Conflict | None = None


def _jobs(tx: Tx, participant_id: int | None = None) -> list[Job]:
    """Credit notes come first, so that the day's invoices can be netted against them."""
    sources = (credits.jobs, charges.jobs, interest.jobs)
    return [job for source in sources for job in source(tx, participant_id)]


def _due(tx: Tx) -> list[Due]:
    due = []
    for job in _jobs(tx):
        try:
            draft = job.draft()
            due.append(Due(job.key, job.participant, issuing.compose(tx, draft) if draft else None))
        except Conflict as obstacle:
            due.append(Due(job.key, job.participant, obstacle=obstacle))
    return due


@query(Permission.READ_BOOKS)
def preview_billing(tx: Tx, day: date | None = None) -> list[Due]:
    """What a run would issue now or, as things stand, on a later day."""
    if day and day > tx.today:
        tx.now = at(day)
    return [each for each in _due(tx) if each.document or each.obstacle]


@command(Permission.BILL)
def _issue(tx: Tx, participant_id: int, key: str) -> int | None:
    """Another run may have done the job since it was found due."""
    for job in _jobs(tx, participant_id):
        if job.key == key:
            draft = job.draft()
            invoice = issuing.issue(tx, draft) if draft else None
            job.finish(invoice)
            return invoice.id if invoice else None
    return None


@process(Permission.BILL)
def run_billing(call: Call) -> BillingRun:
    """Goes on until nothing more is due, since a credit note waits for the invoice it corrects."""
    issued: list[int] = []
    tried: set[str] = set()
    while True:
        with reading(call) as tx:
            due = _due(tx)
        ready = [each for each in due if not each.obstacle and each.key not in tried]
        if not ready:
            break
        for each in ready:
            tried.add(each.key)
            with suppress(Conflict):  # the next round finds the obstacle, and reports it
                if invoice_id := _issue(call, each.participant.id, each.key):
                    issued.append(invoice_id)
    held_back: list[HeldBack] = [
        {
            "participant": each.participant.eic,
            "code": each.obstacle.code,
            "detail": each.obstacle.detail,
        }
        for each in due
        if each.obstacle
    ]
    return {"issued": issued, "held_back": held_back}
