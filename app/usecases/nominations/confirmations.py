"""The operator's confirmation of what counts, once a nomination is final (IV./3.3)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy import Select, exists, func, select
from sqlalchemy.orm import aliased

from app.db.tables.nominations import Confirmation, NeighbourSchedule, Nomination
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.nominations import Deadlines, NominationStatus, confirmation_time
from app.domain.periods import DAY, Period
from app.domain.text import Text
from app.usecases.frame.bulk import Drafting, drafted
from app.usecases.frame.planning import Prepared, planned
from app.usecases.frame.service import Tx, query
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.nominations import nominations, uses
from app.usecases.rights import usage
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.rights.usage import DayUse


class ConfirmedUse(NamedTuple):
    """A nominated day. Until there is a `confirmation`, `due_at` says when it comes."""

    use: DayUse
    confirmation: Confirmation | None
    due_at: datetime


class _Waiting(NamedTuple):
    right: Right
    day: date
    deadlines: Deadlines
    is_reported: bool

    @property
    def moments(self) -> list[datetime]:
        """When it may become due. Which of them counts depends on whether it matches."""
        rules = self.right.auction.rulebook.rights
        outcomes = (True, False) if self.is_reported else (None,)
        return [confirmation_time(rules, self.deadlines, agrees=each) for each in outcomes]


def _due_at(use: DayUse) -> datetime:
    agrees = None if use.neighbour_mw is None else use.status is NominationStatus.MATCHED
    return confirmation_time(use.right.auction.rulebook.rights, use.deadlines, agrees=agrees)


@lru_cache(maxsize=1)
def _unconfirmed(first_day: date) -> Select[int, date]:
    """The rights and days with a nomination or a matching that came after the last confirmation."""
    own = aliased(Confirmation)
    matched_since = exists().where(
        NeighbourSchedule.right_id == own.right_id,
        NeighbourSchedule.day == own.day,
        NeighbourSchedule.audit_position > own.audit_position,
    )
    is_confirmed = exists().where(
        own.right_id == Nomination.right_id,
        own.day == Nomination.day,
        own.audit_position > Nomination.audit_position,
        ~matched_since,
    )
    nominated = select(Nomination.right_id, Nomination.day)
    return nominated.where(Nomination.day >= first_day, ~is_confirmed)


def _waiting(tx: Tx, *, first_to_come: bool = False) -> list[_Waiting]:
    """The unconfirmed days whose deadline is today at the latest, or is among the next to come."""
    unconfirmed = _unconfirmed(tx.today)
    first_day = tx.session.scalar(unconfirmed.with_only_columns(func.min(Nomination.day)))
    if first_day is None:
        return []
    tomorrow = tx.today + DAY
    last_day = uses.last_day_due_by(tx, max(first_day, tomorrow) if first_to_come else tomorrow)
    is_reported = exists().where(
        NeighbourSchedule.right_id == Nomination.right_id, NeighbourSchedule.day == Nomination.day
    )
    near = unconfirmed.where(Nomination.day <= last_day).add_columns(is_reported).distinct()
    rows = tx.session.execute(near).all()
    named = select(Right).where(Right.id.in_({row[0] for row in rows}))
    found = {right.id: right for right in tx.session.scalars(named)}
    deadlines = RightDeadlines(tx, list(found.values()))
    return [
        _Waiting(found[key], day, deadlines.nomination(found[key], day), reported)
        for key, day, reported in rows
    ]


def _uses_to_confirm(tx: Tx) -> list[DayUse]:
    by_day: dict[date, list[Right]] = defaultdict(list)
    for each in _waiting(tx):
        if min(each.moments) <= tx.now:
            by_day[each.day].append(each.right)
    found = (use for day in by_day for use in usage.day_uses(tx, by_day[day], Period(day, day)))
    return sorted(
        (use for use in found if _due_at(use) <= tx.now), key=lambda use: (use.day, use.right.cai)
    )


def _latest(tx: Tx, found: Sequence[DayUse]) -> dict[tuple[int, date], Confirmation]:
    rows = select(Confirmation).where(
        Confirmation.day.in_({use.day for use in found}),
        Confirmation.right_id.in_({use.right.id for use in found}),
    )
    return {(r.right_id, r.day): r for r in tx.session.scalars(rows.order_by(Confirmation.id))}


def _line(use: DayUse, earlier: Confirmation | None) -> Text:
    line = Text(
        "{cai} on {day}: {confirmed} of {nominated} MWh are confirmed.",
        cai=use.right.cai,
        day=use.day,
        confirmed=use.window.mwh(use.counted_mw),
        nominated=use.window.mwh(use.nominated_mw),
    )
    unreported = (
        Text("The neighbour has reported nothing for this right.")
        if use.neighbour_mw is None
        else None
    )
    replaces = Text("This replaces the earlier confirmation.") if earlier else None
    return Text.joined([line, unreported, replaces])


@planned(Permission.RUN_AUCTIONS)
def _confirm(tx: Tx) -> Prepared[str | None]:
    return drafted(tx, _confirm_due)


def _confirm_due(drafting: Drafting) -> str | None:
    """A due confirmation stays due, so the plan need not be checked against the clock."""
    tx, draft = drafting.tx, drafting.draft
    if not (due := _uses_to_confirm(tx)):
        return None
    latest, rows, lines = _latest(tx, due), [], []
    for use in due:
        rows.append(
            {
                "right_id": use.right.id,
                "day": use.day,
                "mw": use.counted_mw,
                "matched": use.neighbour_mw is not None,
                "confirmed_at": tx.now,
            }
        )
        earlier = latest.get((use.right.id, use.day))
        if earlier is None or earlier.mw != use.counted_mw:
            lines.append((use, _line(use, earlier)))
    draft.audit("nominations.confirmed", "nominations", {Confirmation: rows}, count=len(rows))
    intro = Text("The operator confirms these nominations. The portal shows each hour.")
    nominations.tell_of(tx, draft, lines, Text("Nomination confirmed"), intro)
    return f"{len(rows)} nominations confirmed"


def _due(tx: Tx) -> list[Job]:
    return [Job("Confirmations", _confirm)] if _uses_to_confirm(tx) else []


def _next_moment(tx: Tx) -> datetime | None:
    moments = (moment for each in _waiting(tx, first_to_come=True) for moment in each.moments)
    return min((moment for moment in moments if moment > tx.now), default=None)


CONFIRMATIONS = TimedStep(_due, _next_moment)


@query(Permission.READ_RIGHTS)
def list_confirmations(tx: Tx, day: date, border: str | None = None) -> list[ConfirmedUse]:
    """Every nomination of a day, those of the actor's members included."""
    found = uses.day_uses(tx, Period(day, day), border, members=True)
    nominated = [use for use in found if use.by_partner]
    latest = _latest(tx, nominated)
    return [ConfirmedUse(use, latest.get((use.right.id, day)), _due_at(use)) for use in nominated]
