"""What a message can be about."""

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
