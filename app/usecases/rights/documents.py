"""The rights document: all that one company may nominate on one day."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, time
from functools import partial
from itertools import groupby
from math import inf
from typing import NamedTuple

from sqlalchemy import ColumnElement, exists, func, select

from app.db.tables.auctions import Auction
from app.db.tables.participants import Participant
from app.db.tables.rights import Right, RightsDocumentNotice
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Window, steps_of_day
from app.domain.messages import Topic
from app.domain.periods import DAY, Period, at, day_of, local_text
from app.domain.ranges import range_text
from app.domain.rights import EntryKind
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.borders import rulebooks
from app.usecases.frame.service import Tx, command, query
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.rights.rights import Entry

_AHEAD = 2 * DAY
_IMPOSED_LOSSES = (EntryKind.CURTAILED, EntryKind.ANNULLED)


class Nominable(NamedTuple):
    """A right's MW in each step of the window, including those released at the deadline."""

    right: Right
    window: Window
    mw: Sequence[int]
    nominate_by: datetime


class Grid(NamedTuple):
    """One direction's rights side by side, in the shortest of their intervals."""

    rights: Sequence[Nominable]
    window: Window

    @property
    def rows(self) -> list[tuple[str, Sequence[int]]]:
        window = self.window
        columns = (window.total(each.window.spans(each.mw)) for each in self.rights)
        return list(zip(window.labels(), zip(*columns, strict=True), strict=True))


class RightsDocument(NamedTuple):
    """The `revision` rises with every change to the day's rights."""

    company: Participant
    day: date
    revision: int
    rights: Sequence[Nominable]

    @property
    def by_direction(self) -> dict[Direction, Grid]:
        grids = {}
        for direction, found in groupby(self.rights, lambda each: each.right.direction):
            own = list(found)
            grids[direction] = Grid(own, steps_of_day(self.day, min(e.window.step for e in own)))
        return grids

    @property
    def report(self) -> Report:
        columns = (
            "from",
            "to",
            "cai",
            "timeframe",
            "position",
            "start",
            "end",
            "mw",
            "nominate_by",
        )
        report = Report(f"rights-document-{self.day}", columns)
        for right, window, mw, nominate_by in self.rights:
            head = (*right.direction.ends, right.cai, right.auction.timeframe)
            for n, each in enumerate(mw):
                report.add(
                    *head, n + 1, window.start_of(n), window.start_of(n + 1), each, nominate_by
                )
        return report


def _nominable(window: Window, entries: Sequence[Entry]) -> list[int]:
    """Released MW stay in the document, but not in intervals that lost MW after the deadline."""
    released = [each for each in entries if each.kind is EntryKind.RELEASED]
    closed = min((each.audit_position for each in released), default=inf)
    lost = [e for e in entries if e.audit_position >= closed and e.kind in _IMPOSED_LOSSES]
    held, unused, lost_since = (
        ledger.held(window, (each.lot for each in own)).per_step(window)
        for own in (entries, released, lost)
    )
    return [
        mw if late else mw - gone for mw, gone, late in zip(held, unused, lost_since, strict=True)
    ]


def document_of(tx: Tx, company: Participant, day: date) -> RightsDocument:
    whole = Window.of(Period(day, day))
    own = (Right.participant_id == company.id, Right.is_physical(), *rights.during(whole))
    found = sorted(rights.matching(tx, *own), key=lambda each: (each.direction, each.id))
    deadlines, listed, changes = RightDeadlines(tx, found), [], set()
    for view in rights.with_entries(tx, found, whole):
        entries = [each for each in view.entries if each.kind is not EntryKind.RELEASED]
        changes |= {each.audit_position for each in entries}
        window = view.right.steps.on(day)
        if any(mw := _nominable(window, view.entries)):
            nominate_by = deadlines.nomination(view.right, day).nominate_by
            listed.append(Nominable(view.right, window, mw, nominate_by))
    return RightsDocument(company, day, len(changes) + 1, listed)


@query(Permission.READ_RIGHTS)
def get_rights_document(tx: Tx, day: date, participant: str | None = None) -> RightsDocument:
    return document_of(tx, participants.named_or_own(tx, participant), day)


def _notice_times(tx: Tx) -> dict[int, time]:
    """By stored rulebook, the time of day when holders get the document for two days later."""
    ids = rulebooks.stored_ids(tx, lambda each: each.rights.rights_document_at)
    texts = {key: rulebooks.stored(tx, key) for key in ids}
    return {key: clock for key, each in texts.items() if (clock := each.rights.rights_document_at)}


def _physical_under(text_ids: Collection[int]) -> ColumnElement[bool]:
    return Right.auction.has(Auction.rulebook_text_id.in_(text_ids)) & Right.is_physical()


def _holders_to_notify(tx: Tx) -> list[int]:
    day, notice = tx.today + _AHEAD, RightsDocumentNotice
    if not (
        ripe := [key for key, clock in _notice_times(tx).items() if at(tx.today, clock) <= tx.now]
    ):
        return []
    is_told = exists().where(notice.day == day, notice.participant_id == Right.participant_id)
    holders = select(Right.participant_id).where(
        _physical_under(ripe), *rights.during(Window.of(Period(day, day))), ~is_told
    )
    return sorted(tx.session.scalars(holders.distinct()))


@command(Permission.RUN_AUCTIONS)
def _tell(tx: Tx, participant_id: int, day: date) -> str | None:
    key = {"day": day, "participant_id": participant_id}
    if tx.session.get(RightsDocumentNotice, key):
        return None
    tx.session.add(RightsDocumentNotice(**key))
    company = tx.session.get_one(Participant, participant_id)
    if not (listed := document_of(tx, company, day).rights):
        return None
    tx.audit("rights_document.ready", company.eic, day=day)
    subject = Text("Your rights document for {day}", day=day)
    messages.tell(tx, [company.id], Topic.NOMINATION, subject, Text.lines(map(_line, listed)))
    return f"{company.eic} is told of its rights for {day}"


def _line(each: Nominable) -> Text:
    return Text(
        "{cai}, {way}: nominate up to {mw} MW by {time}.",
        cai=each.right.cai,
        way=each.right.direction.text,
        mw=str(range_text(each.mw)),
        time=local_text(each.nominate_by),
    )


def _due(tx: Tx) -> list[Job]:
    day = tx.today + _AHEAD
    return [
        Job("Rights documents", partial(_tell, participant_id=key, day=day))
        for key in _holders_to_notify(tx)
    ]


def _next_moment(tx: Tx) -> datetime | None:
    moments = []
    for text_id, clock in _notice_times(tx).items():
        day = (tx.today if tx.now < at(tx.today, clock) else tx.today + DAY) + _AHEAD
        first = select(func.min(Right.start)).where(_physical_under([text_id]), Right.end > at(day))
        if start := tx.session.scalar(first):
            moments.append(at(max(day, day_of(start)) - _AHEAD, clock))
    return min(moments, default=None)


RIGHTS_DOCUMENTS = TimedStep(_due, _next_moment)
