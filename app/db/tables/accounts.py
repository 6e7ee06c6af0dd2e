"""Everyone who logs in, and their API tokens."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key
from app.db.tables.participants import Participant
from app.domain.access import Actor, Role


class User(Base):
    __tablename__ = "users"
    watched_columns = ("email", "role", "participant_id", "active")

    id: Mapped[Key]
    email: Mapped[str] = mapped_column(unique=True)
    role: Mapped[Role]
    participant_id: Mapped[int | None] = mapped_column(ForeignKey("participants.id"), index=True)
    active: Mapped[bool] = mapped_column(default=True)
    password_hash: Mapped[str | None]
    # Part of every login cookie. Replacing it logs the user out everywhere.
    session_secret: Mapped[str] = mapped_column(unique=True)
    link_hash: Mapped[str | None] = mapped_column(unique=True)
    link_expires_at: Mapped[datetime | None]
    totp_secret: Mapped[str | None]
    # The language of this user's mail. None until the user has logged in or chosen one.
    language: Mapped[str | None]
    totp_step: Mapped[int] = mapped_column(default=0)

    participant: Mapped[Participant | None] = relationship(lazy="joined")

    @property
    def actor(self) -> Actor:
        return Actor.user(self.id, self.email, self.role, self.participant_id)


class ApiToken(Base):
    __tablename__ = "api_tokens"

    id: Mapped[Key]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]


class LoginAttempt(Base):
    """`account` is a hash, since people type their password into the wrong field."""

    __tablename__ = "login_attempts"

    id: Mapped[Key]
    account: Mapped[str] = mapped_column(index=True)
    source: Mapped[str]
    at: Mapped[datetime]
