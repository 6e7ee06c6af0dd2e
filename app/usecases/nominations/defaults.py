"""Nominating everything in full: at one request, or by a company's default."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple, TypedDict

from sqlalchemy import select

from app.db.tables.nominations import DefaultNomination, Partner
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import NotFound
from app.domain.text import Text
from app.usecases.borders.borders import all_borders, border_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.nominations import nominations, uses
from app.usecases.participants import participants


class Default(NamedTuple):
    direction: Direction
    is_set: bool
    partner: str | None = None


class NominatedInFull(TypedDict):
    """`nominated` has pairs of a CAI and a day. `warnings` say why the others are not."""

    nominated: list[list[str]]
    warnings: list[Text]


def of_company(tx: Tx) -> dict[Direction, DefaultNomination]:
    own = select(DefaultNomination).filter_by(participant_id=tx.actor.company_id)
    return {each.direction: each for each in tx.session.scalars(own)}


@query(Permission.READ_OWN_RIGHTS)
def list_defaults(tx: Tx) -> list[Default]:
    """An entry for each direction, whether it has a default or not."""
    own = of_company(tx)
    return [
        Default(way, True, own[way].partner) if way in own else Default(way, False)
        for border in all_borders(tx)
        for way in border.ways_in_use
    ]


@command(Permission.NOMINATE)
def set_default(tx: Tx, direction: Direction, partner: str | None = None) -> list[Text]:
    """Warns now of a partner that would otherwise be missed an hour before a deadline."""
    border_of(tx, direction)
    row = of_company(tx).get(direction) or DefaultNomination(
        participant_id=tx.actor.company_id, **direction.columns
    )
    row.partner = partner
    tx.session.add(row)
    eic = participants.own(tx).eic
    tx.audit("nomination.default_set", eic, direction=str(direction), partner=partner)
    coming = select(Partner.eic).filter_by(
        participant_id=row.participant_id, border=direction.border
    )
    registered = set(tx.session.scalars(coming.where(Partner.last_day > tx.today)))
    if partner in registered or (partner is None and len(registered) == 1):
        return []
    if partner is None:
        return [
            Text(
                "You do not have exactly one partner on this border, so the default may fail. "
                "Name one."
            )
        ]
    return [
        Text(
            "This partner is not registered on this border. The default fails wherever the rules "
            "require that."
        )
    ]


@command(Permission.NOMINATE)
def remove_default(tx: Tx, direction: Direction) -> None:
    """Remove a direction's default. The nominations that it has made stay in force."""
    if (row := of_company(tx).get(direction)) is None:
        raise NotFound(Text("You have no default nomination from {way}.", way=direction.text))
    tx.session.delete(row)
    tx.audit("nomination.default_removed", participants.own(tx).eic, direction=str(direction))


@command(Permission.NOMINATE)
def nominate_all_due(tx: Tx, days: Collection[date] = ()) -> NominatedInFull:
    """The company's own rights that have no nomination yet, on all days that are due or on some.

    A direction's default names the partner, if it has one.
    """
    partners = {way: row.partner for way, row in of_company(tx).items()}
    due = [use for use in uses.due_soon(tx, members=False) if not days or use.day in days]
    wanted = [(use, partners.get(use.right.direction)) for use in due]
    refused = nominations.nominate_where_possible(tx, wanted)
    return {
        "nominated": [[u.right.cai, str(u.day)] for u in due if (u.right, u.day) not in refused],
        "warnings": list(dict.fromkeys(refused.values())),
    }
