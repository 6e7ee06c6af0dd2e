"""The companies that take part, what they are admitted to, and their balance groups."""

from app.usecases.participants.admissions import admit, refuse
from app.usecases.participants.applications import apply
from app.usecases.participants.balance_groups import (
    add_membership,
    confirm_membership,
    decline_membership,
    earliest_change,
    end_membership,
    withdraw_membership,
)
from app.usecases.participants.membership_views import (
    MembershipView,
    get_membership,
    list_memberships,
)
from app.usecases.participants.participants import (
    Company,
    amend,
    get_participant,
    list_participants,
    register,
)

__all__ = [
    "Company",
    "MembershipView",
    "add_membership",
    "admit",
    "amend",
    "apply",
    "confirm_membership",
    "decline_membership",
    "earliest_change",
    "end_membership",
    "get_membership",
    "get_participant",
    "list_memberships",
    "list_participants",
    "refuse",
    "register",
    "withdraw_membership",
]
