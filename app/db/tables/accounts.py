"""Everyone who logs in, and their API tokens."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key
from app.db.tables.participants import Participant
from app.domain.access import Actor, Role
from app.domain.messages import Topic, followed_topics


class User(Base):
    __tablename__ = "users"
    watched_columns = ("email", "role", "participant_id", "active")
    watched_if_set = ("company_admin", "signs_on_as")

    id: Mapped[Key]
    email: Mapped[str] = mapped_column(unique=True)
    role: Mapped[Role]
    participant_id: Mapped[int | None] = mapped_column(ForeignKey("participants.id"), index=True)
    active: Mapped[bool] = mapped_column(default=True)
    # Null, not false, for a user who does not manage its company.
    company_admin: Mapped[bool | None]
    password_hash: Mapped[str | None]
    # Part of every login cookie. Replacing it logs the user out everywhere.
    session_secret: Mapped[str] = mapped_column(unique=True)
    link_hash: Mapped[str | None] = mapped_column(unique=True)
    link_expires_at: Mapped[datetime | None]
    # Its provider and its id there, with a space between, from its first single sign-on.
    signs_on_as: Mapped[str | None]
    totp_secret: Mapped[str | None]
    # The language of this user's mail. None until the user has logged in or chosen one.
    language: Mapped[str | None]
    # Topics that this user gets no mail of, and that its inbox shows only on request.
    muted_topics: Mapped[list[Any] | None]
    totp_step: Mapped[int] = mapped_column(default=0)

    participant: Mapped[Participant | None] = relationship(lazy="joined")

    @property
    def topics(self) -> list[Topic]:
        return followed_topics(self.role, self.muted_topics)

    @property
    def actor(self) -> Actor:
        return Actor.user(self.id, self.email, self.role, self.participant_id, self.company_admin)


class ApiToken(Base):
    __tablename__ = "api_tokens"

    id: Mapped[Key]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    # A token with no scopes may do all that its user may.
    scopes: Mapped[list[Any] | None]
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]


class LoginAttempt(Base):
    """An attempt to log in. `account` is a hash, since people type passwords into that field."""

    __tablename__ = "login_attempts"

    id: Mapped[Key]
    account: Mapped[str] = mapped_column(index=True)
    source: Mapped[str]
    at: Mapped[datetime]
