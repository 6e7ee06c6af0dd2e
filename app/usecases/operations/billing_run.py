"""The billing run, and the other use cases that need to know every source of billable items.

Each item has its own transaction, so one that is held back stops no other.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import TypedDict

from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.invoices import Document
from app.domain.periods import at
from app.domain.text import Text
from app.usecases.billing import corrections, interest, invoices, issuing
from app.usecases.billing.printing import Press
from app.usecases.billing.sources import BillableItem, PendingItem
from app.usecases.curtailment import credit_notes
from app.usecases.frame.service import Call, Tx, once, process, query, reading, staged
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.publishing import charges

# Credit notes come first, so that the day's invoices can be netted against them.
SOURCES = (credit_notes.SOURCE, charges.SOURCE, interest.SOURCE)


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


def _pending(tx: Tx, participant_id: int | None = None) -> list[PendingItem]:
    return [each for source in SOURCES for each in source.pending(tx, participant_id)]


def _items(tx: Tx, pending: PendingItem) -> list[BillableItem]:
    item = pending.describe()
    return issuing.split(tx, item) if item else []


def _due(tx: Tx) -> list[Due]:
    due = []
    for pending in _pending(tx):
        try:
            documents = [issuing.compose(tx, item) for item in _items(tx, pending)]
            nothing = Due(pending.key, pending.participant)
            due += [replace(nothing, document=each) for each in documents] or [nothing]
        except Conflict as obstacle:
            due.append(Due(pending.key, pending.participant, obstacle=obstacle))
    return due


@query(Permission.READ_BOOKS)
def preview_billing(tx: Tx, day: date | None = None) -> list[Due]:
    """What a run would issue now or, as things stand, on a later day."""
    if day and day > tx.today:
        tx.now = at(day)
    return [each for each in _due(tx) if each.document or each.obstacle]


def _issue(call: Call, participant_id: int, key: str) -> list[int]:
    """Another run may have billed the item since it was found due."""
    press = Press()

    def issue(tx: Tx) -> list[int]:
        for pending in _pending(tx, participant_id):
            if pending.key == key:
                issued = [issuing.issue(tx, item, press) for item in _items(tx, pending)]
                pending.mark_billed(issued[0] if issued else None)
                return [invoice.id for invoice in issued]
        return []

    return press.run(call, issue)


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
                issued += _issue(call, each.participant.id, each.key)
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


def _issue_due(call: Call) -> str | None:
    """A document that is held back is no failure: finance sees it, and why."""
    issued = run_billing(call)["issued"]
    return f"{len(issued)} documents issued" if issued else None


def _next_billing(tx: Tx) -> datetime | None:
    return min((at(day) for source in SOURCES if (day := source.next_day(tx))), default=None)


# The run finds out for itself what is due, and only reads while nothing is.
BILLING = TimedStep(lambda tx: [Job("Billing", _issue_due)], _next_billing)


@staged(Permission.BILL)
def correct_invoice(
    call: Call, invoice_id: int, reason: str, net: Decimal | None = None, reissue: bool = False
) -> int:
    """Lower a document by `net`, or cancel all that is left of it. Returns the credit note.

    With `reissue` the whole invoice is cancelled and replaced.
    """

    def correct(tx: Tx, press: Press) -> int:
        original = invoices.load(tx, invoice_id)
        note = corrections.correct(tx, original, reason, net, SOURCES, press, for_reissue=reissue)
        if reissue:
            corrections.reissue(tx, original, SOURCES, press)
        return note.id

    return _issue_once(call, correct)


@staged(Permission.BILL)
def reissue_invoice(call: Call, invoice_id: int) -> int:
    """Bill a cancelled invoice's lines again, to today's details."""

    def reissue(tx: Tx, press: Press) -> int:
        return corrections.reissue(tx, invoices.load(tx, invoice_id), SOURCES, press).id

    return _issue_once(call, reissue)


def _issue_once(call: Call, issue: Callable[[Tx, Press], int]) -> int:
    press = Press()
    return press.run(call, lambda tx: once(tx, call.retry, partial(issue, tx, press)))
