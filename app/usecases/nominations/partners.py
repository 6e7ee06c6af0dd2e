"""The counterparts with which a participant may nominate across a border."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import Select, select

from app.db.tables.nominations import Partner
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.nominations import PARTNER_NOTICE_WORKING_DAYS, first_partner_month
from app.domain.periods import DAY, Period
from app.domain.text import Text
from app.usecases.borders.borders import border_named
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query


def _overlapping(border: str, months: Period) -> Select[Partner]:
    return select(Partner).where(
        Partner.border == border,
        Partner.first_day <= months.last_day,
        Partner.last_day >= months.first_day,
    )


def first_open_month(tx: Tx, border: str) -> date:
    return first_partner_month(calendar_of(tx, border), tx.today)


@command(Permission.NOMINATE)
def register_partner(
    tx: Tx, border: str, partner: str, months: Period, additional: bool = False
) -> int:
    """The exclusive partner or, where a rulebook of the border allows several, a further one."""
    rulebooks = map(tx.service.shelf.get, border_named(tx, border).rulebooks.values())
    if additional and all(each.rights.counterparts != "several" for each in rulebooks):
        raise Invalid.at(
            "additional", "one_partner_only", Text("This border allows only one partner.")
        )
    if months.first_day < (earliest := first_open_month(tx, border)):
        detail = Text(
            "A partner is registered {partner_notice_working_days} working days ahead. The "
            "earliest month is now {earliest}.",
            partner_notice_working_days=PARTNER_NOTICE_WORKING_DAYS,
            earliest=f"{earliest:%Y-%m}",
        )
        raise Conflict("deadline_passed", detail)
    for other in tx.session.scalars(_overlapping(border, months)):
        same, rival = other.eic == partner, other.exclusive and not additional
        if other.participant_id == tx.actor.company_id and (same or rival):
            detail = Text(
                "{eic} is your partner until {last_day}. End that first.",
                eic=other.eic,
                last_day=other.last_day,
            )
            raise Conflict("partner_exists", detail)
        if same and rival:
            raise Conflict(
                "partner_taken",
                Text("{partner} is another participant's exclusive partner.", partner=partner),
            )
    row = Partner(
        participant_id=tx.actor.company_id,
        border=border,
        eic=partner,
        first_day=months.first_day,
        last_day=months.last_day,
        exclusive=not additional,
    )
    tx.session.add(row)
    tx.session.flush()
    tx.audit("partner.registered", partner, border=border, days=(row.first_day, row.last_day))
    return row.id


def _visible(tx: Tx) -> Select[Partner]:
    own = tx.actor.participant_id
    return select(Partner).where(Partner.participant_id == own) if own else select(Partner)


def _load(tx: Tx, partner_id: int) -> Partner:
    if row := tx.session.scalar(_visible(tx).where(Partner.id == partner_id)):
        return row
    raise NotFound(Text("There is no partner {partner_id}.", partner_id=partner_id))


@command(Permission.NOMINATE)
def end_partner(tx: Tx, partner_id: int) -> str:
    """End a partner before the first month that can still be changed. Returns its last day."""
    row = _load(tx, partner_id)
    row.last_day = min(row.last_day, first_open_month(tx, row.border) - DAY)
    tx.audit("partner.ended", row.eic, border=row.border, last_day=row.last_day)
    if row.last_day < row.first_day:
        tx.session.delete(row)
    return row.last_day.isoformat()


@query(Permission.READ_RIGHTS)
def get_partner(tx: Tx, partner_id: int) -> Partner:
    return _load(tx, partner_id)


@query(Permission.READ_RIGHTS)
def list_partners(
    tx: Tx, paging: Paging, border: str | None = None, period: Period | None = None
) -> Page[Partner]:
    statement = _visible(tx).order_by(Partner.first_day.desc(), Partner.id)
    if border:
        statement = statement.where(Partner.border == border)
    if period:
        statement = statement.where(
            Partner.first_day <= period.last_day, Partner.last_day >= period.first_day
        )
    return page_of(tx, statement, paging, Partner.border, Partner.eic, Partner.first_day)


class Registered:
    """The partners of some participants, loaded together."""

    def __init__(self, tx: Tx, participant_ids: Collection[int]) -> None:
        self._rows: dict[tuple[int, str], list[Partner]] = defaultdict(list)
        own = select(Partner).where(Partner.participant_id.in_(participant_ids))
        for row in tx.session.scalars(own.order_by(Partner.exclusive.desc(), Partner.id)):
            self._rows[row.participant_id, row.border].append(row)

    def allowed_for(self, right: Right, day: date) -> Sequence[str]:
        """Those that this right's rulebook lets it use, the exclusive one first."""
        only_exclusive = right.auction.rulebook.rights.counterparts == "one"
        return [
            row.eic
            for row in self._rows[right.participant_id, right.direction.border]
            if row.first_day <= day <= row.last_day and (row.exclusive or not only_exclusive)
        ]

    def counterpart(self, right: Right, day: date, named: str | None) -> str:
        return _counterpart(right, self.allowed_for(right, day), named)


def _counterpart(right: Right, allowed: Sequence[str], named: str | None) -> str:
    allows_any = right.auction.rulebook.rights.counterparts == "any"
    if named and (allows_any or named in allowed):
        return named
    if named is None and len(allowed) == 1:
        return allowed[0]
    if allowed:
        remedy = Text("Name one of {allowed}.", allowed=", ".join(allowed))
    elif allows_any:
        remedy = Text("Name any.")
    else:
        remedy = Text("Register one under Partners.")
    message = Text(
        "Nominating {cai} needs your partner across the border. {remedy}",
        cai=right.cai,
        remedy=remedy,
    )
    raise Invalid.at("partner", "partner_missing", message)
