"""Overdue invoices, and what they bar a participant from. No permission is checked here.

A ban comes from a rulebook, so it holds in the auctions and for the rights under that rulebook.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Select, bindparam, select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.rights import Right
from app.domain import arrears as rules
from app.domain.errors import Forbidden
from app.domain.invoices import Kind
from app.domain.periods import DAY
from app.domain.text import Text
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx

_LONGEST_BREAK = 14 * DAY
_OVERDUE_OF = select(Invoice).where(
    Invoice.participant_id.in_(bindparam("debtors", expanding=True)),
    Invoice.open_amount > 0,
    Invoice.payable_by < bindparam("day"),
)


@dataclass(frozen=True, slots=True)
class Arrear:
    invoice: Invoice
    days_late: int
    banned_from: date | None
    forfeit_from: date | None


def overdue(tx: Tx) -> Select[Invoice]:
    return select(Invoice).where(Invoice.overdue_on(tx.today))


def arrear_of(tx: Tx, invoice: Invoice) -> Arrear:
    """An unpaid interest notice has no consequences of its own."""
    late = (tx.today - invoice.payable_by).days
    if invoice.kind is not Kind.INVOICE:
        return Arrear(invoice, late, None, None)
    terms = (invoice.rulebook.arrears, invoice.payable_by, invoice.delivery)
    banned_from = None if invoice.ban_waiver else rules.ban_from(*terms)
    return Arrear(invoice, late, banned_from, rules.forfeit_from(*terms))


def overdue_of(tx: Tx, participant_ids: Sequence[int]) -> Sequence[Invoice]:
    return tx.session.scalars(_OVERDUE_OF, {"debtors": participant_ids, "day": tx.today}).all()


def bidding_obstacle(
    tx: Tx, unpaid: Iterable[Invoice], auction: Auction, day: date
) -> Forbidden | None:
    for invoice in (each for each in unpaid if each.payable_by < day):
        banned_from = arrear_of(tx, invoice).banned_from
        if banned_from and banned_from <= day and invoice.rulebook.id == auction.rulebook.id:
            detail = Text(
                "Invoice {number} was due on {payable_by}. You can bid again once it is paid "
                "({article}).",
                number=invoice.number,
                payable_by=invoice.payable_by,
                article=invoice.rulebook.article("bidding_ban"),
            )
            return Forbidden("in_arrears", detail)
    return None


def nomination_obstacle(tx: Tx, right: Right) -> Forbidden | None:
    rulebook = right.auction.rulebook
    if not rulebook.arrears.nomination_ban:
        return None
    late = select(Invoice).where(
        Invoice.participant_id == right.participant_id,
        Invoice.kind == Kind.INVOICE,
        Invoice.payable_by < tx.today,
        Invoice.ban_waiver.is_(None),
        (Invoice.open_amount > 0)
        | ((Invoice.paid_on > Invoice.payable_by) & (Invoice.paid_on > tx.today - _LONGEST_BREAK)),
    )
    calendar = calendar_of(tx, right.direction.border)
    for invoice in tx.session.scalars(late):
        is_lifted = invoice.paid_on and calendar.after(invoice.paid_on) <= tx.today
        if invoice.rulebook.id == rulebook.id and not is_lifted:
            detail = Text(
                "Invoice {number} was due on {payable_by}. You can nominate again from the "
                "working day after it is paid ({article}).",
                number=invoice.number,
                payable_by=invoice.payable_by,
                article=rulebook.article("nomination_ban"),
            )
            return Forbidden("in_arrears", detail)
    return None
