"""Nominating rights, as their holder or its responsible party."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from app.db.bulk import Draft, Values
from app.db.tables.nominations import Nomination
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Fault, Invalid
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.nominations import DayNomination
from app.domain.periods import Period, local_text
from app.domain.text import Text
from app.formats import xml
from app.formats.entsoe.documents import SCHEDULE, Header, checked_header
from app.formats.entsoe.schedules import schedules_in
from app.formats.schedules import read_nominations
from app.formats.uploads import Upload
from app.usecases.capacity import positions
from app.usecases.frame import bulk
from app.usecases.frame.planning import Prepared, noting_reads, planned
from app.usecases.frame.service import Call, Tx, reading, staged
from app.usecases.messages import messages
from app.usecases.nominations.circumstances import Circumstances
from app.usecases.nominations.screening import Passed, Screening
from app.usecases.participants import memberships, participants, revisions
from app.usecases.rights import rights
from app.usecases.rights.usage import DayUse, RightDay


@planned(Permission.NOMINATE)
def nominate(
    tx: Tx,
    schedules: Sequence[DayNomination],
    document: Header | None = None,
    unreadable: Sequence[Fault] = (),
) -> Prepared[None]:
    """Store all the nominations or none. Each replaces the last for its right, day and partner.

    `unreadable` are the faults of a table's other rows, so that all faults are listed at once.
    """
    subjects = [f"{each.cai} on {each.day} with {each.partner}" for each in schedules]
    with noting_reads(tx) as still_holds:
        if document:
            revisions.check(tx, document, subjects)
        known = Circumstances(tx, [(each.cai, each.day) for each in schedules])
        plan = _plan(tx, known, schedules, unreadable)

    def carry_out(locked: Tx) -> None:
        if document:
            revisions.register(locked, document, subjects)
        plan.carry_out(locked)

    return Prepared(still_holds, carry_out)


@planned(Permission.NOMINATE)
def nominate_in_full(
    tx: Tx, cais: Sequence[str], day: date, partner: str | None = None
) -> Prepared[None]:
    """All that each right holds on a day. With no `partner`, it is the only one registered."""
    with noting_reads(tx) as still_holds:
        known = Circumstances(tx, [(cai, day) for cai in cais])
        plan = _plan(tx, known, [_in_full(known, cai, day, partner) for cai in cais])
    return Prepared(still_holds, plan.carry_out)


def _in_full(known: Circumstances, cai: str, day: date, partner: str | None) -> DayNomination:
    use = known.use(cai, day)
    try:
        room = use.room_for(known.partners.counterpart(use.right, day, partner))
    except Invalid:
        room = list(use.held_mw)  # The screening lists this fault among the others.
    return DayNomination(cai, day, room, partner)


def nominate_where_possible(
    tx: Tx, wanted: Sequence[tuple[DayUse, str | None]]
) -> dict[RightDay, Text]:
    """Nominate each right in full with its partner. Returns the reasons of those refused."""
    known = Circumstances(tx, [(use.right.cai, use.day) for use, _ in wanted])
    possible, refused = [], {}
    for use, partner in wanted:
        schedule = _in_full(known, use.right.cai, use.day, partner)
        screening = Screening(tx, known, ())
        if screening.passed(schedule):
            possible.append(schedule)
        else:
            refused[use.right, use.day] = screening.reasons
    if possible:
        _plan(tx, known, possible).carry_out(tx)
    return refused


class _Plan(NamedTuple):
    draft: Draft
    nominated: Sequence[DayUse]

    def carry_out(self, tx: Tx) -> None:
        bulk.store(tx, self.draft)
        # What was unused at the deadline may have been sold again since.
        closed = (use for use in self.nominated if use.deadlines.nominate_by <= tx.now)
        remedy = Text("Nominate no more than counted at the deadline.")
        for direction, day in dict.fromkeys((use.right.direction, use.day) for use in closed):
            positions.changed(tx, direction, Window.of(Period(day, day)), remedy)


def _plan(
    tx: Tx,
    known: Circumstances,
    schedules: Sequence[DayNomination],
    unreadable: Sequence[Fault] = (),
) -> _Plan:
    if not schedules and not unreadable:
        raise Invalid.at("mw", "missing_value", Text("Give at least one nomination."))
    screening = Screening(tx, known, unreadable)
    draft, sender = Draft(tx.session), participants.own(tx)
    first: dict[RightDay, tuple[DayNomination, list[int]]] = {}
    for schedule in schedules:
        if passed := screening.passed(schedule):
            use = passed.use
            first.setdefault((use.right, use.day), (schedule, use.nominated_mw))
            row = _row(passed, sender, tx.stamp)
            draft.audit("nomination.received", use.right.cai, {Nomination: [row]}, day=use.day)
            known.note_nomination(*passed)
    after = [known.use(right.cai, day) for right, day in first]
    for use, (schedule, before_mw) in zip(after, first.values(), strict=True):
        if not _is_step_down(use, before_mw):
            screening.check_held(schedule, use, use.nominated_mw)
    screening.raise_all()
    _acknowledge(tx, draft, sender, after)
    return _Plan(draft, after)


def _row(passed: Passed, sender: Participant, stamp: datetime) -> Values:
    right = passed.use.right
    return {
        "right_id": right.id,
        "day": passed.use.day,
        "partner": passed.partner,
        "mw": passed.mw,
        "received_at": stamp,
        "party_eic": None if right.participant_id == sender.id else sender.eic,
    }


def _is_step_down(use: DayUse, before_mw: Sequence[int]) -> bool:
    """A transfer or a cut can leave too much nominated. It may be lowered a partner at a time."""
    pairs = zip(use.nominated_mw, before_mw, strict=True)
    lowers = use.nominated_mw != before_mw and all(new <= old for new, old in pairs)
    return lowers and len(use.by_partner) > 1


def tell_of(
    tx: Tx, draft: Draft, lines: Sequence[tuple[DayUse, Text]], subject: Text, intro: Text
) -> None:
    """One message to each holder and each responsible party, with the lines that concern it."""
    told = memberships.with_parties(tx, ((use.right.participant_id, use.day) for use, _ in lines))
    own: dict[int, list[Text]] = defaultdict(list)
    for use, line in lines:
        for participant_id in told[use.right.participant_id, use.day]:
            own[participant_id].append(line)
    for participant_id, listed in own.items():
        body = Text.lines([intro, *listed])
        messages.tell_in_bulk(tx, draft, [participant_id], Topic.NOMINATION, subject, body)


def _acknowledge(tx: Tx, draft: Draft, sender: Participant, nominated: Sequence[DayUse]) -> None:
    lines = []
    for use in nominated:
        line = Text(
            "{cai}, {day}: {mwh} MWh",
            cai=use.right.cai,
            day=use.day,
            mwh=use.window.mwh(use.nominated_mw),
        )
        if use.right.participant_id != sender.id:
            line = Text("{line}, nominated by {name}", line=line, name=sender.name)
        lines.append((use, line))
    intro = Text("Received at {stamp}.", stamp=local_text(tx.stamp, precise=True))
    tell_of(tx, draft, lines, Text("Nomination received"), intro)


@staged(Permission.NOMINATE)
def submit_nominations(call: Call, upload: Upload) -> list[tuple[str, date]]:
    """Nominate from JSON or a file. Returns the rights and days that it named."""
    steps_of = partial(rights.steps_of, call)
    if xml.looks_like_xml(upload.data):
        with reading(call) as tx:
            addressing = revisions.addressing(tx)
        root = xml.parse(upload.data)
        header = checked_header(root, SCHEDULE, addressing)
        schedules = schedules_in(root, addressing, steps_of)
        nominate(call, schedules, header)
    else:
        schedules, unreadable = read_nominations(upload, steps_of)
        nominate(call, schedules, unreadable=unreadable)
    return list(dict.fromkeys((each.cai, each.day) for each in schedules))
