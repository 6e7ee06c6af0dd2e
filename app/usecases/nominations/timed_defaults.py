"""Carries out the default nominations, shortly before each deadline."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, exists, func, select

from app.db.tables.nominations import DefaultNomination, Nomination, PassedOver
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.nominations import DEFAULT_AHEAD
from app.domain.periods import DAY, Period, at
from app.domain.text import Text
from app.usecases.frame.service import Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages
from app.usecases.nominations import defaults, nominations
from app.usecases.participants import participants
from app.usecases.rights import usage
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.rights.usage import DayUse, RightDay

_HAS_DEFAULT = (
    exists().where(
        DefaultNomination.participant_id == Right.participant_id,
        DefaultNomination.border == Right.border,
        DefaultNomination.source == Right.source,
        DefaultNomination.sink == Right.sink,
    )
    & Right.is_physical()
)


class _Deadline(NamedTuple):
    auction_id: int
    day: date
    at: datetime


def _deadlines(tx: Tx) -> Iterator[_Deadline]:
    """Each auction's next deadlines. Its rights share them, so one right of each is enough."""
    if tx.session.scalar(select(DefaultNomination.id).limit(1)) is None:
        return
    coming = select(
        Right.auction_id, func.min(Right.id), func.min(Right.start), func.max(Right.end)
    ).where(Right.end > tx.now, _HAS_DEFAULT)
    spans = tx.session.execute(coming.group_by(Right.auction_id)).all()
    samples = tx.session.scalars(select(Right).where(Right.id.in_([s[1] for s in spans]))).all()
    deadlines, sample_of = RightDeadlines(tx, samples), {each.auction_id: each for each in samples}
    for auction_id, _, start, end in spans:
        for day in Window(start, end).period.within(Period(tx.today, date.max)).days():
            due_at = deadlines.nomination(sample_of[auction_id], day).nominate_by
            if due_at > tx.now:
                yield _Deadline(auction_id, day, due_at)
            if due_at - DEFAULT_AHEAD > tx.now:
                break  # A right's days close in their order.


def _left_to_default(day: date) -> Select[Right]:
    return select(Right).where(
        Right.start < at(day + DAY),
        Right.end > at(day),
        _HAS_DEFAULT,
        ~exists().where(Nomination.right_id == Right.id, Nomination.day == day),
        ~exists().where(PassedOver.right_id == Right.id, PassedOver.day == day),
    )


def _uses(tx: Tx, wanted: Mapping[date, ColumnElement[bool]]) -> list[DayUse]:
    """A right that holds nothing is looked at again, since a curtailment may yet be reversed."""
    keys = [
        (right, day)
        for day, condition in wanted.items()
        for right in tx.session.scalars(_left_to_default(day).where(condition))
    ]
    return [use for use in usage.on_days(tx, keys).values() if any(use.held_mw)]


def _due(tx: Tx) -> list[Job]:
    auctions: dict[date, list[int]] = defaultdict(list)
    for each in _deadlines(tx):
        if each.at - DEFAULT_AHEAD <= tx.now:
            auctions[each.day].append(each.auction_id)
    by_holder: dict[int, dict[date, list[int]]] = defaultdict(lambda: defaultdict(list))
    for use in _uses(tx, {day: Right.auction_id.in_(ids) for day, ids in auctions.items()}):
        by_holder[use.right.participant_id][use.day].append(use.right.id)
    return [_job(holder, by_holder[holder]) for holder in sorted(by_holder)]


def _job(holder: int, right_ids: Mapping[date, Sequence[int]]) -> Job:
    return Job("Default nominations", lambda call: _nominate(call.on_behalf_of(holder), right_ids))


@command(Permission.RUN_AUCTIONS)
def _nominate(tx: Tx, right_ids: Mapping[date, Sequence[int]]) -> str | None:
    own = defaults.of_company(tx)
    uses = _uses(tx, {day: Right.id.in_(ids) for day, ids in right_ids.items()})
    refused = nominations.nominate_where_possible(
        tx, [(use, own[use.right.direction].partner) for use in uses]
    )
    if refused:
        tx.session.add_all(PassedOver(right_id=right.id, day=day) for right, day in refused)
        _tell_of_failures(tx, refused)
    count = len(uses) - len(refused)
    return f"{count} default nominations are made" if count else None


def _tell_of_failures(tx: Tx, refused: dict[RightDay, Text]) -> None:
    tx.audit("nomination.default_failed", participants.own(tx).eic, count=len(refused))
    intro = Text("Your default could not nominate these. Nominate them before the deadline.")
    lines = (
        Text("{cai}, {day}: {reason}", cai=right.cai, day=day, reason=reason)
        for (right, day), reason in refused.items()
    )
    subject = Text("Default nominations that failed: {count}", count=len(refused))
    messages.tell(tx, [tx.actor.company_id], Topic.NOMINATION, subject, Text.lines([intro, *lines]))


def _next_moment(tx: Tx) -> datetime | None:
    moments = (each.at - DEFAULT_AHEAD for each in _deadlines(tx))
    return min((moment for moment in moments if moment > tx.now), default=None)


DEFAULT_NOMINATIONS = TimedStep(_due, _next_moment)
