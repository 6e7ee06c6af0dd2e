"""Nominating rights, as their holder or its responsible party."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from app.db.tables.nominations import Nomination
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Fault, Invalid, Refusal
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
from app.usecases.frame.service import Call, Tx, command, reading, staged
from app.usecases.messages import messages
from app.usecases.nominations import partners, uses
from app.usecases.nominations.screening import Screening
from app.usecases.participants import memberships, participants, revisions
from app.usecases.rights import rights
from app.usecases.rights.usage import DayUse


@command(Permission.TRADE)
def nominate(
    tx: Tx,
    schedules: Sequence[DayNomination],
    document: Header | None = None,
    unreadable: Sequence[Fault] = (),
) -> None:
    """All or none. Each replaces the earlier one for its right, day and partner.

    `unreadable` are the faults of a table's other rows, so that all faults are listed at once.
    """
    if document:
        subjects = [f"{each.cai} on {each.day} with {each.partner}" for each in schedules]
        revisions.register(tx, document, subjects)
    _nominate(tx, schedules, unreadable)


@command(Permission.TRADE)
def nominate_in_full(tx: Tx, cais: Sequence[str], day: date, partner: str | None = None) -> None:
    """All that each right holds on a day. With no `partner`, it is the only one registered."""
    schedules = []
    for cai in cais:
        use = uses.day_use(tx, rights.load_for_day(tx, cai, day), day)
        try:
            room = use.room_for(partners.counterpart(tx, use.right, day, partner))
        except Invalid:
            room = list(use.held_mw)  # The screening lists this fault among the others.
        schedules.append(DayNomination(cai, day, room, partner))
    _nominate(tx, schedules)


def _nominate(tx: Tx, schedules: Sequence[DayNomination], unreadable: Sequence[Fault] = ()) -> None:
    if not schedules and not unreadable:
        raise Invalid.at("mw", "missing_value", Text("Give at least one nomination."))
    screening = Screening(tx, unreadable)
    stored: dict[tuple[Right, date], tuple[DayNomination, list[int]]] = {}
    for schedule in schedules:
        if not (passed := screening.passed(schedule)):
            continue
        use, partner, mw = passed
        stored.setdefault((use.right, use.day), (schedule, use.nominated_mw))
        try:
            _store(tx, use, partner, mw)
        except Refusal as refusal:
            screening.note(schedule, refusal)
    after = [uses.day_use(tx, right, day) for right, day in stored]
    for use, (schedule, before_mw) in zip(after, stored.values(), strict=True):
        if not _is_step_down(use, before_mw):
            screening.check_held(schedule, use, use.nominated_mw)
    screening.raise_all()
    _acknowledge(tx, after)


def _store(tx: Tx, use: DayUse, partner: str, mw: list[int]) -> None:
    right, day = use.right, use.day
    row = Nomination(right_id=right.id, day=day, partner=partner, mw=mw, received_at=tx.stamp)
    if right.participant_id != tx.actor.company_id:
        row.party_eic = participants.own(tx).eic
    tx.audit("nomination.received", right.cai, [row], day=day)
    if use.deadlines.nominate_by <= tx.now:
        # What was unused at the deadline may have been sold again since.
        remedy = Text("Nominate no more than counted at the deadline.")
        positions.changed(tx, right.direction, Window.of(Period(day, day)), remedy)


def _is_step_down(use: DayUse, before_mw: Sequence[int]) -> bool:
    """A transfer or a cut can leave too much nominated. It may be lowered a partner at a time."""
    pairs = zip(use.nominated_mw, before_mw, strict=True)
    lowers = use.nominated_mw != before_mw and all(new <= old for new, old in pairs)
    return lowers and len(use.by_partner) > 1


def tell_of(tx: Tx, lines: Sequence[tuple[DayUse, Text]], subject: Text, intro: Text) -> None:
    """One message to each holder and each responsible party, with the lines that concern it."""
    told = memberships.with_parties(tx, ((use.right.participant_id, use.day) for use, _ in lines))
    own: dict[int, list[Text]] = defaultdict(list)
    for use, line in lines:
        for participant_id in told[use.right.participant_id, use.day]:
            own[participant_id].append(line)
    for participant_id, listed in own.items():
        messages.tell(tx, [participant_id], Topic.NOMINATION, subject, Text.lines([intro, *listed]))


def _acknowledge(tx: Tx, nominated: Sequence[DayUse]) -> None:
    sender, lines = participants.own(tx), []
    for use in nominated:
        line = Text(
            "{cai}, {day}: {mwh} MWh", cai=use.right.cai, day=use.day, mwh=sum(use.nominated_mw)
        )
        if use.right.participant_id != sender.id:
            line = Text("{line}, nominated by {name}", line=line, name=sender.name)
        lines.append((use, line))
    intro = Text("Received at {stamp}.", stamp=local_text(tx.stamp, precise=True))
    tell_of(tx, lines, Text("Nomination received"), intro)


@staged(Permission.TRADE)
def submit_nominations(call: Call, upload: Upload) -> list[tuple[str, date]]:
    """Nominate from JSON or a file. Returns the rights and days that it named."""
    if xml.looks_like_xml(upload.data):
        with reading(call) as tx:
            addressing = revisions.addressing(tx)
        root = xml.parse(upload.data)
        header = checked_header(root, SCHEDULE, addressing)
        schedules = schedules_in(root, addressing)
        nominate(call, schedules, header)
    else:
        schedules, unreadable = read_nominations(upload)
        nominate(call, schedules, unreadable=unreadable)
    return list(dict.fromkeys((each.cai, each.day) for each in schedules))
