"""Memberships as their sides and the office see them, with the office's warnings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from app.db.tables.participants import Membership
from app.domain.access import Permission
from app.domain.balance_groups import Agreement, MembershipStatus, Side
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query
from app.usecases.participants import balance_groups, memberships


@dataclass(frozen=True, slots=True)
class MembershipView:
    """`days` are those on which it is in force, and None if there are none."""

    row: Membership
    days: Period | None
    warnings: Sequence[Text]
    # The actor's side in it.
    side: Side
    today: date

    @property
    def status(self) -> MembershipStatus:
        is_replaced = self.row.status is MembershipStatus.CONFIRMED and not self.days
        return MembershipStatus.CANCELLED if is_replaced else self.row.status

    @property
    def is_over(self) -> bool:
        return self.days is not None and self.days.last_day < self.today

    @property
    def can_end(self) -> bool:
        if self.side is Side.OFFICE:
            return self.days is not None
        is_own_group = self.row.party_eic == self.row.member.eic
        return self.days is not None and not self.is_over and not is_own_group

    @property
    def last_day(self) -> date | None:
        return self.days.last_day if self.days and self.days.last_day != date.max else None


def _cut_short_warnings(tx: Tx, row: Membership, following: Agreement | None) -> list[Text]:
    """The office may have meant a backdated entry to correct the one that follows it."""
    if not following or following.id > row.id or following.days.last_day < tx.today:
        return []
    if not row.agreement.days.has(following.days.first_day):
        return []
    warning = Text(
        "It gives way on {day} to the membership with {party}, which was entered earlier. If that "
        "one is wrong, end it before its first day.",
        day=following.days.first_day,
        party=following.party.shown,
    )
    return [warning]


def _views(tx: Tx, rows: Sequence[Membership]) -> list[MembershipView]:
    known, views = memberships.affiliations(tx, {row.member_id for row in rows}), []
    for row in rows:
        days, side = known[row.member_id].days_of(row.id), balance_groups.side_of(tx, row)
        warnings = []
        if side is Side.OFFICE and days and days.last_day >= tx.today:
            ahead = days.within(Period(tx.today, date.max))
            warnings = balance_groups.nestings(tx, row.member, row.party_eic, ahead)
        if side is Side.OFFICE and days:
            warnings += _cut_short_warnings(tx, row, known[row.member_id].agreement_after(days))
        views.append(MembershipView(row, days, warnings, side, tx.today))
    return views


@query(Permission.READ_RIGHTS)
def get_membership(tx: Tx, membership_id: int) -> MembershipView:
    return _views(tx, [balance_groups.load(tx, membership_id)])[0]


@query(Permission.READ_RIGHTS)
def list_memberships(
    tx: Tx, paging: Paging, status: MembershipStatus | None = None, participant: str | None = None
) -> Page[MembershipView]:
    """`participant` finds a company on either side."""
    statement = balance_groups.visible(tx).order_by(
        Membership.first_day.desc(), Membership.id.desc()
    )
    if status:
        statement = statement.where(Membership.status == status)
    if participant:
        as_member = Membership.member.has(eic=participant)
        statement = statement.where(as_member | (Membership.party_eic == participant))
    page = page_of(tx, statement, paging, Membership.id, Membership.first_day)
    return Page(_views(tx, page.items), page.number, page.has_next)
