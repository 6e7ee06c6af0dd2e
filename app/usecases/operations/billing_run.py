"""The billing run, and the other use cases that need to know every source of billable items.

Each item has its own transaction, so one that is held back stops no other.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypedDict

from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.errors import Conflict
from app.domain.invoices import Document
from app.domain.periods import DAY, at
from app.domain.text import Text
from app.usecases.billing import corrections, interest, invoices, issuing, monthly_statements
from app.usecases.billing.printing import Press
from app.usecases.billing.sources import BillableItem, PendingItem
from app.usecases.curtailment import credit_notes
from app.usecases.frame.four_eyes import Proposal, four_eyes
from app.usecases.frame.service import Call, Tx, once, process, query, reading, staged, writing
from app.usecases.frame.steps import LongJob, TimedStep
from app.usecases.operations.pacing import Pacing, pacing_of
from app.usecases.participants import participants
from app.usecases.publishing import charges, voided_fees
from app.usecases.remuneration import documents, valuation

# What the office owes comes first, so that the day's invoices can be netted against it.
SOURCES = (
    credit_notes.SOURCE,
    documents.SOURCE,
    charges.SOURCE,
    voided_fees.SOURCE,
    interest.SOURCE,
)


class HeldBack(TypedDict):
    participant: str
    code: str
    detail: Text


class BillingRun(TypedDict):
    issued: list[int]
    held_back: list[HeldBack]
    statements: list[int]


@dataclass(frozen=True, slots=True)
class Due:
    """A document as it would be issued now, or why it cannot be."""

    key: str
    participant: Participant
    document: Document | None = None
    obstacle: Conflict | None = None


class _ItemToIssue(NamedTuple):
    """What identifies a pending item outside the transaction that found it."""

    key: str
    eic: str
    reload: Callable[[Tx], PendingItem | None]


def _pending(tx: Tx) -> list[PendingItem]:
    return [each for source in SOURCES for each in source.pending(tx)]


def _items(tx: Tx, pending: PendingItem) -> list[BillableItem]:
    item = pending.describe()
    return issuing.split(tx, item) if item else []


def _preview_of(tx: Tx, pending: PendingItem) -> list[Due]:
    """An item's documents, or its obstacle. The list is empty if nothing is owed after all."""
    try:
        documents = [issuing.compose(tx, item) for item in _items(tx, pending)]
    except Conflict as obstacle:
        return [Due(pending.key, pending.participant, obstacle=obstacle)]
    return [Due(pending.key, pending.participant, document) for document in documents]


@query(Permission.READ_BOOKS)
def preview_billing(tx: Tx, day: date | None = None) -> list[Due]:
    """What a run would issue now or, as things stand, on a later day."""
    if day and day > tx.today:
        tx.now = at(day + DAY) - timedelta.resolution
    return [each for pending in _pending(tx) for each in _preview_of(tx, pending)]


def _issue(call: Call, waiting: _ItemToIssue) -> list[int]:
    """Raises `Conflict` if it is held back. Another run may have billed it since it was found."""
    press = Press()
    with reading(call) as tx:
        if (pending := waiting.reload(tx)) is None:
            return []
        items = _items(tx, pending)
        first = issuing.draft(tx, items[0]) if items else None
    if first:
        press.prepare(first)

    def issue(tx: Tx) -> list[int]:
        if (pending := waiting.reload(tx)) is None:
            return []
        issued = [issuing.issue(tx, item, press) for item in _items(tx, pending)]
        pending.mark_billed(issued[0] if issued else None)
        return [invoice.id for invoice in issued]

    return press.run(call, issue)


def _held_back(eic: str, obstacle: Conflict) -> HeldBack:
    return {"participant": eic, "code": obstacle.code, "detail": obstacle.detail}


def _obstacle(tx: Tx, pending: PendingItem) -> Conflict | None:
    try:
        for item in _items(tx, pending):
            issuing.draft(tx, item)
    except Conflict as obstacle:
        return obstacle
    return None


