"""Reads the closed months, for every report that must respect them."""

from collections import defaultdict
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.books import ClosedReport, MonthClose
from app.domain.closing import Close, Closes
from app.formats.reports import Report


def load(session: Session) -> Closes:
    by_issuer: dict[str, list[Close]] = defaultdict(list)
    closed = select(MonthClose.issuer, MonthClose.month, MonthClose.last_entry)
    for issuer, month, last_entry in session.execute(closed.order_by(MonthClose.month)):
        by_issuer[issuer].append(Close(month, last_entry))
    return Closes(dict(by_issuer))


def stored_report(session: Session, issuer: str, month: date, name: str) -> Report | None:
    """A report as it read when its month was closed. `month` is the month's first day."""
    stored = select(ClosedReport).filter_by(issuer=issuer, month=month, name=name)
    found = session.scalar(stored)
    return Report.restored(name, found.content) if found else None


def debtor_names(session: Session, month: date, issuer: str | None) -> dict[str, str]:
    """Debtors' names by EIC, as a month's close stored them. The first close counts."""
    stored = select(ClosedReport).filter_by(month=month, name="statements")
    if issuer:
        stored = stored.filter_by(issuer=issuer)
    return {
        str(row["eic"]): str(row["participant"])
        for each in session.scalars(stored.order_by(ClosedReport.id.desc()))
        for row in Report.restored(each.name, each.content).records()
    }
