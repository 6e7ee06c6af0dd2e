"""What a message can be about, and what became of its mail."""

from enum import StrEnum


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
