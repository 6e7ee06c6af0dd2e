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
    # The last attempt failed, and another will follow.
    FAILING = "failing"
    SENT = "sent"
    # Mail was not set up, or the participant has no address.
    NOT_MAILED = "not_mailed"
