"""Overdue invoices: reminders, waiving a ban, and drawing on a deposit."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby

from sqlalchemy import Select, func, select

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.periods import DAY, at
from app.domain.receivables import State
from app.domain.text import Text
from app.usecases.billing import allocations, invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages
from app.usecases.payments import debts, deposits
from app.usecases.payments.debts import Arrear


@query(Permission.READ_ARREARS)
def list_arrears(
    tx: Tx, paging: Paging, participant: str | None = None, border: str | None = None
) -> Page[Arrear]:
    wanted = InvoiceFilter(participant, border, status=State.OVERDUE)
    oldest_first = invoices.filtered(tx, wanted).order_by(Invoice.payable_by, Invoice.id)
    page = page_of(
        tx, oldest_first, paging, Invoice.number, Invoice.payable_by, Invoice.open_amount
    )
    rulebooks = tx.service.shelf.rulebooks()
    return page.map(lambda invoice: debts.arrear_of(tx, invoice, rulebooks))


def _load_overdue(tx: Tx, invoice_id: int) -> Invoice:
    invoice = invoices.load(tx, invoice_id)
    if invoice.receivable.payment_state(tx.today) is not State.OVERDUE:
        raise Conflict("not_overdue", Text("{number} is not overdue.", number=invoice.number))
    return invoice


def _consequences(arrear: Arrear) -> Iterator[Text]:
    for day, bans in groupby(arrear.bans, key=lambda ban: ban.first_day):
        yield Text(
            "From {day} until it is paid, you cannot bid under {rulebooks}.",
            day=day,
            rulebooks=", ".join(ban.rulebook.id for ban in bans),
        )
    invoice = arrear.invoice
    if invoice.receivable.bars_nominations:
        yield Text(
            "You cannot nominate rights won under {rulebook} for any day before the working day "
            "after it is paid.",
            rulebook=invoice.rulebook.id,
        )
    if (day := arrear.forfeit_from) and not invoice.forfeited_at:
        yield Text("From {day} the office may take back your rights.", day=day)


def _remind(tx: Tx, invoice: Invoice) -> None:
    arrear = debts.arrear_of(tx, invoice, tx.service.shelf.rulebooks())
    lines = [
        Text(
            "{number} was due on {day}, and {amount} is unpaid.",
            number=invoice.number,
            day=invoice.payable_by,
            amount=invoice.currency.shown(invoice.open_amount),
        ),
        *_consequences(arrear),
    ]
    subject = Text("Reminder: {number} is overdue", number=invoice.number)
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, subject, Text.lines(lines))
    invoice.reminded_on = tx.today
    tx.audit("invoice.reminded", invoice.number)


@command(Permission.BILL)
def remind(tx: Tx, invoice_id: int) -> None:
    _remind(tx, _load_overdue(tx, invoice_id))


def _unreminded(tx: Tx) -> Select[Invoice]:
    return debts.overdue(tx).where(Invoice.reminded_on.is_(None))


@command(Permission.BILL)
def _remind_all(tx: Tx) -> str | None:
    """Each invoice gets one automatic reminder, on its first day overdue."""
    found: Sequence[Invoice] = tx.session.scalars(_unreminded(tx)).all()
    for invoice in found:
        _remind(tx, invoice)
    return f"{len(found)} reminders sent" if found else None


def _due_reminders(tx: Tx) -> list[Job]:
    is_due = tx.session.scalar(select(_unreminded(tx).exists()))
    return [Job("Reminders", _remind_all)] if is_due else []


def _next_reminder(tx: Tx) -> datetime | None:
    """When the next invoice that stays unpaid becomes overdue."""
    not_yet_overdue = (Invoice.open_amount > 0, Invoice.payable_by >= tx.today)
    due_on = tx.session.scalar(select(func.min(Invoice.payable_by)).where(*not_yet_overdue))
    return at(due_on + DAY) if due_on else None


REMINDERS = TimedStep(_due_reminders, _next_reminder)


@command(Permission.RUN_AUCTIONS)
def waive_ban(tx: Tx, invoice_id: int, reason: str) -> None:
    invoice = _load_overdue(tx, invoice_id)
    invoice.ban_waiver = reason
    body = Text(
        "{number} is still owed, but no longer bars you. Reason: {reason}",
        number=invoice.number,
        reason=reason,
    )
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, Text("Your ban is waived"), body)
    tx.audit("invoice.ban_waived", invoice.number, reason=reason)


@command(Permission.BILL)
def draw_deposit(tx: Tx, invoice_id: int) -> None:
    invoice = _load_overdue(tx, invoice_id)
    if not invoice.rulebook.participants.deposit_eur or invoice.currency is not Currency.EUR:
        raise Conflict(
            "no_deposit",
            Text("The rules of {number} allow no draw on a deposit.", number=invoice.number),
        )
    amount = min(invoice.open_amount, deposits.balance(tx, invoice.participant_id))
    if not amount:
        raise Conflict("deposit_too_small", Text("The deposit is empty."))
    note = Text("Drawn for {number}", number=invoice.number)
    deposits.book(tx, invoice.participant, -amount, tx.today, note)
    allocations.settle(tx, invoice, Use.FROM_DEPOSIT, amount, tx.today)
