"""Participants, their balance groups, and the ENTSO-E documents that they have sent."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key
from app.domain.balance_groups import Agreement, MembershipStatus, ResponsibleParty, Side
from app.domain.bid_rules import OwnBidRules
from app.domain.invoices import Party
from app.domain.participants import Admission, Horizon, ParticipantStatus
from app.domain.periods import Period


class Participant(Base):
    __tablename__ = "participants"
    watched_columns = ("eic", "name", "country", "vat_id", "group", "status", "admission_pairs")
    watched_if_set = ("group_tax_number", "billing_email", "bid_rules")

    id: Mapped[Key]
    eic: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    address: Mapped[str]
    # Set only where the address does not say them.
    postcode: Mapped[str | None]
    city: Mapped[str | None]
    country: Mapped[str]
    register_number: Mapped[str | None]
    tax_number: Mapped[str | None]
    # The tax number of its VAT group, which has nothing to do with its affiliate `group`.
    group_tax_number: Mapped[str | None]
    vat_id: Mapped[str | None]
    bank: Mapped[str | None]
    iban: Mapped[str | None]
    # The balance responsible party that the registration names. Only a `Membership` counts.
    brp_name: Mapped[str | None]
    brp_eic: Mapped[str | None]
    contact_name: Mapped[str | None]
    contact_email: Mapped[str | None]
    contact_phone: Mapped[str | None]
    billing_email: Mapped[str | None]
    group: Mapped[str | None] = mapped_column("affiliate_group")
    residence_certificate: Mapped[str | None]
    rules_accepted_at: Mapped[datetime | None]
    registered_at: Mapped[datetime]
    # The network address that its application came from, kept only while that waits.
    applied_from: Mapped[str | None]
    status: Mapped[ParticipantStatus]
    status_reason: Mapped[str | None]
    status_at: Mapped[datetime]
    # Pairs of border and horizon: those granted or, in an application, those asked for.
    admission_pairs: Mapped[list[Any]]
    # The borders whose neighbouring operator's consent is on file.
    consents: Mapped[list[Any]] = mapped_column(default=list)
    prepayment: Mapped[bool] = mapped_column(default=False)
    # When it was told that it has too little collateral, for as long as that lasts.
    short_since: Mapped[date | None]
    # What its own admin has set. The staff never see it, since it tells how the company bids.
    bid_rules: Mapped[dict[str, Any] | None]

    @property
    def admissions(self) -> list[Admission]:
        return [Admission(border, Horizon(horizon)) for border, horizon in self.admission_pairs]

    @property
    def own_rules(self) -> OwnBidRules:
        return OwnBidRules.restored(self.bid_rules)

    @property
    def stated(self) -> Party:
        """Its invoicing details as they are stored. `parties` checks and completes them."""
        return Party(
            self.name,
            self.address,
            self.country,
            self.tax_number,
            self.vat_id,
            self.eic,
            postcode=self.postcode,
            city=self.city,
            group_tax_number=self.group_tax_number,
        )

    @stated.setter
    def stated(self, party: Party) -> None:
        self.address, self.postcode, self.city = party.address, party.postcode, party.city
        self.country, self.vat_id = party.country, party.vat_id
        self.tax_number, self.group_tax_number = party.tax_number, party.group_tax_number

    def is_admitted(self, border: str, horizon: Horizon) -> bool:
        return (
            self.status is ParticipantStatus.ADMITTED and [border, horizon] in self.admission_pairs
        )


class Membership(Base):
    """A company's place in a balance group. `Affiliation` says on which days it is in force."""

    __tablename__ = "memberships"
    watched_columns = ("member_id", "party_eic", "first_day", "ended_with", "status", "decided_at")

    id: Mapped[Key]
    member_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    party_eic: Mapped[str] = mapped_column(index=True)
    party_name: Mapped[str | None]
    first_day: Mapped[date]
    # Its last day, if somebody has ended it. A later membership ends it too.
    ended_with: Mapped[date | None]
    status: Mapped[MembershipStatus]
    proposed_by: Mapped[Side]
    proposed_at: Mapped[datetime]
    # When a proposal lapses. The office's entries have none.
    deadline: Mapped[datetime | None]
    decided_at: Mapped[datetime | None]

    member: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)

    @property
    def party(self) -> ResponsibleParty:
        return ResponsibleParty(self.party_eic, self.party_name)

    @property
    def agreement(self) -> Agreement:
        return Agreement(self.id, self.party, Period(self.first_day, self.ended_with or date.max))


class ReceivedDocument(Base):
    """The revision in force of an ENTSO-E document, and the auction or rights that it is about."""

    __tablename__ = "received_documents"

    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    mrid: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[int]
    subjects: Mapped[list[Any]]
