"""Participants, and the ENTSO-E documents that they have sent."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Base, Key
from app.domain.participants import Admission, Horizon, ParticipantStatus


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
    status: Mapped[ParticipantStatus]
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
        return (
            self.status is ParticipantStatus.ADMITTED and [border, horizon] in self.admission_pairs
        )


class ReceivedDocument(Base):
    """The revision in force of an ENTSO-E document, and the auction or rights that it is about."""

    __tablename__ = "received_documents"

    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    mrid: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[int]
    subjects: Mapped[list[Any]]
