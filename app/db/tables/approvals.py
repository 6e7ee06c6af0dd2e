"""Requests that wait for a second person."""

from datetime import datetime
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Key, Sealed
from app.domain.approvals import ApprovalStatus, Duty, status_at
from app.domain.text import Text


class Approval(Sealed):
    """A call of the use case `action`. `effect` is a digest of what it would have done."""

    __tablename__ = "approvals"
    sealed_columns = (
        *("action", "arguments", "effect", "duty", "permission"),
        *("title", "facts", "requested_by", "requested_at"),
    )
    watched_columns = ("status", "decided_by", "decided_at")

    id: Mapped[Key]
    action: Mapped[str]
    arguments: Mapped[list[Any]] = mapped_column(deferred=True)
    effect: Mapped[str]
    duty: Mapped[Duty]
    # The name of the permission that its approver needs.
    permission: Mapped[str]
    title: Mapped[Text]
    facts: Mapped[Text]
    requested_by: Mapped[str]
    requested_at: Mapped[datetime]
    status: Mapped[ApprovalStatus] = mapped_column(index=True)
    decided_by: Mapped[str | None]
    decided_at: Mapped[datetime | None]
    reason: Mapped[str | None]

    def status_at(self, now: datetime) -> ApprovalStatus:
        return status_at(self.status, self.requested_at, now)
