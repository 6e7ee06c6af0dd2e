"""Webhooks. Events have no table: they are entries of the audit chain."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.accounts import User
from app.db.tables.base import Base, Big, Key
from app.domain.events import WebhookStatus
from app.domain.text import Text


class WebhookHost(Base):
    """A host and port that an admin lets webhooks go to."""

    __tablename__ = "webhook_hosts"

    id: Mapped[Key]
    host: Mapped[str] = mapped_column(unique=True)


class Webhook(Base):
    """A user's webhook. The events after `delivered_until` are unsent. Its times are real time."""

    __tablename__ = "webhooks"

    id: Mapped[Key]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    url: Mapped[str]
    secret: Mapped[str]
    # Empty for all types.
    types: Mapped[list[Any]]
    delivered_until: Mapped[Big]
    # No process tries before this. It is null once the webhook has been given up.
    due_at: Mapped[datetime | None]
    # The attempts that have failed in a row, and why the last one did.
    failures: Mapped[int] = mapped_column(default=0)
    error: Mapped[Text | None]
    delivered_at: Mapped[datetime | None]

    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)

    @property
    def status(self) -> WebhookStatus:
        if self.due_at is None:
            return WebhookStatus.GIVEN_UP
        return WebhookStatus.FAILING if self.error else WebhookStatus.ACTIVE