def _split_off_held_back(call: Call) -> tuple[list[HeldBack], list[_ItemToIssue]]:
    """The pending items that are held back, up to the first that is not, and all from there on.

    A run that has nothing to issue then needs only this transaction, and renders nothing.
    """
    held_back: list[HeldBack] = []
    with reading(call) as tx:
        found = _pending(tx)
        for pending in found:
            if (obstacle := _obstacle(tx, pending)) is None:
                break
            held_back.append(_held_back(pending.participant.eic, obstacle))
        rest = found[len(held_back) :]
        return held_back, [
            _ItemToIssue(each.key, each.participant.eic, each.reload) for each in rest
        ]


def _pause(pacing: Pacing, give_way: Callable[[], None]) -> None:
    give_way()
    pacing.wait_for_urgent_work()


def _run(call: Call, give_way: Callable[[], None]) -> BillingRun:
    """Goes on until nothing more is due, since a credit note waits for the invoice it corrects."""
    pacing = pacing_of(call.service)
    issued: list[int] = []
    done: set[str] = set()
    with pacing.billing_run:
        valuation.value_what_is_due(call, partial(_pause, pacing, give_way))
        while True:
            done_before = len(done)
            held_back, to_try = _split_off_held_back(call)
            for each in to_try:
                _pause(pacing, give_way)
                try:
                    issued += _issue(call, each)
                    done.add(each.key)
                except Conflict as obstacle:
                    held_back.append(_held_back(each.eic, obstacle))
            if len(done) == done_before:
                statements = _issue_statements(call, held_back, give_way)
                return {"issued": issued, "held_back": held_back, "statements": statements}


def _issue_statements(
    call: Call, held_back: Sequence[HeldBack], give_way: Callable[[], None]
) -> list[int]:
    """A company's statement waits while one of its documents is held back, or may still come."""
    with reading(call) as tx:
        if valuation.due(tx):
            return []
        waiting = {participants.load(tx, each["participant"]).id for each in held_back}
        due = [each for each in monthly_statements.due(tx) if each.participant_id not in waiting]
    issued = []
    for account in due:
        give_way()
        with writing(call) as tx:
            issued.append(monthly_statements.issue(tx, account))
    return list(filter(None, issued))


@process(Permission.BILL)
def run_billing(call: Call) -> BillingRun:
    """Issue all that is due. It pauses while this process clears or publishes by the clock."""
    return _run(call, give_way=lambda: None)


def _issue_due(call: Call, give_way: Callable[[], None]) -> str | None:
    """A document that is held back is no failure: finance sees it, and why."""
    run = _run(call, give_way)
    count = len(run["issued"]) + len(run["statements"])
    return f"{count} documents issued" if count else None


def _next_billing(tx: Tx) -> datetime | None:
    days = [source.next_day(tx) for source in SOURCES] + [monthly_statements.next_day(tx)]
    moments = [at(day) for day in days if day]
    if final_at := charges.next_final(tx):
        moments.append(final_at)
    return min(moments, default=None)


# The job is always offered: the run finds what is due, and writes nothing if nothing is.
BILLING = TimedStep(lambda tx: [LongJob("Billing", _issue_due)], _next_billing)


def _propose_correction(
    tx: Tx, invoice_id: int, reason: str, net: Decimal | None = None, reissue: bool = False
) -> Proposal:
    original = invoices.load(tx, invoice_id)
    creditable, shown = invoices.creditable(tx, original), original.currency.shown
    credit = Text(
        "{name} is credited {amount}, without VAT. {left} is left to credit now.",
        name=original.participant.name,
        amount=shown(creditable.correction(net, for_reissue=reissue)),
        left=shown(creditable.left().net),
    )
    facts = [credit, Text("Reason: {reason}", reason=reason)]
    if reissue:
        facts.append(Text("The invoice is then issued again, to today's details."))
    return Proposal(Text("Issue a credit note for {number}", number=original.number), facts)


@four_eyes("correct_invoice", Duty.CREDIT_NOTES, _propose_correction)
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
