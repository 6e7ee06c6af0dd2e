"""Registering participants, and keeping their details."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from types import SimpleNamespace
from typing import NamedTuple, Unpack

from sqlalchemy import delete, select

from app.db.search import mentions
from app.db.tables.accounts import User
from app.db.tables.nominations import Partner
from app.db.tables.participants import Participant
from app.db.tables.payments import DepositEntry
from app.domain import parties
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.balance_groups import ResponsibleParty
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.invoices import Party
from app.domain.messages import Topic
from app.domain.participants import (
    Admission,
    Amendment,
    Horizon,
    ParticipantStatus,
    Registration,
    Terms,
)
from app.domain.text import Text
from app.usecases.borders.borders import all_borders, border_named
from app.usecases.frame.four_eyes import Proposal, differences, four_eyes
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import memberships


class Company(NamedTuple):
    """A participant, and its details with the balance responsible party that it has today."""

    record: Participant
    details: Registration

    @property
    def warnings(self) -> list[Text]:
        return parties.warnings(self.record.stated)


def find(tx: Tx, eic: str) -> Participant | None:
    return tx.session.scalar(select(Participant).where(Participant.eic == eic))


def load(tx: Tx, eic: str) -> Participant:
    """A participant that the actor may know about: for a company's user, only its own."""
    participant = find(tx, eic)
    if participant is None or tx.actor.participant_id not in (None, participant.id):
        raise NotFound(Text("There is no participant {eic}.", eic=quoted(eic)))
    return participant


def own(tx: Tx) -> Participant:
    return tx.session.get_one(Participant, tx.actor.company_id)


def named_or_own(tx: Tx, eic: str | None) -> Participant:
    """For a report on one company, which the staff must choose."""
    if not (eic or tx.actor.participant_id):
        raise Invalid.at("participant", "missing_value", Text("Choose a participant."))
    return load(tx, eic) if eic else own(tx)


def party(company: Participant) -> Party:
    return parties.in_normal_form(company.stated)


def buyer(company: Participant) -> Party:
    """The company as a new document's buyer. Refused if its details would be wrong there."""
    if problem := parties.obstacle_to_invoicing(company.stated):
        remedy = Text("Have the office correct the details of {name}.", name=company.name)
        raise Conflict("tax_number_invalid", Text.joined([problem, remedy]))
    return party(company)


def _companies(tx: Tx, records: Sequence[Participant]) -> list[Company]:
    """A company that never had a membership shows the party that its registration names."""
    known, companies = memberships.affiliations(tx, (each.id for each in records)), []
    for record in records:
        details = Registration(**{f.name: getattr(record, f.name) for f in fields(Registration)})
        postcode, city, _ = parties.address_of(record.stated)
        details = replace(details, postcode=postcode, city=city)
        if known[record.id].in_force:
            eic, name = known[record.id].party_on(tx.today) or (None, None)
            details = replace(details, brp_eic=eic, brp_name=name)
        companies.append(Company(record, details))
    return companies


def admission_pairs(tx: Tx, admissions: Sequence[Admission] | None) -> list[list[str]]:
    """None stands for every timeframe on every border."""
    if admissions is None:
        admissions = [Admission(b.id, horizon) for b in all_borders(tx) for horizon in Horizon]
    for border in {admission.border for admission in admissions}:
        border_named(tx, border, "admissions")
    return [[border, horizon.value] for border, horizon in sorted(set(admissions))]


def set_status(
    tx: Tx, participant: Participant, status: ParticipantStatus, reason: str | None = None
) -> None:
    participant.status, participant.status_reason, participant.status_at = status, reason, tx.now
    participant.applied_from = None
    tx.session.add(participant)
    tx.session.flush()
    if status is ParticipantStatus.ADMITTED:
        memberships.enter_registered_party(tx, participant)


def enrol(
    tx: Tx,
    registration: Registration,
    admissions: Sequence[Admission] | None,
    status: ParticipantStatus,
) -> Participant:
    pairs = admission_pairs(tx, admissions)
    participant = find(tx, registration.eic) or Participant()
    if participant.id is not None:
        # Only the office can tell whether the money that was left under an EIC is an applicant's.
        claims_money = status is ParticipantStatus.APPLIED and _has_paid_in(tx, participant)
        if participant.status is not ParticipantStatus.REFUSED or claims_money:
            detail = Text(
                "{eic} is registered already. The office can change its details.",
                eic=registration.eic,
            )
            raise Conflict("participant_exists", detail)
        _release_logins(tx, participant)
        messages.withhold(tx, participant.id)
        tx.session.execute(delete(Partner).where(Partner.participant_id == participant.id))
    for name, value in asdict(registration).items():
        setattr(participant, name, value)
    participant.stated = parties.entered(participant.stated)
    participant.admission_pairs, participant.registered_at = pairs, tx.now
    participant.consents, participant.prepayment, participant.bid_rules = [], False, None
    set_status(tx, participant, status)
    return participant


def _has_paid_in(tx: Tx, participant: Participant) -> bool:
    deposited = select(DepositEntry.id).where(DepositEntry.participant_id == participant.id)
    return tx.session.scalar(deposited.limit(1)) is not None


def _release_logins(tx: Tx, refused: Participant) -> None:
    """Whoever applied before under this EIC gets no way into the new registration."""
    for user in tx.session.scalars(select(User).where(User.participant_id == refused.id)):
        tx.audit("user.retired", user.email)
        user.email = f"{user.email} (refused application {user.id})"
        user.active, user.session_secret = False, secrets.token_hex()


