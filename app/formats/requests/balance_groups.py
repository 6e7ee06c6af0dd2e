"""Requests about balance groups."""

from app.domain.balance_groups import MembershipStatus
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Choice, Day, ShortText


class NewMembership(Request):
    member = Eic(Text("Member's EIC"))
    party = Eic(Text("Responsible party's EIC"))
    party_name = ShortText(
        Text("Responsible party's name"), Text("Needed if it is no participant"), optional=True
    )
    first_day = Day(Text("First day"))


class MembershipEnd(Request):
    last_day = Day(
        Text("Last day"),
        Text("Empty for the earliest. A day before its first day cancels the membership"),
        optional=True,
    )


class MembershipFilter(Request):
    status = Choice(Text("Status"), MembershipStatus, optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)
