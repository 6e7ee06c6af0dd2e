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
from app.usecases.participants.files import (
    attach_file,
    get_company_file,
    list_company_files,
    remove_file,
)
from app.usecases.participants.market_notices import (
    get_notice,
    latest_notices,
    list_notices,
    publish_notice,
    withdraw_notice,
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
from app.usecases.participants.rule_documents import (
    Acceptance,
    Version,
    accept_rule_document,
    get_rule_document,
    list_acceptances,
    list_acceptances_of,
    list_rule_documents,
    publish_rule_document,
    rule_document_pdf,
    withdraw_rule_document,
)

__all__ = [
    "Acceptance",
    "Company",
    "MembershipView",
    "Version",
    "accept_rule_document",
    "add_membership",
    "admit",
    "amend",
    "apply",
    "attach_file",
    "confirm_membership",
    "decline_membership",
    "earliest_change",
    "end_membership",
    "get_company_file",
    "get_membership",
    "get_notice",
    "get_participant",
    "get_rule_document",
    "latest_notices",
    "list_acceptances",
    "list_acceptances_of",
    "list_company_files",
    "list_memberships",
    "list_notices",
    "list_participants",
    "list_rule_documents",
    "publish_notice",
    "publish_rule_document",
    "refuse",
    "register",
    "remove_file",
    "rule_document_pdf",
    "withdraw_membership",
    "withdraw_notice",
    "withdraw_rule_document",
]
