"""Participants: what they register, and what they can be admitted to."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypedDict

from app.domain.periods import Timeframe


class ParticipantStatus(StrEnum):
    APPLIED = "applied"
    REFUSED = "refused"
    ADMITTED = "admitted"
    EXCLUDED = "excluded"
    LEFT = "left"

    @property
    def was_admitted(self) -> bool:
        return self not in (ParticipantStatus.APPLIED, ParticipantStatus.REFUSED)


class Horizon(StrEnum):
    """The groups of timeframes for which admission is given."""

    LONG_TERM = "long_term"
    DAILY = "daily"
    SHADOW = "shadow"

    @classmethod
    def of(cls, timeframe: Timeframe) -> "Horizon":
        """Whoever is admitted to a border's daily auctions may bid in its sessions too."""
        if timeframe.long_term:
            return cls.LONG_TERM
        return cls.SHADOW if timeframe is Timeframe.SHADOW else cls.DAILY


class Admission(NamedTuple):
    border: str
    timeframe: Horizon


@dataclass(frozen=True, slots=True)
class Registration:
    """What a company states about itself."""

    eic: str
    name: str
    address: str
    country: str
    register_number: str | None = None
    tax_number: str | None = None
    vat_id: str | None = None
    bank: str | None = None
    iban: str | None = None
    brp_name: str | None = None
    brp_eic: str | None = None
    contact_name: str | None = None
    contact_email: str | None = None
    contact_phone: str | None = None
    group: str | None = None
    residence_certificate: str | None = None
    postcode: str | None = None
    city: str | None = None
    group_tax_number: str | None = None
    billing_email: str | None = None


class Terms(TypedDict, total=False):
    """What the office decides about a participant. `consents` names borders."""

    consents: list[str]
    prepayment: bool


class Amendment(Terms, total=False):
    """What the office may change. Whatever is left out stays as it is."""

    name: str
    address: str
    country: str
    register_number: str | None
    tax_number: str | None
    vat_id: str | None
    bank: str | None
    iban: str | None
    brp_name: str | None
    brp_eic: str | None
    contact_name: str | None
    contact_email: str | None
    contact_phone: str | None
    group: str | None
    residence_certificate: str | None
    postcode: str | None
    city: str | None
    group_tax_number: str | None
    billing_email: str | None
