"""All that some nominations are judged by, loaded with a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from sqlalchemy import select

from app.db.tables.nominations import Nomination
from app.domain.balance_groups import ResponsibleParty
from app.domain.errors import Forbidden, Invalid, NotFound
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.nominations import partners
from app.usecases.participants import memberships
from app.usecases.payments import debts
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import DayUse, RightDay


class Circumstances:
    """The facts about the CAIs and days that a request names.

    `note_nomination` updates its uses, so that each nomination sees the request's earlier ones.
    """

    def __init__(self, tx: Tx, named: Sequence[tuple[str, date]]) -> None:
        self._rights, keys = rights.Named(tx, (cai for cai, _ in named)), []
        for cai, day in named:
            with suppress(NotFound):  # `use` raises it again, for the nomination that it concerns.
                keys.append((self._rights.for_day(cai, day), day))
        holder_ids = sorted({right.participant_id for right, _ in keys})
        self.partners = partners.Registered(tx, holder_ids)
        self._uses = usage.on_days(tx, keys)
        self._newer = _received_since_stamp(tx, keys)
        self._affiliations = memberships.affiliations(tx, holder_ids)
        self._bans = debts.NominationBans(tx, holder_ids)

    def use(self, cai: str, day: date) -> DayUse:
        if use := self._uses.get((self._rights.for_day(cai, day), day)):
            return use
        message = Text("{cai} does not cover {day}.", cai=cai, day=day)
        raise Invalid.at("day", "outside_right", message)

    def party(self, use: DayUse) -> ResponsibleParty | None:
        return self._affiliations[use.right.participant_id].party_on(use.day)

    def ban(self, use: DayUse) -> Forbidden | None:
        right = use.right
        rulebook, border = right.auction.rulebook, right.direction.border
        return self._bans.obstacle(right.participant_id, rulebook, border, use.day)

    def note_nomination(self, use: DayUse, partner: str, mw: Sequence[int]) -> None:
        """The one received last counts, even if it was stored first."""
        use = use.after_nominating(partner, mw)
        for newer in self._newer[use.right.id, use.day]:
            use = use.after_nominating(newer.partner, newer.mw)
        self._uses[use.right, use.day] = use


def _received_since_stamp(
    tx: Tx, keys: Sequence[RightDay]
) -> dict[tuple[int, date], list[Nomination]]:
    newer = select(Nomination).where(
        Nomination.right_id.in_(sorted({right.id for right, _ in keys})),
        Nomination.day.in_(sorted({day for _, day in keys})),
        Nomination.received_at > tx.stamp,
    )
    found = defaultdict(list)
    for row in tx.session.scalars(newer.order_by(Nomination.received_at, Nomination.id)):
        found[row.right_id, row.day].append(row)
    return found
