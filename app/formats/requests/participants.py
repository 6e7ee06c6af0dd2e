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
from app.formats.requests.identifiers import BorderId, Country, Eic, Email, Iban, VatId
from app.formats.requests.values import (
    Base64,
    Choice,
    Day,
    Euros,
    Flag,
    Prose,
    Several,
    ShortText,
    Whole,
)

_REGISTERED = [field.name for field in fields(Registration)]
_HORIZONS = {kind.value: Horizon.of(kind) for kind in Timeframe} | {"long_term": Horizon.LONG_TERM}


class _AdmissionRow(Request):
    border = BorderId(Text("Border"))
    timeframe = Choice(Text("Timeframe"), _HORIZONS)


class OneAdmission(Input[Admission]):
    documented = {
        "title": "NewAdmission",
        "type": "object",
        "properties": {"border": {"type": "string"}, "timeframe": {"enum": list(_HORIZONS)}},
    }

    def parse(self, value: Any) -> Admission:
        if not isinstance(value, dict):
            example = '{"border": "AT", "timeframe": "daily"}'
            remedy = Text("Give {example}, with long_term, daily or shadow.", example=example)
            raise unreadable(value, remedy)
        stated = _AdmissionRow().load(value)
        return Admission(stated["border"], _HORIZONS[stated["timeframe"]])

    def typed(self, texts: Sequence[str]) -> Any:
        border, _, timeframe = texts[0].partition(":")
        return {"border": border, "timeframe": timeframe}


class Admissions(Request):
    admissions = Several(OneAdmission(Text("Auctions")))


class _Company(Request):
    name = ShortText(Text("Company"))
    address = ShortText(Text("Address"))
    postcode = ShortText(Text("Postcode"), Text("Empty to take it from the address"), optional=True)
    city = ShortText(Text("City"), Text("Empty to take it from the address"), optional=True)
    country = Country(Text("Country"), Text("Two letters, like DK"))
    register_number = ShortText(Text("Company register number"), optional=True)
    tax_number = ShortText(Text("Tax number"), optional=True)
    group_tax_number = ShortText(
        Text("VAT group's tax number"),
        Text("Only for a member of a VAT group that has one"),
        optional=True,
    )
    vat_id = VatId(Text("EU VAT number"), Text("With its country prefix"), optional=True)
    bank = ShortText(Text("Bank"), optional=True)
    iban = Iban(Text("IBAN"), optional=True)
    brp_name = ShortText(
        Text("Balance responsible party"), Text("Your own name, if you are one"), optional=True
    )
    brp_eic = Eic(Text("Responsible party's EIC"), optional=True)
    contact_name = ShortText(Text("Contact"), optional=True)
    contact_email = Email(Text("Contact's e-mail address"), optional=True)
    contact_phone = ShortText(Text("Contact's phone"), optional=True)
    billing_email = Email(
        Text("Billing e-mail address"),
        Text("Invoices and reminders go there. Empty to send them to the users and the contact"),
        optional=True,
    )
    group = ShortText(
        Text("Affiliate group"), Text("Companies of one group give the same name"), optional=True
    )
    residence_certificate = ShortText(
        Text("Certificate of residence"), Text("Outside the EU: its number and date"), optional=True
    )


class _WithEic(Request):
    eic = Eic(Text("EIC"))

    def build(self, data: dict[str, Any]) -> Any:
        stated = {name: data.pop(name) for name in _REGISTERED if name in data}
        return {"registration": Registration(**stated), **data}


class ParticipantChange(_Company):
    consents = Several(BorderId(Text("Consent of the neighbouring operator on file")))
    prepayment = Flag(Text("Pays long-term rights at once, where the rulebook has prepayment"))


class NewParticipant(Admissions, ParticipantChange, _WithEic):
    """With no `admissions`, the participant is admitted everywhere."""


class Application(Admissions, _Company, _WithEic):
    register_number = ShortText(Text("Company register number"))
    tax_number = ShortText(Text("Tax number"))
    bank = ShortText(Text("Bank"))
    iban = Iban(Text("IBAN"))
    brp_name = ShortText(Text("Balance responsible party"), Text("Your own name, if you are one"))
    brp_eic = Eic(Text("Responsible party's EIC"))
    contact_name = ShortText(Text("Contact"))
    contact_email = Email(Text("Contact's e-mail address"))
    email = Email(Text("Your e-mail address"), Text("You log in with it"))
    password = ChosenPassword(Text("Your password"), Text("At least 12 characters"))
    accepts_rules = Flag(Text("The company accepts the auction rules"))
    rule_documents = Several(
        Whole(
            Text("The rule documents that it accepts"),
            Text("Their ids. Unless given, those in force"),
            within=range(1, 2**31),
        )
    )

    def build(self, data: dict[str, Any]) -> Any:
        if not data.pop("accepts_rules", False):
            raise Invalid.at(
                "accepts_rules", "rules_not_accepted", Text("Accept the rules to apply.")
            )
        return super().build(data)


class ParticipantFilter(Request):
    search = ShortText(Text("Name or EIC"), optional=True)
    status = Choice(Text("Status"), ParticipantStatus, optional=True)


class Reason(Request):
    reason = Prose(Text("Reason"))


class DepositBooking(Request):
    amount = Euros(Text("Amount in EUR"), Text("Negative for money returned"))
    booked_on = Day(Text("Day of payment"))


class NewComplaint(Request):
    auction = ShortText(Text("Auction"))
    text = Prose(Text("Complaint"))


class Contestation(Request):
    text = Prose(Text("What the platform did wrong"))


class NewContestation(Contestation):
    evidence = Base64(Text("The evidence, as Base64"))
    evidence_name = ShortText(Text("Its file's name"), Text("Like screenshot.png"))


class ComplaintFilter(Request):
    unanswered = Flag(Text("Unanswered only"))


class Answer(Request):
    text = Prose(Text("Answer"))
