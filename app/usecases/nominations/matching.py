"""Matching nominations against the neighbouring operator's schedule."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.nominations import NeighbourSchedule
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import Fault, Invalid, quoted
from app.domain.hours import Window
from app.domain.life_cycle import Stage
from app.domain.nominations import HourRow
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.borders import border_named
from app.usecases.capacity import findings
from app.usecases.frame.service import Tx, command
from app.usecases.nominations import nominations, uses
from app.usecases.rights.usage import DayUse

# A day's MW with each partner, or under None where the neighbour names none.
_MwByPartner = dict[str | None, list[int]]


class Matching(TypedDict):
    days: list[str]
    mismatched: int
    warnings: list[Text]


def _neighbour_mw_by_day(
    tx: Tx, border: str, rows: Sequence[HourRow]
) -> dict[tuple[Right, date], _MwByPartner]:
    named = tx.session.scalars(select(Right).where(Right.cai.in_({row.cai for row in rows})))
    known = {right.cai: right for right in named if right.direction.border == border}
    heard: dict[tuple[Right, date], _MwByPartner] = defaultdict(dict)
    faults = []
    for row in rows:
        right, day = known.get(row.cai), Period(row.day, row.day)
        if right is None or not right.start <= day.start < right.end:
            message = Text(
                "{cai} is no right on the {border} border on {day}.",
                cai=quoted(row.cai),
                border=border,
                day=row.day,
            )
            faults.append(Fault("unknown_cai", message, "cai", row.row))
        elif row.ends not in (None, right.direction, right.direction.opposite):
            faults.append(
                Fault("unknown_direction", Text("This is another border."), "from", row.row)
            )
        else:
            sign = -1 if row.ends == right.direction.opposite else 1
            series = heard[right, row.day].setdefault(row.partner, [0] * len(Window.of(day)))
            series[row.position - 1] += sign * row.mw
    if faults or not rows:
        raise Invalid(faults or [Fault("missing_value", Text("The schedule has no rows."))])
    return heard


@command(Permission.RUN_AUCTIONS)
def match_schedule(
    tx: Tx, border: str, rows: Sequence[HourRow], complete: bool = False
) -> Matching:
    """In a `complete` schedule, a missing right has 0 MW."""
    border_named(tx, border)
    heard = _neighbour_mw_by_day(tx, border, rows)
    if complete:
        for day in {day for _, day in heard}:
            for use in uses.day_uses(tx, Period(day, day), border):
                if use.by_partner:
                    heard.setdefault((use.right, day), {None: [0] * len(use.held_mw)})
    before = {key: uses.day_use(tx, *key).counted_mw for key in heard}
    stored = [
        NeighbourSchedule(
            right_id=right.id,
            day=day,
            mw=list(map(sum, zip(*by_partner.values(), strict=True))),
            by_partner=None if None in by_partner else by_partner,
        )
        for (right, day), by_partner in heard.items()
    ]
    tx.audit("schedule.matched", border, stored)
    after = [uses.day_use(tx, right, day) for right, day in heard]
    mismatched = [use for use in after if use.status == "mismatched"]
    _tell_of_mismatches(tx, mismatched)
    changed = [(u.right, u.day) for u in after if u.counted_mw != before[u.right, u.day]]
    affected = _both_ways(changed)
    excess = [
        each.warning
        for way, day in dict.fromkeys((right.direction, day) for right, day in changed)
        for each in findings.both_ways(tx, way, Window.of(Period(day, day)))
        if each.auction is None
    ]
    warnings = [*_outdated(tx, affected), *dict.fromkeys(excess)]
    days = sorted({day.isoformat() for _, day in heard})
    return {"days": days, "mismatched": len(mismatched), "warnings": warnings}


def _tell_of_mismatches(tx: Tx, mismatched: Sequence[DayUse]) -> None:
    lines = [
        Text(
            "{cai} on {day}: {counted_mw} of {nominated_mw} MWh count. "
            "The neighbour has {heard} MWh.",
            heard=sum(use.neighbour_mw or ()),
            cai=use.right.cai,
            day=use.day,
            counted_mw=sum(use.counted_mw),
            nominated_mw=sum(use.nominated_mw),
        )
        for use in mismatched
    ]
    intro = Text("The neighbouring operator's schedule differs. The lower counts.")
    listed = list(zip(mismatched, lines, strict=True))
    nominations.tell_of(tx, listed, Text("Nomination mismatched"), intro)


def _both_ways(changed: Sequence[tuple[Right, date]]) -> set[tuple[Direction, date]]:
    """The days and directions whose daily ATC rests on these rights' nominations."""
    long_term = (
        (right.direction, day) for right, day in changed if right.auction.timeframe.long_term
    )
    return {(way, day) for own, day in long_term for way in (own, own.opposite)}


def _outdated(tx: Tx, affected: set[tuple[Direction, date]]) -> list[Text]:
    """Daily ATCs that were derived from what counted before."""
    codes = {
        auction.code
        for way, day in affected
        for auction in tx.session.scalars(auctions.overlapping(way, day, day))
        if not auction.timeframe.long_term
        if auction.atc_mw and auction.stage is not Stage.CANCELLED
    }
    return [
        Text(
            "The ATC of {code} rests on the earlier figures. "
            "Check it, and curtail if too much is now in use.",
            code=code,
        )
        for code in sorted(codes)
    ]
