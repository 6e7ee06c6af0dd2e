"""Reads what has been worked out. A remuneration is the sum of its rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import lazyload, undefer

from app.db.tables.remuneration import Remuneration
from app.db.tables.rights import Right
from app.usecases.frame.service import Tx
from app.usecases.remuneration.claims import Key


@dataclass(slots=True)
class Total:
    """`waiting_days` are those of the last row, and `invoice_ids` hold None for a row to bill."""

    under_cap: bool
    claim: int = 0
    amount: int = 0
    mw_minutes: int = 0
    waiting_days: Sequence[str] = ()
    invoice_ids: list[int | None] = field(default_factory=list)


def on_border(border: str) -> ColumnElement[bool]:
    return Remuneration.right.has(Right.on_border(border))


def key_of(row: Remuneration) -> Key:
    return Key(row.right_id, row.cause, row.reference)


def totals(tx: Tx, *conditions: ColumnElement[bool]) -> dict[tuple[date, Key], Total]:
    """By month and key, without reading any interval."""
    wanted = select(Remuneration).where(*conditions).options(lazyload(Remuneration.right))
    found: dict[tuple[date, Key], Total] = {}
    for row in tx.session.scalars(wanted.order_by(Remuneration.id)):
        total = found.setdefault((row.month, key_of(row)), Total(row.under_cap))
        total.claim += row.claim
        total.amount += row.amount
        total.mw_minutes += row.mw_minutes
        total.waiting_days = row.waiting_days
        if not row.needless:
            total.invoice_ids.append(row.invoice_id)
    return found


def rows_by_key(tx: Tx, *conditions: ColumnElement[bool]) -> dict[Key, list[Remuneration]]:
    """With their intervals. The conditions must name one month."""
    wanted = select(Remuneration).where(*conditions).options(undefer(Remuneration.run_rows))
    found = defaultdict(list)
    for row in tx.session.scalars(wanted.order_by(Remuneration.id)):
        found[key_of(row)].append(row)
    return dict(found)
