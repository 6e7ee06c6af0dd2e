"""Four eyes: what an admin can make wait for a second person, and who that may be."""

from datetime import datetime, timedelta
from enum import StrEnum

from app.domain.errors import Conflict, Forbidden, Refusal
from app.domain.text import Text

LAPSES_AFTER = timedelta(days=3)


class Duty(StrEnum):
    PUBLISHING = "publishing"
    ANNULLING = "annulling"
    CURTAILING = "curtailing"
    CREDIT_NOTES = "credit_notes"
    BANK_DETAILS = "bank_details"
    IMPORTS = "imports"


class ApprovalStatus(StrEnum):
    PENDING = "pending"
    APPROVED = "approved"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class AwaitsApproval(Exception):
    """The call was not carried out. It is stored as a request for approval, with this status."""

    def __init__(self, approval_id: int, status: ApprovalStatus) -> None:
        self.approval_id, self.status = approval_id, status

    @property
    def detail(self) -> Text:
        if self.status is ApprovalStatus.PENDING:
            return Text("This is not done yet. It waits for a colleague's approval.")
        return Text("This was requested before, and is {status}.", status=self.status)


def status_at(stored: ApprovalStatus, requested_at: datetime, now: datetime) -> ApprovalStatus:
    has_lapsed = stored is ApprovalStatus.PENDING and now >= requested_at + LAPSES_AFTER
    return ApprovalStatus.LAPSED if has_lapsed else stored


def obstacle_to_deciding(status: ApprovalStatus) -> Conflict | None:
    if status is ApprovalStatus.PENDING:
        return None
    return Conflict("request_closed", Text("This request is {status} already.", status=status))


def obstacle_to_approving(status: ApprovalStatus, *, is_own: bool) -> Refusal | None:
    if is_own:
        return Forbidden("own_request", Text("A colleague must approve your request."))
    return obstacle_to_deciding(status)
