"""What a message can be about, and what became of its mail."""

from collections.abc import Collection, Sequence
from enum import StrEnum

from app.domain.access import Role


class Topic(StrEnum):
    ACCOUNT = "account"
    RECEIPT = "receipt"
    REFUSAL = "refusal"
    AUCTION = "auction"
    WARNING = "warning"
    FALLBACK = "fallback"
    RESULT = "result"
    TRANSFER = "transfer"
    NOMINATION = "nomination"
    CURTAILMENT = "curtailment"
    COMPLAINT = "complaint"
    BILLING = "billing"


class MailStatus(StrEnum):
    WAITING = "waiting"
    # The last attempt failed for an address, and another will follow.
    FAILING = "failing"
    SENT = "sent"
    # Some of its addresses refused it for good, or all did.
    PARTLY_SENT = "partly_sent"
    REFUSED = "refused"
    # Mail was not set up, or the participant has no address.
    NOT_MAILED = "not_mailed"


_OF_ROLE = {
    Role.FINANCE: (Topic.ACCOUNT, Topic.BILLING),
    Role.NOMINATOR: (Topic.ACCOUNT, Topic.TRANSFER, Topic.NOMINATION, Topic.CURTAILMENT),
}


def topics_of(role: Role | None) -> Sequence[Topic]:
    """What a role may read, in the inbox and by mail."""
    return _OF_ROLE.get(role, tuple(Topic)) if role else ()


def choosable_topics(role: Role | None) -> list[Topic]:
    """News of the company's standing, and warnings about its bids, cannot be turned off."""
    return [topic for topic in topics_of(role) if topic not in (Topic.ACCOUNT, Topic.WARNING)]


def followed_topics(role: Role | None, muted: Collection[str] | None) -> list[Topic]:
    """A role's topics less the muted ones. So everyone follows a topic that is added later."""
    return [topic for topic in topics_of(role) if topic not in (muted or ())]
