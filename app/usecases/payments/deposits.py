"""A participant's cash with the office. Some rulebooks ask for it, and it is collateral too."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import func, select

from app.db.tables.participants import Participant
from app.db.tables.payments import DepositEntry
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.participants import ParticipantStatus
from app.domain.periods import day_of
from app.domain.text import Text
from app.usecases.borders import offices
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, query
from app.usecases.messages import messages
from app.usecases.participants import participants

_RETURN_WITHIN_WORKING_DAYS = 7  # M6, Accounting


class Deposit(NamedTuple):
    balance: int
    return_by: date | None
    entries: Sequence[DepositEntry]

    def entry(self, entry_id: int) -> DepositEntry:
        if found := next((each for each in self.entries if each.id == entry_id), None):
            return found
        raise NotFound(Text("This deposit has no entry {id}.", id=entry_id))

    def can_undo(self, entry: DepositEntry) -> bool:
        is_undone = any(each.reverses_id == entry.id for each in self.entries)
        return not (is_undone or entry.reverses_id or entry.confirmed_by)


def balance(tx: Tx, participant_id: int, received_by: date = date.max) -> int:
    """In euro cents. With `received_by`, later receipts are left out, but no withdrawal is."""
    total = select(func.sum(DepositEntry.amount)).where(
        DepositEntry.participant_id == participant_id,
        DepositEntry.stands(),
        (DepositEntry.booked_on <= received_by) | (DepositEntry.amount < 0),
    )
    return max(int(tx.session.scalar(total) or 0), 0)


def return_due(tx: Tx, participant: Participant) -> date | None:
    if participant.status is ParticipantStatus.LEFT and balance(tx, participant.id):
        return calendar_of(tx).after(day_of(participant.status_at), _RETURN_WITHIN_WORKING_DAYS)
    return None


@query(Permission.READ_COMPANY)
def get_deposit(tx: Tx, eic: str) -> Deposit:
    return deposit_of(tx, participants.load(tx, eic))


def deposit_of(tx: Tx, participant: Participant) -> Deposit:
    entries = select(DepositEntry).where(DepositEntry.participant_id == participant.id)
    return Deposit(
        balance(tx, participant.id),
        return_due(tx, participant),
        tx.session.scalars(entries.order_by(DepositEntry.id)).all(),
    )


def _keeping_office(tx: Tx) -> str:
    """A participant has one deposit. The office whose rules ask for it keeps it, or the first."""
    asking = (each for each in tx.service.shelf.rulebooks() if each.participants.deposit_eur)
    known = offices.ids(tx)
    return next((each.billing.issuer for each in asking if each.billing.issuer in known), known[0])


def book(
    tx: Tx,
    participant: Participant,
    amount: int,
    booked_on: date,
    note: Text,
    by_bank: bool = False,
    reverses: DepositEntry | None = None,
    carried_over: bool | None = None,
) -> None:
    if booked_on > tx.today:
        raise Invalid.at(
            "booked_on", "future_date", Text("Give a day up to today, {today}.", today=tx.today)
        )
    left = balance(tx, participant.id) + amount
    if left < 0:
        held = Currency.EUR.shown(left - amount)
        raise Conflict("deposit_too_small", Text("The deposit holds only {amount}.", amount=held))
    entry = DepositEntry(
        participant_id=participant.id,
        amount=amount,
        booked_on=booked_on,
        note=str(note),
        note_text=note,
        by_bank=by_bank,
        carried_over=reverses.carried_over if reverses else carried_over,
        issuer=reverses.books_issuer if reverses else _keeping_office(tx),
        reverses_id=reverses.id if reverses else None,
    )
    tx.audit("deposit.booked", participant.eic, [entry], amount=amount)
    body = Text(
        "{note}: {amount} on {day}. Your deposit is now {balance}.",
        note=note,
        amount=Currency.EUR.shown(abs(amount)),
        day=booked_on,
        balance=Currency.EUR.shown(left),
    )
    messages.tell(tx, [participant.id], Topic.BILLING, Text("Your deposit has changed"), body)
