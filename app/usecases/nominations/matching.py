"""Matching nominations against the neighbouring operator's schedule."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import TypedDict

from sqlalchemy import select

from app.db.bulk import Draft, Values
from app.db.tables.nominations import NeighbourSchedule, Nomination
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import Fault, Invalid, quoted
from app.domain.life_cycle import Stage
from app.domain.nominations import HourRow, NominationStatus
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.formats.schedules import read_schedule
from app.usecases.auctions import auctions
from app.usecases.borders.borders import border_named
from app.usecases.capacity import findings
from app.usecases.frame import bulk
from app.usecases.frame.planning import Prepared, noting_reads, planned
from app.usecases.frame.service import Call, Tx, staged
from app.usecases.nominations import nominations
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import DayUse, RightDay

# A day's MW with each partner, or under None where the neighbour names none.
_MwByPartner = dict[str | None, list[int]]


class Matching(TypedDict):
    days: list[str]
    mismatched: int
    warnings: list[Text]


def _nothing(right: Right, day: date) -> list[int]:
    return [0] * len(right.steps.on(day))


def _neighbour_mw_by_day(
    tx: Tx, border: str, rows: Sequence[HourRow]
) -> dict[RightDay, _MwByPartner]:
    named = tx.session.scalars(select(Right).where(Right.cai.in_({row.cai for row in rows})))
    known = {right.cai: right for right in named if right.direction.border == border}
    reported: dict[RightDay, _MwByPartner] = defaultdict(dict)
    faults = []
    for row in rows:
        right = known.get(row.cai)
        if right is None or not right.window.period.has(row.day):
            message = Text(
                "{cai} is no right on the {border} border on {day}.",
                cai=quoted(row.cai),
                border=border,
                day=row.day,
            )
            faults.append(Fault("unknown_cai", message, "cai", row.row))
        elif row.ends not in (None, right.direction.ends, right.direction.opposite.ends):
            faults.append(
                Fault("unknown_direction", Text("This is another border."), "from", row.row)
            )
        else:
            sign = -1 if row.ends == right.direction.opposite.ends else 1
            series = reported[right, row.day].setdefault(row.partner, _nothing(right, row.day))
            series[row.position - 1] += sign * row.mw
    if faults or not rows:
        raise Invalid(faults or [Fault("missing_value", Text("The schedule has no rows."))])
    return reported


@planned(Permission.RUN_AUCTIONS)
def match_schedule(
    tx: Tx, border: str, rows: Sequence[HourRow], complete: bool = False
) -> Prepared[Matching]:
    """In a `complete` schedule, a missing right has 0 MW."""
    draft = Draft(tx.session)
    with noting_reads(tx) as still_holds:
        border_named(tx, border)
        reported = _neighbour_mw_by_day(tx, border, rows)
        days = sorted({day for _, day in reported})
        if complete:
            for right, day in _nominated_on(tx, border, days):
                reported.setdefault((right, day), {None: _nothing(right, day)})
        before = usage.on_days(tx, reported)
        after = [_with_neighbour_mw(before[key], mw) for key, mw in reported.items()]
        draft.audit("schedule.matched", border, {NeighbourSchedule: list(map(_row, after))})
        mismatched = [use for use in after if use.status is NominationStatus.MISMATCHED]
        _tell_of_mismatches(tx, draft, mismatched)
        changed = [use for use in after if use.counted_mw != before[use.right, use.day].counted_mw]
        outdated = _outdated_atc_warnings(tx, changed)

    def carry_out(locked: Tx) -> Matching:
        bulk.store(locked, draft)
        excess = findings.excess_on(locked, [(use.right.direction, use.day) for use in changed])
        return {
            "days": [day.isoformat() for day in days],
            "mismatched": len(mismatched),
            "warnings": [*outdated, *dict.fromkeys(each.warning for each in excess)],
        }

    return Prepared(still_holds, carry_out)


@staged(Permission.RUN_AUCTIONS)
def match_table(call: Call, border: str, table: bytes, complete: bool = False) -> Matching:
    rows = read_schedule(table, partial(rights.steps_of, call))
    return match_schedule(call, border, rows, complete)


def _nominated_on(tx: Tx, border: str, days: Collection[date]) -> list[RightDay]:
    keys = select(Nomination.right_id, Nomination.day).join(Right)
    keys = keys.where(Right.on_border(border), Nomination.day.in_(days))
    nominated = select(Right).where(Right.id.in_(keys.with_only_columns(Nomination.right_id)))
    by_id = {right.id: right for right in tx.session.scalars(nominated.order_by(Right.id))}
    found = tx.session.execute(keys.distinct().order_by(Nomination.day, Nomination.right_id))
    return sorted(((by_id[key], day) for key, day in found), key=lambda k: (k[1], k[0].cai))


def _with_neighbour_mw(use: DayUse, mw: _MwByPartner) -> DayUse:
    total = [sum(hour) for hour in zip(*mw.values(), strict=True)]
    named = {partner: own for partner, own in mw.items() if partner is not None}
    return replace(use, neighbour_mw=total, neighbour_by_partner=None if None in mw else named)


def _row(use: DayUse) -> Values:
    return {
        "right_id": use.right.id,
        "day": use.day,
        "mw": use.neighbour_mw,
        "by_partner": use.neighbour_by_partner,
    }


def _tell_of_mismatches(tx: Tx, draft: Draft, mismatched: Sequence[DayUse]) -> None:
    lines = [
        Text(
            "{cai} on {day}: {counted_mw} of {nominated_mw} MWh count. "
            "The neighbour has {heard} MWh.",
            heard=use.window.mwh(use.neighbour_mw or ()),
            cai=use.right.cai,
            day=use.day,
            counted_mw=use.window.mwh(use.counted_mw),
            nominated_mw=use.window.mwh(use.nominated_mw),
        )
        for use in mismatched
    ]
    intro = Text("The neighbouring operator's schedule differs. The lower counts.")
    listed = list(zip(mismatched, lines, strict=True))
    nominations.tell_of(tx, draft, listed, Text("Nomination mismatched"), intro)


def _outdated_atc_warnings(tx: Tx, changed: Sequence[DayUse]) -> list[Text]:
    """The ATCs of shorter auctions that were derived from what counted before, either way."""
    affected: dict[Direction, set[tuple[date, Timeframe]]] = defaultdict(set)
    for use in changed:
        for way in (use.right.direction, use.right.direction.opposite):
            affected[way].add((use.day, use.right.auction.timeframe))
    codes = {
        auction.code
        for way, own in affected.items()
        for auction in tx.session.scalars(auctions.overlapping(way, min(own)[0], max(own)[0]))
        if not auction.timeframe.long_term
        and auction.atc_mw
        and auction.stage is not Stage.CANCELLED
        if any(day == auction.first_day and auction.timeframe.is_shorter_than(t) for day, t in own)
    }
    return [
        Text(
            "The ATC of {code} rests on the earlier figures. "
            "Check it, and curtail if too much is now in use.",
            code=code,
        )
        for code in sorted(codes)
    ]
