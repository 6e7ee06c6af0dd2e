"""What a responsible party sees of its members' rights: the MW on their days in its group.

It never sees a right's ledger, whose entries show the sizes of the winning bids.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.rights import Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.hours import Span, Window
from app.domain.periods import Period, at
from app.usecases.frame.paging import Page, Paging
from app.usecases.frame.service import Tx, query
from app.usecases.participants import memberships
from app.usecases.rights import rights
from app.usecases.rights.rights import RightView


class MemberRight(NamedTuple):
    right: Right
    spans: Sequence[Span]

    @property
    def mw_range(self) -> tuple[int, int]:
        held = [span.mw for span in self.spans]
        return min(held), max(held)


def _held_on(view: RightView, days: Sequence[Period]) -> list[Span]:
    windows = (Window.of(view.right.window.period.within(each)) for each in days)
    return [Span(*run) for each in windows for run in ledger.held(each, view.lots).runs()]


@query(Permission.READ_OWN_RIGHTS)
def list_member_rights(tx: Tx, paging: Paging) -> Page[MemberRight]:
    members, ahead = memberships.own_members(tx), Period(tx.today, date.max)
    unexpired = select(Right).where(Right.participant_id.in_(members), Right.end > at(tx.today))
    shared: dict[Right, list[Period]] = {}
    for right in tx.session.scalars(unexpired.order_by(Right.start, Right.cai)):
        left, in_group = right.window.period.within(ahead), members[right.participant_id]
        if days := [each.within(ahead) for each in in_group if each.overlaps(left)]:
            shared[right] = days
    page = paging.among(list(shared), {"cai": lambda each: each.cai})
    views = rights.with_entries(tx, page.items)
    found = [MemberRight(view.right, _held_on(view, shared[view.right])) for view in views]
    return Page(found, page.number, page.has_next)
