"""Participants: applications, admissions and details."""

from typing import Any

from marshmallow import fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Shape, Time, many, nullable, one_of
from app.domain.participants import ParticipantStatus
from app.formats.requests import participants as asks
from app.front.lanes import RouteLane
from app.usecases import operations, participants
from app.usecases.frame import Call, Page
from app.usecases.operations import BorderPreparation
from app.usecases.participants import Company

routes = Routes("Participants")
ONE_PARTICIPANT = "/participants/<eic>"


class AdmissionSchema(Shape):
    border = fields.String()
    timeframe = fields.String()


class ApplicantSchema(Shape):
    eic = fields.String()
    status = one_of(ParticipantStatus)


class ParticipantSchema(ApplicantSchema):
    name = fields.String()
    address = fields.String()
    postcode = nullable()
    city = nullable()
    country = fields.String()
    register_number = nullable()
    tax_number = nullable()
    group_tax_number = nullable()
    vat_id = nullable()
    bank = nullable()
    iban = nullable()
    brp_name = nullable()
    brp_eic = nullable()
    contact_name = nullable()
    contact_email = nullable()
    contact_phone = nullable()
    billing_email = nullable()
    group = nullable()
    residence_certificate = nullable()
    status_reason = nullable()
    registered_at = Time()
    rules_accepted_at = nullable(Time)
    admissions = many(AdmissionSchema)
    consents = fields.List(fields.String())
    prepayment = fields.Boolean()
    warnings = fields.List(fields.String(), metadata={"description": "About its invoicing details"})

    def get_attribute(self, obj: Company, attr: str, default: object) -> object:
        if attr == "warnings":
            return obj.warnings
        return getattr(obj.details, attr, getattr(obj.record, attr))


class PreparationSchema(Shape):
    border = fields.String()
    timeframes = fields.List(fields.String(), attribute="horizons")
    until = fields.Date(attribute="days.last_day")
    missing = fields.List(fields.String())


@routes.post(
    "/applications",
    participants.apply,
    body=asks.Application,
    returns=ApplicantSchema,
    created=True,
    lane=RouteLane.PUBLIC_FORMS,
)
def apply_to_take_part(call: Call, **body: Any) -> dict[str, str]:
    """Apply to take part. The applicant can log in at once, and bid once admitted."""
    return {"eic": participants.apply(call, source=gateway.source(), **body), "status": "applied"}


@routes.post(
    "/participants",
    participants.register,
    body=asks.NewParticipant,
    returns=ParticipantSchema,
    created=True,
)
def register_participant(call: Call, **body: Any) -> Company:
    """Register a participant, admitted at once: everywhere, unless `admissions` are given."""
    return participants.get_participant(call, participants.register(call, **body))


@routes.get(
    "/participants",
    participants.list_participants,
    query=asks.ParticipantFilter,
    page=ParticipantSchema,
)
def list_participants(call: Call, **wanted: Any) -> Page[Company]:
    """List participants and applicants."""
    return participants.list_participants(call, **wanted)


@routes.get(ONE_PARTICIPANT, participants.get_participant, returns=ParticipantSchema)
def get_participant(call: Call, eic: str) -> Company:
    """Read a participant. A company's users can read only their own."""
    return participants.get_participant(call, eic)


@routes.get(
    f"{ONE_PARTICIPANT}/readiness", operations.get_preparation, page=PreparationSchema, paged=False
)
def get_readiness(call: Call, eic: str) -> list[BorderPreparation]:
    """What a company lacks on each of its borders, to bid there and to nominate what it wins."""
    return operations.get_preparation(call, eic)


@routes.patch(
    ONE_PARTICIPANT, participants.amend, body=asks.ParticipantChange, returns=ParticipantSchema
)
def amend_participant(call: Call, eic: str, **changes: Any) -> Company:
    """Change details, the affiliate group, the consents on file or prepayment."""
    participants.amend(call, eic, **changes)
    return get_participant(call, eic)


@routes.post(
    f"{ONE_PARTICIPANT}/admit", participants.admit, body=asks.Admissions, returns=ParticipantSchema
)
def admit_participant(call: Call, eic: str, **body: Any) -> Company:
    """Grant exactly these admissions, or those applied for. It also lifts an exclusion."""
    participants.admit(call, eic, **body)
    return get_participant(call, eic)


@routes.post(
    f"{ONE_PARTICIPANT}/refuse", participants.refuse, body=asks.Reason, returns=ParticipantSchema
)
def refuse_participant(call: Call, eic: str, reason: str) -> Company:
    """Refuse an application."""
    participants.refuse(call, eic, reason)
    return get_participant(call, eic)
