"""Requests about participants and their complaints."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from app.domain.errors import Invalid
from app.domain.participants import Admission, Horizon, ParticipantStatus, Registration
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.formats.requests.accounts import ChosenPassword
from app.formats.requests.base import Input, Request, unreadable
from app.formats.requests.identifiers import Country, Eic, Email, Iban, VatId
from app.formats.requests.values import Choice, Day, Euros, Flag, Prose, Several, ShortText

_REGISTERED = [field.name for field in fields(Registration)]
_HORIZONS = {kind.value: Horizon.of(kind) for kind in Timeframe} | {"long_term": Horizon.LONG_TERM}


class OneAdmission(Input[Admission]):
    documented = {
        "type": "object",
        "properties": {"border": {"type": "string"}, "timeframe": {"enum": list(_HORIZONS)}},
    }

    def parse(self, value: Any) -> Admission:
        match value:
            case {"border": border, "timeframe": str(kind), **rest} if (
                kind in _HORIZONS and not rest
            ):
                return Admission(Country("").parse(border), _HORIZONS[kind])
        wanted = '{"border": "AT", "timeframe": "daily"}, with long_term, daily or shadow'
        raise unreadable(value, wanted)

    def typed(self, texts: Sequence[str]) -> Any:
        border, _, timeframe = texts[0].partition(":")
        return {"border": border, "timeframe": timeframe}


class Admissions(Request):
    admissions = Several(OneAdmission("Auctions"))


class _Company(Request):
    name = ShortText("Company")
    address = ShortText("Address")
    country = Country("Country", "Two letters, like HU")
    register_number = ShortText("Company register number", optional=True)
    tax_number = ShortText("Tax number", optional=True)
    vat_id = VatId("EU VAT number", "With its country prefix", optional=True)
    bank = ShortText("Bank", optional=True)
    iban = Iban("IBAN", optional=True)
    brp_name = ShortText(
        "Balance responsible party", "Your own name, if you are one", optional=True
    )
    brp_eic = Eic("Its EIC", optional=True)
    contact_name = ShortText("Contact", optional=True)
    contact_email = Email("Contact's e-mail address", optional=True)
    contact_phone = ShortText("Contact's phone", optional=True)
    group = ShortText("Affiliate group", "Companies of one group give the same name", optional=True)
    residence_certificate = ShortText(
        "Certificate of residence", "Outside the EU: its number and date", optional=True
    )


class _WithEic(Request):
    eic = Eic("EIC")

    def build(self, data: dict[str, Any]) -> Any:
        stated = {name: data.pop(name) for name in _REGISTERED if name in data}
        return {"registration": Registration(**stated), **data}


class ParticipantChange(_Company):
    consents = Several(Country("Consent of the neighbouring operator on file"))
    prepayment = Flag("Pays long-term rights at once, where the rulebook has prepayment")


class NewParticipant(Admissions, ParticipantChange, _WithEic):
    """With no `admissions`, the participant is admitted everywhere."""


class Application(Admissions, _Company, _WithEic):
    register_number = ShortText("Company register number")
    tax_number = ShortText("Tax number")
    bank = ShortText("Bank")
    iban = Iban("IBAN")
    brp_name = ShortText("Balance responsible party", "Your own name, if you are one")
    brp_eic = Eic("Its EIC")
    contact_name = ShortText("Contact")
    contact_email = Email("Contact's e-mail address")
    email = Email("Your e-mail address", "You log in with it")
    password = ChosenPassword("Your password", "At least 12 characters")
    accepts_rules = Flag("The company accepts the auction rules")

    def build(self, data: dict[str, Any]) -> Any:
        if not data.pop("accepts_rules", False):
            raise Invalid.at(
                "accepts_rules", "rules_not_accepted", Text("Accept the rules to apply.")
            )
        return super().build(data)


class ParticipantFilter(Request):
    search = ShortText("Name or EIC", optional=True)
    status = Choice("Status", ParticipantStatus, optional=True)


class Reason(Request):
    reason = Prose("Reason")


class DepositBooking(Request):
    amount = Euros("Amount in EUR", "Negative for money returned")
    booked_on = Day("Day of payment")


class NewComplaint(Request):
    auction = ShortText("Auction")
    text = Prose("Complaint")


class ComplaintFilter(Request):
    unanswered = Flag("Unanswered only")


class Answer(Request):
    text = Prose("Answer")
