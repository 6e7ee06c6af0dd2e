"""The billing run. Each invoice has its own transaction, so one held back stops no other."""

from collections.abc import Sequence
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.billing import Charge
from app.domain.access import Permission
from app.domain.billing import Unbilled, invoice_batches
from app.domain.errors import Conflict
from app.domain.invoices import Kind
from app.usecases import charges, issuing
from app.usecases.service import Call, Tx, command, process, reading


class HeldBack(TypedDict):
    participant: str
    code: str
    detail: str


class BillingRun(TypedDict):
    issued: list[int]
    held_back: list[HeldBack]


def _unbilled(charge: Charge) -> Unbilled:
    """Each long-term auction has its own invoices; a border's hourly ones share theirs."""
    auction = charge.right.auction
    rulebook = auction.rulebook
    product = (
        (rulebook.id, rulebook.billing, rulebook.currency) if rulebook.hourly else auction.code
    )
    return Unbilled(
        charge.id,
        (charge.right.participant_id, auction.direction.border, product),
        charge.bill_on,
        charge.amount,
        charge.carry_to,
        rulebook.billing.carry_below * 10**rulebook.currency.decimals,
    )


def due_batches(tx: Tx, participant_id: int | None = None) -> list[list[Charge]]:
    statement = select(Charge).where(Charge.invoice_id.is_(None), Charge.bill_on <= tx.today)
    if participant_id is not None:
        statement = statement.where(Charge.right.has(participant_id=participant_id))
    due = {charge.id: charge for charge in tx.session.scalars(statement)}
    batches = invoice_batches(map(_unbilled, due.values()), tx.today)
    return [sorted((due[key] for key in batch), key=_line_order) for batch in batches]


def _line_order(charge: Charge) -> tuple[object, ...]:
    return charge.first_day, charge.right.cai, charge.id


def draft_of(tx: Tx, batch: Sequence[Charge]) -> issuing.Draft:
    last = batch[-1]
    auction = last.right.auction
    schedule = charges.schedule_of(tx, auction)
    return issuing.Draft(
        kind=Kind.INVOICE,
        issuer=auction.rulebook.billing.issuer,
        participant=last.right.participant,
        border=auction.direction.border,
        currency=auction.rulebook.currency,
        supplied_on=schedule.supplied_on(last.last_day, last.carry_to, tx.today),
        due_on=schedule.due_on(last.terms, last.bill_on, tx.today),
        lines=[charges.line_of(charge) for charge in batch],
        annexes=charges.annexes_of(batch),
    )


@command(Permission.BILL)
def _issue(tx: Tx, participant_id: int, charge_id: int) -> int | None:
    """Another run may have billed the charge since it was found due."""
    for batch in due_batches(tx, participant_id):
        if any(charge.id == charge_id for charge in batch):
            invoice = issuing.issue(tx, draft_of(tx, batch))
            for charge in batch:
                charge.invoice_id = invoice.id
            return invoice.id
    return None


@process(Permission.BILL)
def run(call: Call) -> BillingRun:
    with reading(call) as tx:
        due = [batch[0] for batch in due_batches(tx)]
    outcome: BillingRun = {"issued": [], "held_back": []}
    for charge in due:
        buyer = charge.right.participant
        try:
            if invoice_id := _issue(call, buyer.id, charge.id):
                outcome["issued"].append(invoice_id)
        except Conflict as refusal:
            outcome["held_back"].append(
                {"participant": buyer.eic, "code": refusal.code, "detail": refusal.detail}
            )
    return outcome
