"""What `verify` checks about capacity."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from sqlalchemy import func, select

from app.db.chain import canonical
from app.db.tables.capacity import CapacityEntry
from app.db.tables.frame import AuditEntry
from app.db.tables.rights import LedgerEntry, Right
from app.domain.auctions import Direction
from app.domain.hours import Span, Window
from app.domain.periods import Period, Timeframe, day_of, local_text
from app.domain.rights import EntryKind
from app.domain.text import Text
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import positions
from app.usecases.frame.service import Tx


def oversold_by_a_write(tx: Tx) -> Iterator[str]:
    """Wherever rights exceed a direction, each write that added to them must have fitted then.

    An excess that a lower NTC or a changed matching caused later is the office's task, and no
    difference. Nor is one that was stored before this check existed.
    """
    for border in all_borders(tx):
        inward = border.both_ways[0]
        for month in _months_with_rights(tx, border.id):
            for position in positions.sold_both_ways(tx, inward, month):
                if excess := position.excess():
                    yield from _writes_to_blame(tx, position.direction, excess)


def _months_with_rights(tx: Tx, country: str) -> Iterator[Window]:
    whole = select(func.min(Right.start), func.max(Right.end)).where(Right.on_border(country))
    start, end = tx.session.execute(whole).one()
    while start is not None and start < end:
        month = Window.of(Period.of(Timeframe.MONTHLY, day_of(start)))
        yield month
        start = month.end


def _writes_to_blame(tx: Tx, direction: Direction, excess: list[Span]) -> Iterator[str]:
    window, entry = Window(excess[0].start, excess[-1].end), LedgerEntry
    writes = (
        select(entry.recorded_at, func.min(entry.audit_position), func.max(entry.audit_position))
        .join(Right)
        .where(Right.towards(direction))
        .where(entry.end > window.start, entry.start < window.end)
        .where(entry.audit_position > (tx.installation.capacity_checked_after or 0))
        # A cancellation gives returned MW back whether they fit or not.
        .where(entry.kind != EntryKind.GIVEN_BACK)
        # The entries of one transaction share their time, and are judged together.
        .group_by(entry.recorded_at)
        .having(func.max(entry.mw) > 0)
    )
    for moment, first, last in tx.session.execute(writes.order_by(entry.recorded_at)).all():
        grown = positions.grown_excess(tx.as_of(last, moment), direction, window, first - 1)
        for way, span in grown[:1]:
            yield (
                f"Audit entry {first} gave rights to {span.mw} MW more than {way} carried "
                f"at {local_text(span.start)}."
            )


def capacities_that_differ(tx: Tx) -> Iterator[Text]:
    """The audit chain has every capacity as it was entered. Their order decides which counts."""
    entries = select(AuditEntry.details).where(AuditEntry.action == "capacity.entered")
    entered = (
        row
        for details in tx.session.scalars(entries.order_by(AuditEntry.position))
        for row in json.loads(details)["capacities"]
    )
    stored = select(CapacityEntry).order_by(CapacityEntry.id).execution_options(yield_per=1000)
    for stated, row in zip_longest(entered, tx.session.scalars(stored)):
        if not (stated and row and _is_as_stated(row, stated)):
            yield Text("A capacity was added, changed or removed outside the service.")
            return


def _is_as_stated(row: CapacityEntry, stated: list[Any]) -> bool:
    """Whether a row equals its audit entry. Older entries name no border."""
    way = [row.source, row.sink, row.border][: len(stated[0])]
    figures = (row.start, row.end, row.ntc_mw, row.ttc_mw, row.trm_mw)
    return canonical([way, *figures]) == canonical(stated)
