"""Nominating rights."""

from collections.abc import Sequence
from datetime import date

from app.db.tables.nominations import Nomination
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Conflict, Fault, Forbidden, Invalid, NotFound
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.nominations import DayNomination
from app.domain.periods import DAY, Period, at, local_text
from app.domain.text import Text
from app.formats import xml
from app.formats.entsoe.documents import SCHEDULE, Header, checked_header
from app.formats.entsoe.schedules import schedules_in
from app.formats.schedules import read_nominations
from app.formats.uploads import Upload
from app.usecases.borders.borders import all_borders
from app.usecases.borders.days_off import calendar_of
from app.usecases.capacity import positions
from app.usecases.frame.service import Call, Tx, command, query, reading, staged
from app.usecases.messages import messages
from app.usecases.nominations import partners
from app.usecases.participants import revisions
from app.usecases.payments import debts
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import DayUse


def day_use(tx: Tx, right: Right, day: date) -> DayUse:
    if uses := usage.day_uses(tx, [right], Period(day, day)):
        return uses[0]
    raise Invalid.at(
        "day", "outside_right", Text("{cai} does not cover {day}.", cai=right.cai, day=day)
    )


def _require_entitled(tx: Tx, use: DayUse) -> None:
    right, nominate_by = use.right, use.deadlines.nominate_by
    if not right.participant.brp_eic:
        detail = Text(
            "Only a member of a balance group can nominate. Tell the office which yours is."
        )
        raise Forbidden("balance_group_missing", detail)
    if obstacle := debts.nomination_obstacle(
        tx, right.participant_id, right.auction.rulebook, right.direction.border
    ):
        raise obstacle
    if not use.is_open(tx.stamp):
        detail = Text(
            "The deadline for {cai} on {day} was {nominate_by}.",
            cai=right.cai,
            day=use.day,
            nominate_by=local_text(nominate_by),
        )
        raise Conflict("deadline_passed", detail)


