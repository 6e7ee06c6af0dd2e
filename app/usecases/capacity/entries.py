"""The capacities that the office enters."""

from collections.abc import Sequence
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.capacity import CapacityEntry
from app.domain.access import Permission
from app.domain.capacity import Capacity
from app.domain.errors import Invalid
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.borders.borders import border_of
from app.usecases.capacity import findings, forecast
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query


class Entered(TypedDict):
    """`unexplained_fall` is the id of a fall of the forecast that still needs its reason."""

    count: int
    unexplained_fall: int | None
    warnings: list[Text]


@command(Permission.RUN_AUCTIONS)
def enter_capacities(tx: Tx, capacities: Sequence[Capacity], reason: str | None = None) -> Entered:
    """Later entries replace earlier ones where they overlap. No auction's ATC changes.

    The reason is published if the forecast falls. A lower NTC never waits for one.
    """
    if not capacities:
        raise Invalid.at("capacities", "missing_value", Text("Give at least one capacity."))
    directions = dict.fromkeys(capacity.direction for capacity in capacities)
    for direction in directions:
        border_of(tx, direction)
    before = forecast.figures_of(tx, directions)
    for capacity in capacities:
        stated = capacity._asdict()
        tx.session.add(
            CapacityEntry(**stated.pop("direction")._asdict(), **stated, entered_at=tx.now)
        )
    tx.audit("capacity.entered", "capacity", capacities=capacities, reason=reason)
    fall = forecast.note_falls(tx, before, reason)
    warnings: list[Text] = []
    for direction in directions:
        own = [each for each in capacities if each.direction == direction]
        start, end = min(each.start for each in own), max(each.end for each in own)
        warnings += [
            each.warning for each in findings.in_direction(tx, direction, Window(start, end))
        ]
    unexplained_fall = fall.id if fall and not reason else None
    return {"count": len(capacities), "unexplained_fall": unexplained_fall, "warnings": warnings}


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
