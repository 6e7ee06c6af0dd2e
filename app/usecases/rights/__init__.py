"""Rights, the ledger of what each holds, and how much of that is usable."""

from app.usecases.rights.documents import RightsDocument, get_rights_document
from app.usecases.rights.exports import nominations_report, rights_report
from app.usecases.rights.members import MemberRight, list_member_rights
from app.usecases.rights.portfolio import get_portfolio
from app.usecases.rights.rights import HeldOnDay, RightView, get_right, hours_held, list_rights
from app.usecases.rights.usage import DayUse

__all__ = [
    "DayUse",
    "HeldOnDay",
    "MemberRight",
    "RightView",
    "RightsDocument",
    "get_portfolio",
    "get_right",
    "get_rights_document",
    "hours_held",
    "list_member_rights",
    "list_rights",
    "nominations_report",
    "rights_report",
]
