"""Overdue invoices: reminders, waiving a ban, and drawing on a deposit."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal

from sqlalchemy import Select, func, select

from app.db.tables.billing import Invoice
from app.domain import reminders
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.periods import DAY, at
from app.domain.receivables import State
from app.domain.reminders import Consequences, OpenItem, Payee
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.usecases.billing import allocations, invoices
from app.usecases.billing.invoices import InvoiceFilter
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Call, Tx, command, process, query, reading, staged, writing
from app.usecases.frame.steps import LongJob, TimedStep
from app.usecases.issuers import issuers
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.payments import accounts, debts, deposits, incidents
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


def load_overdue(tx: Tx, invoice_id: int) -> Invoice:
    invoice = invoices.load(tx, invoice_id)
    if invoice.receivable.payment_state(tx.today) is not State.OVERDUE:
        raise Conflict("not_overdue", Text("{number} is not overdue.", number=invoice.number))
    return invoice


def _consequences(arrear: Arrear) -> Consequences:
    invoice = arrear.invoice
    return Consequences(
        [(ban.first_day, ban.rulebook.id) for ban in arrear.bans],
        invoice.rulebook.id if invoice.receivable.bars_nominations else None,
        None if invoice.forfeited_at else arrear.forfeit_from,
        arrear.incident_from,
    )


def _open_item(tx: Tx, invoice: Invoice, rulebooks: Sequence[Rulebook]) -> OpenItem:
    issuer = issuers.load(tx, invoice.issuer)
    payee = Payee(issuer.name, invoice.currency, issuer.account_in(invoice.currency).iban)
    item = OpenItem(invoice.number, payee, invoice.open_amount, invoice.payable_by)
    if not item.is_overdue(tx.today):
        return item
    return item._replace(consequences=_consequences(debts.arrear_of(tx, invoice, rulebooks)))


def _on_account(tx: Tx, participant_id: int) -> dict[str, Decimal]:
    held: dict[str, Decimal] = defaultdict(Decimal)
    for movement in accounts.movements(tx, participant_id):
        if movement.invoice_id is None:
            held[movement.currency] -= movement.amount
    return held


def _remind(tx: Tx, cause: Invoice) -> None:
    """One reminder to the debtor of an overdue document, of all that it has open."""
    unsettled = select(Invoice).where(
        Invoice.participant_id == cause.participant_id, Invoice.open_amount != 0
    )
    rulebooks = tx.service.shelf.rulebooks()
    items = {each: _open_item(tx, each, rulebooks) for each in tx.session.scalars(unsettled)}
    overdue = [invoice for invoice, item in items.items() if item.is_overdue(tx.today)]
    messages.tell(
        tx,
        [cause.participant_id],
        Topic.BILLING,
        reminders.subject(cause.number, len(overdue)),
        reminders.body([*items.values()], tx.today, _on_account(tx, cause.participant_id)),
        invoice_ids=[invoice.id for invoice in overdue],
    )
    for invoice in overdue:
        invoice.reminded_on = tx.today
        tx.audit("invoice.reminded", invoice.number)


def _remind_debtor(tx: Tx, overdue: Select[Invoice], participant_id: int) -> bool:
    """Remind a debtor if it has any of the `overdue` documents, and say whether it has."""
    own = overdue.where(Invoice.participant_id == participant_id)
    if oldest := tx.session.scalar(own.order_by(Invoice.payable_by, Invoice.id).limit(1)):
        _remind(tx, oldest)
    return oldest is not None


def _remind_each_debtor(
    call: Call, overdue: Callable[[Tx], Select[Invoice]], give_way: Callable[[], None]
) -> int:
    """Returns how many were reminded. A transaction for each keeps the lock short."""
    with reading(call) as tx:
        owing = overdue(tx).with_only_columns(Invoice.participant_id)
        debtors = dict.fromkeys(tx.session.scalars(owing.order_by(Invoice.payable_by, Invoice.id)))
    count = 0
    for participant_id in debtors:
        give_way()
        with writing(call) as tx:
            count += _remind_debtor(tx, overdue(tx), participant_id)
    return count


@command(Permission.BILL)
def remind(tx: Tx, invoice_id: int) -> None:
    _remind(tx, load_overdue(tx, invoice_id))


@staged(Permission.BILL)
def remind_debtors(call: Call, participant: str | None = None) -> int:
    """One debtor, or all that have had no reminder today. Returns how many were reminded."""
    return _remind_all(call) if participant is None else _remind_one(call, participant)


@command(Permission.BILL)
def _remind_one(tx: Tx, participant: str) -> int:
    debtor = participants.load(tx, participant)
    if not _remind_debtor(tx, debts.overdue(tx), debtor.id):
        raise Conflict("not_overdue", Text("{name} has nothing overdue.", name=debtor.name))
    return 1


@process(Permission.BILL)
def _remind_all(call: Call) -> int:
    return _remind_each_debtor(call, _not_reminded_today, give_way=lambda: None)


def _not_reminded_today(tx: Tx) -> Select[Invoice]:
    return debts.overdue(tx).where(Invoice.reminded_on.is_distinct_from(tx.today))


def _unreminded(tx: Tx) -> Select[Invoice]:
    return debts.overdue(tx).where(Invoice.reminded_on.is_(None))


def _remind_newly_overdue(call: Call, give_way: Callable[[], None]) -> str | None:
    """A debtor gets an automatic reminder on each day on which a document becomes overdue."""
    count = _remind_each_debtor(call, _unreminded, give_way)
    return f"{count} reminders sent" if count else None


def _due_reminders(tx: Tx) -> list[LongJob]:
    is_due = tx.session.scalar(select(_unreminded(tx).exists()))
    return [LongJob("Reminders", _remind_newly_overdue)] if is_due else []


def _next_reminder(tx: Tx) -> datetime | None:
    """When the next invoice that stays unpaid becomes overdue."""
    not_yet_overdue = (Invoice.open_amount > 0, Invoice.payable_by >= tx.today)
    due_on = tx.session.scalar(select(func.min(Invoice.payable_by)).where(*not_yet_overdue))
    return at(due_on + DAY) if due_on else None


REMINDERS = TimedStep(_due_reminders, _next_reminder)


@command(Permission.RUN_AUCTIONS)
def waive_ban(tx: Tx, invoice_id: int, reason: str) -> None:
    invoice = load_overdue(tx, invoice_id)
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
    invoice = load_overdue(tx, invoice_id)
    if not invoice.rulebook.participants.deposit_eur:
        incidents.require_incident(tx, invoice)
    if invoice.currency is not Currency.EUR:
        raise Conflict("no_deposit", Text("A deposit is kept in euros and cents."))
    amount = min(incidents.left_to_draw(tx, invoice), deposits.balance(tx, invoice.participant_id))
    if not amount:
        raise Conflict("deposit_too_small", Text("The deposit is empty."))
    note = Text("Drawn for {number}", number=invoice.number)
    deposits.book(tx, invoice.participant, -amount, tx.today, note)
    allocations.settle(tx, invoice, Use.FROM_DEPOSIT, amount, tx.today)
