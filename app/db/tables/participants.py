"""Participants and everyone who logs in."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Big, Key, Sealed
from app.domain.access import Actor, Role
from app.domain.participants import Admission, Horizon, Standing


class Participant(Base):
    __tablename__ = "participants"
    watched_columns = ("eic", "name", "country", "vat_id", "group", "status", "admission_pairs")

    id: Mapped[Key]
    eic: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    address: Mapped[str]
    country: Mapped[str]
    register_number: Mapped[str | None]
    tax_number: Mapped[str | None]
    vat_id: Mapped[str | None]
    bank: Mapped[str | None]
    iban: Mapped[str | None]
    brp_name: Mapped[str | None]
    brp_eic: Mapped[str | None]
    contact_name: Mapped[str | None]
    contact_email: Mapped[str | None]
    contact_phone: Mapped[str | None]
    group: Mapped[str | None] = mapped_column("affiliate_group")
    residence_certificate: Mapped[str | None]
    rules_accepted_at: Mapped[datetime | None]
    registered_at: Mapped[datetime]
    status: Mapped[Standing]
    status_reason: Mapped[str | None]
    status_at: Mapped[datetime]
    # Pairs of border and horizon: those granted or, in an application, those asked for.
    admission_pairs: Mapped[list[Any]]
    # The borders whose neighbouring operator's consent is on file.
    consents: Mapped[list[Any]] = mapped_column(default=list)
    prepayment: Mapped[bool] = mapped_column(default=False)

    @property
    def admissions(self) -> list[Admission]:
        return [Admission(border, Horizon(horizon)) for border, horizon in self.admission_pairs]

    def is_admitted(self, border: str, horizon: Horizon) -> bool:
        return self.status is Standing.ADMITTED and [border, horizon] in self.admission_pairs


class DepositEntry(Sealed):
    """Euro cents received (positive), or drawn or returned (negative)."""

    __tablename__ = "deposit_entries"
    sealed_columns = ("participant_id", "amount", "booked_on", "note", "by_bank")

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    amount: Mapped[Big]
    booked_on: Mapped[date]
    note: Mapped[str]
    # Entered as a bank movement of its own, not taken from a payment or put to an invoice.
    by_bank: Mapped[bool]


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