@command(Permission.RUN_AUCTIONS)
def register(
    tx: Tx,
    /,
    registration: Registration,
    admissions: Sequence[Admission] | None = None,
    **terms: Unpack[Terms],
) -> str:
    """Register a participant as the office, which admits it at once."""
    return enter(tx, registration, admissions, terms).eic


def enter(
    tx: Tx, registration: Registration, admissions: Sequence[Admission] | None, terms: Terms
) -> Participant:
    participant = enrol(tx, registration, admissions, ParticipantStatus.ADMITTED)
    participant.rules_accepted_at = tx.now
    _set_terms(tx, participant, terms)
    tx.audit(
        "participant.registered",
        participant.eic,
        **asdict(registration),
        **terms,
        admissions=participant.admission_pairs,
    )
    return participant


def _on_file(participant: Participant, details: Registration) -> dict[str, object]:
    """The present value of each field that an amendment can change."""
    return asdict(details) | {
        "consents": participant.consents,
        "prepayment": participant.prepayment,
    }


def _propose_amendment(tx: Tx, /, eic: str, **stated: Unpack[Amendment]) -> Proposal | None:
    ((participant, details),) = _companies(tx, [load(tx, eic)])
    if not differences(details, {k: v for k, v in stated.items() if k in ("bank", "iban")}):
        return None
    facts = differences(SimpleNamespace(**_on_file(participant, details)), stated)
    title = Text("Change the bank details of {name}", name=participant.name)
    return Proposal(title, facts, pin=eic)


@four_eyes("amend_participant", Duty.BANK_DETAILS, _propose_amendment)
@command(Permission.RUN_AUCTIONS)
def amend(tx: Tx, /, eic: str, **changes: Unpack[Amendment]) -> None:
    """A change of `brp_eic` is a membership that the office enters from today."""
    ((participant, details),) = _companies(tx, [load(tx, eic)])
    old = _on_file(participant, details)
    if not (changed := {name: new for name, new in changes.items() if old[name] != new}):
        return
    _set_terms(tx, participant, changes)
    _set_details(participant, changes)
    _set_invoicing_details(participant, changes)
    tx.audit("participant.amended", eic, sealed=(), **changed)
    if "billing_email" in changed:
        _announce_billing_address(tx, participant)
    if changed.keys() & {"brp_eic", "brp_name"}:
        party_eic = changes.get("brp_eic", details.brp_eic)
        name = changes.get("brp_name", details.brp_name)
        if party_eic and details.brp_eic and "brp_name" not in changed:
            # The name on file is the former party's.
            known = memberships.acting_parties(tx, [party_eic]).get(party_eic)
            name = known.name if known else changes.get("brp_name")
        _set_party(tx, participant, party_eic, name)


def _set_party(tx: Tx, participant: Participant, eic: str | None, name: str | None) -> None:
    participant.brp_eic, participant.brp_name = eic, name
    if participant.status.was_admitted:
        memberships.set_party(tx, participant, ResponsibleParty(eic, name) if eic else None)


def _set_terms(tx: Tx, participant: Participant, terms: Terms) -> None:
    for border in terms.get("consents", ()):
        border_named(tx, border, "consents")
    participant.consents = terms.get("consents", participant.consents)
    participant.prepayment = terms.get("prepayment", participant.prepayment)


def _set_details(row: Participant, changes: Amendment) -> None:
    row.name = changes.get("name", row.name)
    row.register_number = changes.get("register_number", row.register_number)
    row.bank = changes.get("bank", row.bank)
    row.iban = changes.get("iban", row.iban)
    row.contact_name = changes.get("contact_name", row.contact_name)
    row.contact_email = changes.get("contact_email", row.contact_email)
    row.contact_phone = changes.get("contact_phone", row.contact_phone)
    row.billing_email = changes.get("billing_email", row.billing_email)
    row.group = changes.get("group", row.group)
    row.residence_certificate = changes.get("residence_certificate", row.residence_certificate)


def _set_invoicing_details(row: Participant, changes: Amendment) -> None:
    stated = replace(
        row.stated,
        address=changes.get("address", row.address),
        postcode=changes.get("postcode", row.postcode),
        city=changes.get("city", row.city),
        country=changes.get("country", row.country),
        tax_number=changes.get("tax_number", row.tax_number),
        group_tax_number=changes.get("group_tax_number", row.group_tax_number),
        vat_id=changes.get("vat_id", row.vat_id),
    )
    row.stated = parties.entered(stated, before=row.stated)


def _announce_billing_address(tx: Tx, participant: Participant) -> None:
    """Its users hear of it, so that nobody diverts a company's invoices unnoticed."""
    body = Text("Invoices and reminders now go to your users and your contact.")
    if address := participant.billing_email:
        body = Text("Invoices and reminders now go to {address}.", address=address)
    messages.tell(tx, [participant.id], Topic.ACCOUNT, Text("Billing address changed"), body)


@query(Permission.READ_COMPANY)
def get_participant(tx: Tx, eic: str) -> Company:
    return _companies(tx, [load(tx, eic)])[0]


@query(Permission.READ_PARTICIPANTS)
def list_participants(
    tx: Tx, paging: Paging, status: ParticipantStatus | None = None, search: str | None = None
) -> Page[Company]:
    statement = select(Participant).order_by(Participant.name, Participant.id)
    if status:
        statement = statement.where(Participant.status == status)
    if search:
        statement = statement.where(mentions(search, Participant.name, Participant.eic))
    sortable = (Participant.name, Participant.eic, Participant.country, Participant.status)
    page = page_of(tx, statement, paging, *sortable)
    return Page(_companies(tx, page.items), page.number, page.has_next)
