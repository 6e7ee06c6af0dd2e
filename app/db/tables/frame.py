"""The installation's one row, its servers, the audit chain and idempotency keys."""

from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Base, Big, Key
from app.db.types import JsonWithTexts


class Installation(Base):
    """Holds the head of the audit chain, so locking this row serialises all writes."""

    __tablename__ = "installation"

    id: Mapped[Key]
    sandbox: Mapped[bool]
    # A sandbox that `tieline demo` has filled.
    demo: Mapped[bool] = mapped_column(default=False)
    clock_offset_microseconds: Mapped[Big]
    secret: Mapped[str]
    # The zone of delivery days and gates. Each transaction needs it, so it is in this row.
    time_zone: Mapped[str]
    requires_totp: Mapped[bool] = mapped_column(default=False)
    # The duties that need a second person.
    four_eyes: Mapped[list[Any] | None]
    audit_position: Mapped[Big]
    audit_hash: Mapped[str]
    # Audit entries up to this one were written before writes were checked against overselling.
    capacity_checked_after: Mapped[int | None] = mapped_column(BigInteger)
    # Real time, also in a sandbox: when timed work last ran, and when it promised to run again.
    seen_at: Mapped[datetime]
    expected_by: Mapped[datetime]


class Node(Base):
    """A running `tieline serve`. Its times are real time, also in a sandbox."""

    __tablename__ = "nodes"

    id: Mapped[str] = mapped_column(primary_key=True)
    host: Mapped[str]
    process_id: Mapped[int]
    seen_at: Mapped[datetime]
    # It has answered every sheet that reached it before this.
    stored_until: Mapped[datetime]
    # A hash of each rulebook file, by the rulebook's id.
    rulebooks: Mapped[dict[str, Any]]


class AuditEntry(Base):
    __tablename__ = "audit_entries"

    position: Mapped[int] = mapped_column(BigInteger, primary_key=True, autoincrement=False)
    at: Mapped[datetime]
    actor: Mapped[str]
    action: Mapped[str]
    subject: Mapped[str] = mapped_column(index=True)
    details: Mapped[str]
    seal: Mapped[str | None]
    hash: Mapped[str]


class IdempotencyKey(Base):
    __tablename__ = "idempotency_keys"

    actor: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[str]
    answer: Mapped[Any] = mapped_column(JsonWithTexts)
    at: Mapped[datetime]
