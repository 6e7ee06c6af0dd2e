"""Notes which months of delivery must be worked out, or worked out again."""

from collections.abc import Collection, Iterable
from datetime import date

from sqlalchemy import ColumnElement, update

from app.db.tables.remuneration import RemuneratedMonth
from app.usecases.frame.service import Tx


def note_months(tx: Tx, border: str, months: Iterable[date]) -> None:
    """Mark months in which MW have begun or ceased to earn money."""
    for month in months:
        key = {"border": border, "month": month}
        row = tx.session.get(RemuneratedMonth, key) or RemuneratedMonth(**key, valued_entry=0)
        row.changed_entry = tx.installation.audit_position
        tx.session.add(row)


def note_new_terms(tx: Tx, borders: Collection[str], wanted: ColumnElement[bool]) -> None:
    """Mark months whose prices or terms have changed. One that earns nothing is left alone."""
    months = update(RemuneratedMonth).where(RemuneratedMonth.border.in_(borders), wanted)
    tx.session.execute(months.values(changed_entry=tx.installation.audit_position))
