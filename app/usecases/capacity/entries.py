"""The capacities that the office enters."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import TypedDict

from sqlalchemy import select

from app.db.bulk import Draft, Values
from app.db.tables.capacity import CapacityEntry
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.capacity import Capacity
from app.domain.errors import Invalid
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.borders.borders import in_use
from app.usecases.capacity import findings, forecast
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.planning import Prepared, noting_reads, planned
from app.usecases.frame.service import Tx, query


class Entered(TypedDict):
    """`unexplained_fall` is the id of a fall of the forecast that still needs its reason."""

    count: int
    unexplained_fall: int | None
    warnings: list[Text]


@planned(Permission.RUN_AUCTIONS)
def enter_capacities(
    tx: Tx, capacities: Sequence[Capacity], reason: str | None = None
) -> Prepared[Entered]:
    """Later entries replace earlier ones where they overlap. No auction's ATC changes.

    The reason is published if the forecast falls. A lower NTC never waits for one.
    """
    if not capacities:
        raise Invalid.at("capacities", "missing_value", Text("Give at least one capacity."))
    with noting_reads(tx) as still_holds:
        ways = {way: in_use(tx, way) for way in dict.fromkeys(e.direction for e in capacities)}
        capacities = [each._replace(direction=ways[each.direction]) for each in capacities]
        falls = forecast.falls_by(tx, capacities)
    draft, windows = Draft(tx.session), _windows(capacities)
    draft.audit("capacity.entered", "capacity", {}, capacities=capacities, reason=reason)

    def carry_out(locked: Tx) -> Entered:
        with in_bulk(locked) as bulk:
            bulk.take(draft)
            # `verify` goes by `entered_at`, so it is the time under the lock.
            for capacity in capacities:
                bulk.add(CapacityEntry, _row(capacity, locked.now))
        fall = forecast.note_falls(locked, falls, reason)
        found = (findings.in_direction(locked, way, window) for way, window in windows.items())
        return {
            "count": len(capacities),
            "unexplained_fall": fall.id if fall and not reason else None,
            "warnings": [each.warning for own in found for each in own],
        }

    return Prepared(still_holds, carry_out)


def _windows(capacities: Sequence[Capacity]) -> dict[Direction, Window]:
    """For each direction, from its first start to its last end."""
    by_direction = defaultdict(list)
    for each in capacities:
        by_direction[each.direction].append(each)
    return {way: Window.covering(own) for way, own in by_direction.items()}


def _row(capacity: Capacity, entered_at: datetime) -> Values:
    stated = capacity._asdict()
    return {**stated.pop("direction").columns, **stated, "entered_at": entered_at}


@query(Permission.REVIEW)
def list_capacities(
    tx: Tx, paging: Paging, border: str | None = None, period: Period | None = None
) -> Page[CapacityEntry]:
    entry = CapacityEntry
    statement = select(entry).order_by(entry.id.desc())
    if border:
        statement = statement.where(entry.on_border(border))
    if period:
        statement = statement.where(entry.end > period.start, entry.start < period.end)
    return page_of(tx, statement, paging, entry.source, entry.start, entry.ntc_mw, entry.entered_at)
