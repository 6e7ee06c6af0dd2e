"""How far each document's report has got, and the state of the outbox."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select

from app.db.tables.billing import Invoice
from app.db.tables.tax import NavReport
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.invoices import Kind
from app.domain.nav import UNDER_WAY, Remark, ReportStatus
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query, real_time
from app.usecases.tax import contents, turns

_LATE_AFTER = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class ReportView:
    """A document has no `report` if its XML was never stored."""

    invoice: Invoice
    report: NavReport | None
    # The document before it in its chain, while that is not done.
    waits_for: Invoice | None
    can_be_sent: bool

    @property
    def status(self) -> ReportStatus:
        return self.report.status if self.report else ReportStatus.NOT_SENT

    @property
    def remarks(self) -> list[Remark]:
        return [Remark(*each) for each in (self.report and self.report.remarks) or ()]


class NavBacklog(NamedTuple):
    """The part of the outbox that may need finance's attention."""

    waiting: int
    # The waiting reports that have not moved for an hour.
    late: int
    rejected: int
    last_error: Text | None


class NavOutbox(NamedTuple):
    configured: bool
    switched_on_at: datetime | None
    waiting: int
    late: int
    rejected: int
    not_sent: int
    last_error: Text | None


def is_negative_original(invoice: Invoice) -> bool:
    """Compensation for a bought right, from before that had a series of its own."""
    return invoice.kind is Kind.CREDIT_NOTE and invoice.original_id is None


def issued_in(period: Period | None) -> Select[Invoice]:
    statement = (
        select(Invoice)
        .outerjoin(NavReport, NavReport.invoice_id == Invoice.id)
        .where(contents.is_reported())
    )
    if period:
        return statement.where(Invoice.issued_on.between(period.first_day, period.last_day))
    return statement


def has_status(status: ReportStatus) -> ColumnElement[bool]:
    if status is ReportStatus.NOT_SENT:
        return (NavReport.status == status) | NavReport.status.is_(None)
    return NavReport.status == status


def set_status(report: NavReport, status: ReportStatus) -> None:
    report.status, report.changed_at = status, real_time()


def _views(tx: Tx, invoices: Sequence[Invoice]) -> list[ReportView]:
    own = select(NavReport).where(NavReport.invoice_id.in_([each.id for each in invoices]))
    stored = {each.invoice_id: each for each in tx.session.scalars(own)}
    is_on = turns.is_switched_on(tx)

    def view(invoice: Invoice) -> ReportView:
        report, waits_for = stored.get(invoice.id), None
        if report and report.after_id and report.status is ReportStatus.WAITING:
            is_done = tx.session.get_one(NavReport, report.after_id).status is ReportStatus.DONE
            waits_for = None if is_done else report.after
        is_idle = report is None or report.status.waits_for_finance
        can_be_sent = is_on and is_idle and not is_negative_original(invoice)
        return ReportView(invoice, report, waits_for, can_be_sent)

    return [view(each) for each in invoices]


def load(tx: Tx, invoice_id: int) -> ReportView:
    if (invoice := tx.session.get(Invoice, invoice_id)) is None:
        raise NotFound(Text("There is no invoice {id}.", id=invoice_id))
    contents.require_reported(invoice)
    return _views(tx, [invoice])[0]


@query(Permission.READ_BOOKS)
def get_report(tx: Tx, invoice_id: int) -> ReportView:
    return load(tx, invoice_id)


@query(Permission.READ_BOOKS)
def list_reports(
    tx: Tx, paging: Paging, period: Period | None = None, status: str | None = None
) -> Page[ReportView]:
    """The status `open` is all that is under way, or rejected."""
    statement = issued_in(period).order_by(Invoice.id.desc())
    if status == "open":
        statement = statement.where(NavReport.status.in_((*UNDER_WAY, ReportStatus.REJECTED)))
    elif status:
        statement = statement.where(has_status(ReportStatus(status)))
    page = page_of(tx, statement, paging, Invoice.number, Invoice.issued_on)
    return Page(_views(tx, page.items), page.number, page.has_next)


def _count(tx: Tx, condition: ColumnElement[bool]) -> int:
    return tx.session.scalars(select(func.count(NavReport.invoice_id)).where(condition)).one()


def _backlog(tx: Tx) -> NavBacklog:
    server, row = tx.service.settings.nav, turns.connection(tx)
    error = row.error if row else None
    if server:
        error = server.obstacle(sandbox=tx.installation.sandbox) or error
    elif row:
        error = Text("Reporting was switched on, but this server lacks NAV's settings.")
    is_under_way = NavReport.status.in_(UNDER_WAY)
    return NavBacklog(
        waiting=_count(tx, is_under_way),
        late=_count(tx, is_under_way & (NavReport.changed_at < real_time() - _LATE_AFTER)),
        rejected=_count(tx, has_status(ReportStatus.REJECTED)),
        last_error=error,
    )


@query(Permission.READ_BOOKS)
def get_nav_backlog(tx: Tx) -> NavBacklog:
    """Unlike the whole outbox, this does not count through every document ever issued."""
    return _backlog(tx)


@query(Permission.READ_BOOKS)
def get_nav_outbox(tx: Tx) -> NavOutbox:
    row, unsent = turns.connection(tx), issued_in(None).where(has_status(ReportStatus.NOT_SENT))
    return NavOutbox(
        configured=turns.is_switched_on(tx),
        switched_on_at=row.switched_on_at if row else None,
        not_sent=tx.session.scalars(unsent.with_only_columns(func.count(Invoice.id))).one(),
        **_backlog(tx)._asdict(),
    )
