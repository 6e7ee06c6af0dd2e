"""Balance groups: their memberships, and the members' rights."""

from datetime import date

from marshmallow import fields

from app.api.rights import RightSchema
from app.api.routes import Routes
from app.api.shapes import Shape, Time, nullable, one_of
from app.domain.balance_groups import MembershipStatus, Side
from app.formats.requests.balance_groups import MembershipEnd, MembershipFilter, NewMembership
from app.usecases import participants, rights
from app.usecases.frame import Call, Page, Paging
from app.usecases.participants import MembershipView
from app.usecases.rights import MemberRight

routes = Routes("Balance groups")
_MEMBERSHIP = "/memberships/<id:membership_id>"


class MembershipSchema(Shape):
    id = fields.Integer(attribute="row.id")
    status = one_of(MembershipStatus)
    member = fields.String(attribute="row.member.eic")
    member_name = fields.String(attribute="row.member.name")
    party = fields.String(attribute="row.party_eic")
    party_name = nullable(attribute="row.party_name")
    first_day = fields.Date(attribute="row.first_day")
    last_day = nullable(fields.Date, metadata={"description": "Null while it has no end"})
    proposed_by = one_of(Side, attribute="row.proposed_by")
    proposed_at = Time(attribute="row.proposed_at")
    deadline = nullable(Time, attribute="row.deadline")
    decided_at = nullable(Time, attribute="row.decided_at")
    warnings = fields.List(fields.String())


@routes.post(
    "/memberships",
    participants.add_membership,
    body=NewMembership,
    returns=MembershipSchema,
    created=True,
)
def add_membership(
    call: Call, member: str, party: str, first_day: date, party_name: str | None = None
) -> MembershipView:
    """Propose a membership, as its member or its party. The office's is in force at once.

    A company's proposal begins on the first of a month, and is confirmed by the 20th before it.
    """
    key = participants.add_membership(call, member, party, first_day, party_name)
    return get_membership(call, key)


@routes.get(
    "/memberships", participants.list_memberships, query=MembershipFilter, page=MembershipSchema
)
def list_memberships(
    call: Call, paging: Paging, status: MembershipStatus | None, participant: str | None
) -> Page[MembershipView]:
    """List memberships. A trader sees those in which its company is the member or the party."""
    return participants.list_memberships(call, paging, status, participant)


@routes.get(_MEMBERSHIP, participants.get_membership, returns=MembershipSchema)
def get_membership(call: Call, membership_id: int) -> MembershipView:
    """Read a membership."""
    return participants.get_membership(call, membership_id)


@routes.post(f"{_MEMBERSHIP}/confirm", participants.confirm_membership, returns=MembershipSchema)
def confirm_membership(call: Call, membership_id: int) -> MembershipView:
    """Confirm the other side's proposal. The member's former membership ends the day before."""
    participants.confirm_membership(call, membership_id)
    return get_membership(call, membership_id)


@routes.post(f"{_MEMBERSHIP}/decline", participants.decline_membership, returns=MembershipSchema)
def decline_membership(call: Call, membership_id: int) -> MembershipView:
    """Decline the other side's proposal."""
    participants.decline_membership(call, membership_id)
    return get_membership(call, membership_id)


@routes.post(f"{_MEMBERSHIP}/withdraw", participants.withdraw_membership, returns=MembershipSchema)
def withdraw_membership(call: Call, membership_id: int) -> MembershipView:
    """Take back a proposal that is not confirmed yet."""
    participants.withdraw_membership(call, membership_id)
    return get_membership(call, membership_id)


@routes.post(
    f"{_MEMBERSHIP}/end", participants.end_membership, body=MembershipEnd, returns=MembershipSchema
)
def end_membership(call: Call, membership_id: int, last_day: date | None = None) -> MembershipView:
    """End a membership: with `last_day`, or else with the first month that can still be changed."""
    participants.end_membership(call, membership_id, last_day)
    return get_membership(call, membership_id)


@routes.get("/member-rights", rights.list_member_rights, page=RightSchema)
def list_member_rights(call: Call, paging: Paging) -> Page[MemberRight]:
    """As a responsible party, list what your members hold from today on while in your group."""
    return rights.list_member_rights(call, paging)
