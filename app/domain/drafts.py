"""A draft is a sheet that does not bind yet. This module says where it stands, and what is next."""

from enum import StrEnum


class DraftStatus(StrEnum):
    SAVED = "saved"
    AWAITING_APPROVAL = "awaiting_approval"
    # It is submitted as soon as bidding opens.
    SCHEDULED = "scheduled"
    # It was submitted, and then refused or overtaken by a sheet. It can be submitted again.
    FAILED = "failed"
    SUBMITTED = "submitted"
    DISCARDED = "discarded"
    # Never stored: its auction's gate has passed, or the auction is cancelled.
    LAPSED = "lapsed"


UNDER_WAY = (DraftStatus.AWAITING_APPROVAL, DraftStatus.SCHEDULED)
UNFINISHED = (DraftStatus.SAVED, *UNDER_WAY, DraftStatus.FAILED)


def status_once_submitted(*, lacks_approval: bool, opens_later: bool) -> DraftStatus:
    """Approval comes first, so that nobody has to be at the desk when bidding opens."""
    if lacks_approval:
        return DraftStatus.AWAITING_APPROVAL
    return DraftStatus.SCHEDULED if opens_later else DraftStatus.SUBMITTED
