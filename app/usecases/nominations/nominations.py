"""Nominating rights, and matching nominations against the neighbouring operator's schedule."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.auctions import Stage
from app.db.tables.rights import Right
from app.db.tables.usage import NeighbourSchedule, Nomination
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import Conflict, Fault, Forbidden, Invalid, NotFound, quoted
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.nominations import Schedule, ScheduleRow
from app.domain.periods import DAY, Period, local_text
from app.formats import xml
from app.formats.entsoe.documents import SCHEDULE, Header, checked_header
from app.formats.entsoe.schedules import schedules_in
from app.formats.schedules import read_nominations
from app.formats.sheets.drafts import Upload
from app.usecases.auctions import auctions
from app.usecases.borders.borders import border_named, calendar_of
from app.usecases.capacity import capacity
from app.usecases.frame.service import Call, Tx, command, query, reading
from app.usecases.messages import messages
from app.usecases.nominations import partners
from app.usecases.participants import revisions
from app.usecases.payments import debts
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import DayUse

# A day's MW with each partner, or under None where the neighbour names none.
_Heard = dict[str | None, list[int]]


class Matching(TypedDict):
    mismatched: int
    warnings: list[str]


def _use(tx: Tx, right: Right, day: date) -> DayUse:
    if uses := usage.day_uses(tx, [right], Period(day, day)):
        return uses[0]
    raise Invalid.at("day", "outside_right", f"{right.cai} does not cover {day}.")


def _require_entitled(tx: Tx, use: DayUse) -> None:
    right, nominate_by = use.right, use.deadlines.nominate_by
    if not right.participant.brp_eic:
        detail = "Only a member of a balance group can nominate. Tell the office which yours is."
        raise Forbidden("balance_group_missing", detail)
    if obstacle := debts.nomination_obstacle(tx, right):
        raise obstacle
    if not use.is_open(tx.stamp):
        detail = f"The deadline for {right.cai} on {use.day} was {local_text(nominate_by)}."
        raise Conflict("deadline_passed", detail)


def _store(tx: Tx, use: DayUse, schedule: Schedule) -> None:
    right, day = use.right, use.day
    _require_entitled(tx, use)
    if schedule.ends not in (None, right.direction):
        raise Invalid.at(
            "from", "wrong_direction", f"The right {right.cai} is from {right.direction}."
        )
    count = len(use.held_mw)
    if len(schedule.mw) not in (1, count):
        message = (
            f"There are {len(schedule.mw)} values. Give one, or {count}: {day} has {count} hours."
        )
        raise Invalid.at("mw", "bad_value", message)
    mw = list(schedule.mw) * (count // len(schedule.mw))
    withdraws = not any(mw) and schedule.partner in use.by_partner
    partner = (
        schedule.partner if withdraws else partners.counterpart(tx, right, day, schedule.partner)
    )
    row = Nomination(right_id=right.id, day=day, partner=partner, mw=mw, received_at=tx.stamp)
    tx.audit("nomination.received", right.cai, [row], day=day)


def _excesses(use: DayUse, before_mw: Sequence[int]) -> list[Fault]:
    """A transfer or a cut can leave too much nominated. Lowering that in steps is no fault."""
    hours = zip(use.nominated_mw, use.held_mw, before_mw, strict=True)
    lowers = use.nominated_mw != before_mw and all(map(int.__le__, use.nominated_mw, before_mw))
    is_step = lowers and len(use.by_partner) > 1
    return [
        Fault(
            "above_held",
            f"From {local_text(start)} until {local_text(end)}, {mw} MW is nominated, "
            f"but {use.right.cai} holds {held}.",
            "mw",
        )
        for start, end, (mw, held, _) in Window.of(Period(use.day, use.day)).runs(hours)
        if mw > held and not is_step
    ]


@command(Permission.TRADE)
def nominate(tx: Tx, schedules: Sequence[Schedule], document: Header | None = None) -> None:
    """All or none. Each replaces the earlier one for its right, day and partner."""
    if document:
        subjects = [f"{each.cai} on {each.day} with {each.partner}" for each in schedules]
        revisions.register(tx, document, subjects)
    _nominate(tx, schedules)


@command(Permission.TRADE)
def nominate_in_full(tx: Tx, cais: Sequence[str], day: date) -> None:
    """All that each right holds on a day, with its only partner."""
    schedules = []
    for right in (rights.load(tx, cai) for cai in cais):
        partner = partners.counterpart(tx, right, day, None)
        schedules.append(Schedule(right.cai, day, _use(tx, right, day).room_for(partner), partner))
    _nominate(tx, schedules)


def _nominate(tx: Tx, schedules: Sequence[Schedule]) -> None:
    if not schedules:
        raise Invalid.at("mw", "missing_value", "Give at least one nomination.")
    before: dict[tuple[Right, date], list[int]] = {}
    for schedule in schedules:
        use = _use(tx, rights.load(tx, schedule.cai), schedule.day)
        before.setdefault((use.right, use.day), use.nominated_mw)
        _store(tx, use, schedule)
    uses = [_use(tx, right, day) for right, day in before]
    if faults := [fault for use in uses for fault in _excesses(use, before[use.right, use.day])]:
        raise Invalid(faults)
    lines = [f"{use.right.cai}, {use.day}: {sum(use.nominated_mw)} MWh" for use in uses]
    body = "\n".join([f"Received at {local_text(tx.stamp, precise=True)}.", *lines])
    messages.tell(tx, [tx.actor.company_id], Topic.NOMINATION, "Nomination received", body)


def submit(call: Call, upload: Upload) -> list[tuple[str, date]]:
    """Nominate from JSON or a file. Returns the rights and days that it named."""
    call.actor.require(Permission.TRADE)
    if xml.looks_like_xml(upload.data):
        with reading(call) as tx:
            addressing = revisions.addressing(tx)
        root = xml.parse(upload.data)
        header, schedules = (
            checked_header(root, SCHEDULE, addressing),
            schedules_in(root, addressing),
        )
    else:
        header, schedules = None, read_nominations(upload)
    nominate(call, schedules, header)
    return list(dict.fromkeys((each.cai, each.day) for each in schedules))


@query(Permission.READ_RIGHTS)
def get_use(tx: Tx, cai: str, day: date) -> DayUse:
    if uses := usage.day_uses(tx, [rights.load(tx, cai)], Period(day, day)):
        return uses[0]
    raise NotFound(f"{day} among the days of {cai}")


@query(Permission.TRADE)
def partners_for(tx: Tx, cai: str, day: date) -> Sequence[str]:
    return partners.allowed_for(tx, rights.load(tx, cai), day)


def _uses(tx: Tx, period: Period, border: str | None) -> list[DayUse]:
    found = rights.visible(tx).where(Right.end > period.start, Right.start < period.end)
    if border:
        found = found.where(Right.on_border(border))
    uses = usage.day_uses(tx, tx.session.scalars(found.order_by(Right.cai)).all(), period)
    return [use for use in uses if any(use.held_mw) or use.by_partner]


@query(Permission.READ_RIGHTS)
def list_uses(tx: Tx, day: date, border: str | None = None) -> list[DayUse]:
    return _uses(tx, Period(day, day), border)


@query(Permission.TRADE)
def due_next(tx: Tx) -> list[DayUse]:
    """What is not nominated yet, and must be by the end of the next working day."""
    uses = _uses(tx, Period(tx.today + DAY, calendar_of(tx).after(tx.today, 2)), None)
    waiting = [use for use in uses if not use.by_partner and use.deadlines.nominate_by > tx.now]
    return sorted(waiting, key=lambda use: (use.deadlines, use.day))


def _heard(tx: Tx, border: str, rows: Sequence[ScheduleRow]) -> dict[tuple[Right, date], _Heard]:
    named = tx.session.scalars(select(Right).where(Right.cai.in_({row.cai for row in rows})))
    known = {right.cai: right for right in named if right.direction.border == border}
    heard: dict[tuple[Right, date], _Heard] = defaultdict(dict)
    faults = []
    for row in rows:
        right, day = known.get(row.cai), Period(row.day, row.day)
        if right is None or not right.start <= day.start < right.end:
            message = f"{quoted(row.cai)} is no right on the {border} border on {row.day}."
            faults.append(Fault("unknown_cai", message, "cai", row.row))
        elif row.ends not in (None, right.direction, right.direction.opposite):
            faults.append(Fault("unknown_direction", "This is another border.", "from", row.row))
        else:
            sign = -1 if row.ends == right.direction.opposite else 1
            series = heard[right, row.day].setdefault(row.partner, [0] * day.hours)
            series[row.position - 1] += sign * row.mw
    if faults or not rows:
        raise Invalid(faults or [Fault("missing_value", "The schedule has no rows.")])
    return heard


@command(Permission.RUN_AUCTIONS)
def match(tx: Tx, border: str, rows: Sequence[ScheduleRow], complete: bool = False) -> Matching:
    """In a `complete` schedule, a missing right has 0 MW."""
    border_named(tx, border)
    heard = _heard(tx, border, rows)
    if complete:
        for day in {day for _, day in heard}:
            for use in _uses(tx, Period(day, day), border):
                if use.by_partner:
                    heard.setdefault((use.right, day), {None: [0] * len(use.held_mw)})
    before = {key: _use(tx, *key).counted_mw for key in heard}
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
    mismatched: dict[int, list[DayUse]] = defaultdict(list)
    for right, day in heard:
        if (use := _use(tx, right, day)).status == "mismatched":
            mismatched[right.participant_id].append(use)
    for participant_id, uses in mismatched.items():
        lines = [
            f"{u.right.cai} on {u.day}: {sum(u.counted_mw)} of {sum(u.nominated_mw)} MWh count."
            for u in uses
        ]
        body = "\n".join(
            ["The neighbouring operator's schedule differs. The lower counts.", *lines]
        )
        messages.tell(tx, [participant_id], Topic.NOMINATION, "Nomination mismatched", body)
    changed = [key for key, counted in before.items() if _use(tx, *key).counted_mw != counted]
    affected = _both_ways(changed)
    for way, day in affected:
        capacity.recheck(tx, way, Period(day, day))
    return {"mismatched": sum(map(len, mismatched.values())), "warnings": _outdated(tx, affected)}


def _both_ways(changed: Sequence[tuple[Right, date]]) -> set[tuple[Direction, date]]:
    """The days and directions whose daily ATC rests on these rights' nominations."""
    long_term = (
        (right.direction, day) for right, day in changed if right.auction.timeframe.long_term
    )
    return {(way, day) for own, day in long_term for way in (own, own.opposite)}


def _outdated(tx: Tx, affected: set[tuple[Direction, date]]) -> list[str]:
    """Daily ATCs that were derived from what counted before."""
    codes = {
        auction.code
        for way, day in affected
        for auction in tx.session.scalars(auctions.overlapping(way, day, day))
        if not auction.timeframe.long_term
        if auction.atc_mw and auction.stage is not Stage.CANCELLED
    }
    advice = "Check it, and curtail if too much is now in use."
    return [f"The ATC of {code} rests on the earlier figures. {advice}" for code in sorted(codes)]
