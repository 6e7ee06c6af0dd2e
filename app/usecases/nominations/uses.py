"""Reading what is nominated, and what is still to be."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.periods import Period, at
from app.domain.text import Text
from app.usecases.borders.borders import all_borders
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, query
from app.usecases.nominations import partners
from app.usecases.participants import memberships
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import DayUse


@query(Permission.READ_RIGHTS)
def get_use(tx: Tx, cai: str, day: date) -> DayUse:
    return _named_uses(tx, [(cai, day)])[0]


@query(Permission.READ_RIGHTS)
def get_uses(tx: Tx, wanted: Sequence[tuple[str, date]]) -> list[DayUse]:
    """The use of each CAI on its day, in the order given."""
    return _named_uses(tx, wanted)


def _named_uses(tx: Tx, wanted: Sequence[tuple[str, date]]) -> list[DayUse]:
    named = rights.Named(tx, (cai for cai, _ in wanted))
    keys = [(named.for_day(cai, day), day) for cai, day in wanted]
    found = usage.on_days(tx, keys)
    for right, day in keys:
        if (right, day) not in found:
            detail = Text("There is no {day} among the days of {cai}.", day=day, cai=right.cai)
            raise NotFound(detail)
    return [found[each] for each in keys]


@query(Permission.NOMINATE)
def partners_for(tx: Tx, cai: str, day: date) -> Sequence[str]:
    right = rights.load_for_day(tx, cai, day)
    return partners.Registered(tx, [right.participant_id]).allowed_for(right, day)


def day_uses(tx: Tx, period: Period, border: str | None, members: bool = False) -> list[DayUse]:
    """The daily uses of the actor's rights, or of everyone's for staff.

    With `members`, it adds those of the actor's balance group.
    """
    found = select(Right).where(
        Right.end > period.start, Right.start < period.end, Right.is_physical()
    )
    others = memberships.own_members(tx) if members else {}
    if own := tx.actor.participant_id:
        found = found.where(Right.participant_id.in_([own, *others]))
    if border:
        found = found.where(Right.on_border(border))

    def is_shown(use: DayUse) -> bool:
        days = others.get(use.right.participant_id, [period])
        return any(each.has(use.day) for each in days) and bool(any(use.held_mw) or use.by_partner)

    uses = usage.day_uses(tx, tx.session.scalars(found.order_by(Right.cai)).all(), period)
    return list(filter(is_shown, uses))


@query(Permission.READ_RIGHTS)
def list_uses(tx: Tx, day: date, border: str | None = None, members: bool = False) -> list[DayUse]:
    return day_uses(tx, Period(day, day), border, members)


def last_day_due_by(tx: Tx, day: date) -> date:
    """The last delivery day that any border has nominated before this day.

    A neighbour's day off brings forward the deadline of the days after it.
    """
    return max(calendar_of(tx, each.id).on_or_after(day) for each in all_borders(tx))


@query(Permission.READ_OWN_RIGHTS)
def due_next(tx: Tx) -> list[DayUse]:
    return due_soon(tx, members=True)


def due_soon(tx: Tx, *, members: bool) -> list[DayUse]:
    """What is not nominated yet, and is due before the working day after next."""
    until = calendar_of(tx).after(tx.today, 2)
    uses = day_uses(tx, Period(tx.today, last_day_due_by(tx, until)), None, members)
    waiting = [
        use for use in uses if not use.by_partner and tx.now < use.deadlines.nominate_by < at(until)
    ]
    return sorted(waiting, key=lambda use: (use.deadlines, use.day))
