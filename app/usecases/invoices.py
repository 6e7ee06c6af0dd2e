"""Reading issued documents."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Select, select
from sqlalchemy.orm import undefer

from app.db.tables.billing import Invoice
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.periods import Period
from app.usecases.paging import Page, Paging, page_of
from app.usecases.service import Tx, query


@dataclass(frozen=True, slots=True)
class InvoiceFilter:
    """`period` goes by the day of issue."""

    participant: str | None = None
    border: str | None = None
    period: Period | None = None


def visible(tx: Tx) -> Select[Invoice]:
    if tx.actor.participant_id is None:
        return select(Invoice)
    return select(Invoice).where(Invoice.participant_id == tx.actor.participant_id)


def load(tx: Tx, invoice_id: int) -> Invoice:
    statement = visible(tx).where(Invoice.id == invoice_id).options(undefer("*"))
    if invoice := tx.session.scalar(statement):
        return invoice
    raise NotFound(f"invoice {invoice_id}")


def filtered(tx: Tx, wanted: InvoiceFilter) -> Select[Invoice]:
    statement = visible(tx)
    if wanted.participant:
        statement = statement.where(Invoice.participant.has(eic=wanted.participant))
    if wanted.border:
        statement = statement.where(Invoice.border == wanted.border)
    if wanted.period:
        statement = statement.where(
            Invoice.issued_on.between(wanted.period.first_day, wanted.period.last_day)
        )
    return statement


@query(Permission.READ_INVOICES)
def list_invoices(tx: Tx, wanted: InvoiceFilter, paging: Paging) -> Page[Invoice]:
    return page_of(tx, filtered(tx, wanted).order_by(Invoice.id.desc()), paging)


@query(Permission.READ_INVOICES)
def get_invoice(tx: Tx, invoice_id: int) -> Invoice:
    return load(tx, invoice_id)


@query(Permission.READ_INVOICES)
def get_invoices(tx: Tx, invoice_ids: Sequence[int]) -> Sequence[Invoice]:
    return tx.session.scalars(
        visible(tx).where(Invoice.id.in_(invoice_ids)).order_by(Invoice.id)
    ).all()