def _store(tx: Tx, use: DayUse, schedule: DayNomination) -> None:
    right, day = use.right, use.day
    _require_entitled(tx, use)
    if schedule.ends not in (None, right.direction):
        raise Invalid.at(
            "from",
            "wrong_direction",
            Text(
                "The right {cai} is from {direction}.",
                cai=right.cai,
                direction=right.direction.text,
            ),
        )
    count = len(use.held_mw)
    if len(schedule.mw) not in (1, count):
        message = Text(
            "There are {given} values. Give one, or {count}: {day} has {count} hours.",
            given=len(schedule.mw),
            count=count,
            day=day,
        )
        raise Invalid.at("mw", "bad_value", message)
    mw = list(schedule.mw) * (count // len(schedule.mw))
    withdraws = not any(mw) and schedule.partner in use.by_partner
    partner = (
        schedule.partner if withdraws else partners.counterpart(tx, right, day, schedule.partner)
    )
    row = Nomination(right_id=right.id, day=day, partner=partner, mw=mw, received_at=tx.stamp)
    tx.audit("nomination.received", right.cai, [row], day=day)
    if use.deadlines.nominate_by <= tx.now:
        # What was unused at the deadline may have been sold again since.
        remedy = Text("Nominate no more than counted at the deadline.")
        positions.changed(tx, right.direction, Window.of(Period(day, day)), remedy)


def _excesses(use: DayUse, before_mw: Sequence[int]) -> list[Fault]:
    """A transfer or a cut can leave too much nominated. Lowering that in steps is no fault."""
    hours = zip(use.nominated_mw, use.held_mw, before_mw, strict=True)
    lowers = use.nominated_mw != before_mw and all(
        new <= old for new, old in zip(use.nominated_mw, before_mw, strict=True)
    )
    is_step = lowers and len(use.by_partner) > 1
    return [
        Fault(
            "above_held",
            Text(
                "From {start} until {end}, {mw} MW is nominated, but {cai} holds {held}.",
                start=local_text(start),
                end=local_text(end),
                mw=mw,
                cai=use.right.cai,
                held=held,
            ),
            "mw",
        )
        for start, end, (mw, held, _) in Window.of(Period(use.day, use.day)).runs(hours)
        if mw > held and not is_step
    ]


@command(Permission.TRADE)
def nominate(tx: Tx, schedules: Sequence[DayNomination], document: Header | None = None) -> None:
    """All or none. Each replaces the earlier one for its right, day and partner."""
    if document:
        subjects = [f"{each.cai} on {each.day} with {each.partner}" for each in schedules]
        revisions.register(tx, document, subjects)
    _nominate(tx, schedules)


@command(Permission.TRADE)
def nominate_in_full(tx: Tx, cais: Sequence[str], day: date, partner: str | None = None) -> None:
    """All that each right holds on a day. With no `partner`, it is the only one registered."""
    schedules = []
    for right in (rights.load(tx, cai) for cai in cais):
        eic = partners.counterpart(tx, right, day, partner)
        schedules.append(DayNomination(right.cai, day, day_use(tx, right, day).room_for(eic), eic))
    _nominate(tx, schedules)


def _nominate(tx: Tx, schedules: Sequence[DayNomination]) -> None:
    if not schedules:
        raise Invalid.at("mw", "missing_value", Text("Give at least one nomination."))
    before: dict[tuple[Right, date], list[int]] = {}
    for schedule in schedules:
        use = day_use(tx, rights.load(tx, schedule.cai), schedule.day)
        before.setdefault((use.right, use.day), use.nominated_mw)
        _store(tx, use, schedule)
    uses = [day_use(tx, right, day) for right, day in before]
    if faults := [fault for use in uses for fault in _excesses(use, before[use.right, use.day])]:
        raise Invalid(faults)
    lines = [
        Text("{cai}, {day}: {mwh} MWh", cai=use.right.cai, day=use.day, mwh=sum(use.nominated_mw))
        for use in uses
    ]
    body = Text.lines(
        [Text("Received at {stamp}.", stamp=local_text(tx.stamp, precise=True)), *lines]
    )
    messages.tell(tx, [tx.actor.company_id], Topic.NOMINATION, Text("Nomination received"), body)


@staged(Permission.TRADE)
def submit_nominations(call: Call, upload: Upload) -> list[tuple[str, date]]:
    """Nominate from JSON or a file. Returns the rights and days that it named."""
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
    raise NotFound(Text("There is no {day} among the days of {cai}.", day=day, cai=cai))


@query(Permission.TRADE)
def partners_for(tx: Tx, cai: str, day: date) -> Sequence[str]:
    return partners.allowed_for(tx, rights.load(tx, cai), day)


def day_uses(tx: Tx, period: Period, border: str | None) -> list[DayUse]:
    found = rights.visible(tx).where(Right.end > period.start, Right.start < period.end)
    if border:
        found = found.where(Right.on_border(border))
    uses = usage.day_uses(tx, tx.session.scalars(found.order_by(Right.cai)).all(), period)
    return [use for use in uses if any(use.held_mw) or use.by_partner]


@query(Permission.READ_RIGHTS)
def list_uses(tx: Tx, day: date, border: str | None = None) -> list[DayUse]:
    return day_uses(tx, Period(day, day), border)


@query(Permission.TRADE)
def due_next(tx: Tx) -> list[DayUse]:
    """What is not nominated yet, and is due before the working day after next."""
    until = calendar_of(tx).after(tx.today, 2)
    # A neighbour's day off brings forward the deadline of the days after it.
    last_day = max(calendar_of(tx, each.country).on_or_after(until) for each in all_borders(tx))
    uses = day_uses(tx, Period(tx.today + DAY, last_day), None)
    waiting = [
        use for use in uses if not use.by_partner and tx.now < use.deadlines.nominate_by < at(until)
    ]
    return sorted(waiting, key=lambda use: (use.deadlines, use.day))
