"""Loads a participant's late invoices, and asks `receivables` what they bar it from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from sqlalchemy import Select, bindparam, func, select

from app.db.tables.billing import Invoice
from app.db.tables.frame import AuditEntry
from app.domain import arrears, receivables
from app.domain.errors import Forbidden
from app.domain.periods import DAY, day_of
from app.domain.receivables import Ban, Receivable
from app.domain.rulebook import Rulebook
from app.usecases.billing import invoices
from app.usecases.billing.due_days import billing_calendar
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx

# No run of days off is longer, so an invoice that was paid before that bars nobody.
_LONGEST_BREAK = 14 * DAY
_OVERDUE_OF = select(Invoice).where(
    Invoice.participant_id.in_(bindparam("debtors", expanding=True)),
    Invoice.open_amount > 0,
    Invoice.payable_by < bindparam("day"),
)


@dataclass(frozen=True, slots=True)
class Arrear:
    """An overdue document, and the days from which it has consequences."""

    invoice: Invoice
    days_late: int
    banned_from: date | None
    bans: Sequence[Ban]
    forfeit_from: date | None
    incident_from: date | None


def overdue(tx: Tx) -> Select[Invoice]:
    return select(Invoice).where(Invoice.overdue_on(tx.today))


def arrear_of(tx: Tx, invoice: Invoice, rulebooks: Sequence[Rulebook]) -> Arrear:
    """`rulebooks` are those under which it may bring a ban, besides its own."""
    owed = invoice.receivable
    bans = receivables.bans(owed, rulebooks)
    days = (owed.forfeit_from, incident_from(tx, invoice))
    return Arrear(invoice, owed.days_overdue(tx.today), owed.banned_from, bans, *days)


def incident_from(tx: Tx, invoice: Invoice) -> date | None:
    """The day on which a document becomes a payment incident, counted from its first reminder."""
    if invoice.incident_on or not invoice.rulebook.arrears.incident_working_days:
        return invoice.incident_on
    numbers = [each.number for each in invoices.with_predecessors(tx, invoice)]
    reminders = (AuditEntry.subject.in_(numbers), AuditEntry.action == "invoice.reminded")
    first = tx.session.scalar(select(func.min(AuditEntry.at)).where(*reminders))
    noticed_on = max(day_of(first or tx.now), invoice.payable_by + DAY)
    calendar = billing_calendar(tx, invoice.rulebook, invoice.border).calendar
    return arrears.incident_from(invoice.rulebook.arrears, calendar, noticed_on)


def overdue_of(tx: Tx, participant_ids: Sequence[int]) -> Sequence[Invoice]:
    return tx.session.scalars(_OVERDUE_OF, {"debtors": participant_ids, "day": tx.today}).all()


def bidding_obstacle(unpaid: Iterable[Invoice], rulebook: Rulebook, day: date) -> Forbidden | None:
    return receivables.bidding_ban((each.receivable for each in unpaid), rulebook, day)


class NominationBans:
    """The late invoices of some rights' holders, loaded together when they are first needed."""

    def __init__(self, tx: Tx, participant_ids: Collection[int]) -> None:
        self._tx, self._participant_ids = tx, participant_ids

    @cached_property
    def _documents(self) -> dict[int, list[Receivable]]:
        today = self._tx.today
        unpaid_or_just_paid = select(Invoice).where(
            Invoice.participant_id.in_(self._participant_ids),
            Invoice.payable_by < today,
            (Invoice.open_amount > 0) | (Invoice.paid_on > today - _LONGEST_BREAK),
        )
        documents = defaultdict(list)
        for each in self._tx.session.scalars(unpaid_or_just_paid.order_by(Invoice.id)):
            documents[each.participant_id].append(each.receivable)
        return documents

    def obstacle(
        self, participant_id: int, rulebook: Rulebook, border: str, day: date
    ) -> Forbidden | None:
        """Why a right's holder may not nominate it for a delivery day, if there is a reason."""
        if not rulebook.arrears.nomination_ban:
            return None  # Most rulebooks have none, which saves the query.
        documents, calendar = self._documents[participant_id], calendar_of(self._tx, border)
        return receivables.nomination_ban(documents, rulebook, calendar, self._tx.today, day)
