"""The offices that issue documents. Each border names one."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict, Unpack

from sqlalchemy import select

from app import translations
from app.db.tables.billing import Invoice
from app.db.tables.issuers import Office
from app.db.tables.payments import DepositEntry, Payment
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.issuers import can_be_confused, usual_currency
from app.domain.money import Currency
from app.domain.rulebook import Rulebook
from app.domain.text import Text, Wording
from app.domain.vat import TaxProfile
from app.usecases.frame.service import Tx, command, query


def all_offices(tx: Tx) -> Sequence[Office]:
    return tx.session.scalars(select(Office).order_by(Office.position)).all()


def ids(tx: Tx) -> list[str]:
    return [each.id for each in all_offices(tx)]


def no_such(tx: Tx, issuer: str) -> Text:
    return Text(
        "{issuer} is no issuer. Use one of {known}.",
        issuer=quoted(issuer),
        known=", ".join(ids(tx)),
    )


def existing(tx: Tx, issuer: str) -> Office:
    if office := tx.session.get(Office, issuer):
        return office
    raise NotFound(no_such(tx, issuer))


@query(Permission.PUBLIC)
def list_offices(tx: Tx) -> Sequence[Office]:
    return all_offices(tx)


@query(Permission.PUBLIC)
def get_office(tx: Tx, issuer: str) -> Office:
    return existing(tx, issuer)


class OfficeTerms(TypedDict):
    country: str
    currency: NotRequired[Currency | None]
    languages: NotRequired[Sequence[str]]


def create(tx: Tx, issuer: str, terms: OfficeTerms) -> None:
    others = ids(tx)
    if rival := next((each for each in others if can_be_confused(issuer, each)), None):
        message = Text(
            "A payment's text could not tell its documents from those of {other}. Choose another "
            "id.",
            other=rival,
        )
        raise Invalid.at("id", "ambiguous_issuer", message)
    tx.session.add(_configured(tx, Office(id=issuer, position=len(others)), terms))


def _configured(tx: Tx, office: Office, terms: OfficeTerms) -> Office:
    office.country = terms["country"]
    office.currency = terms.get("currency") or usual_currency(office.country)
    office.languages = list(terms.get("languages") or ["en"])
    others = (each.tax_profile for each in all_offices(tx) if each is not office)
    if office.tax_profile is TaxProfile.HUNGARIAN and office.tax_profile in others:
        message = Text("Only one issuer can be in Hungary, since reports to NAV have one login.")
        raise Invalid.at("country", "bad_value", message)
    return office


@command(Permission.BILL)
def add_office(tx: Tx, issuer: str, **terms: Unpack[OfficeTerms]) -> str:
    create(tx, issuer, terms)
    tx.audit("office.added", issuer, **terms)
    return issuer


@command(Permission.BILL)
def change_office(tx: Tx, issuer: str, **terms: Unpack[OfficeTerms]) -> None:
    """Once it has books, only the languages can change. Issued documents keep theirs."""
    office = existing(tx, issuer)
    before = (office.country, office.currency)
    _configured(tx, office, terms)
    records = (Invoice.issuer, Payment.books_issuer, DepositEntry.issuer)
    if before != (office.country, office.currency) and any(
        tx.session.scalar(select(column).where(column == issuer).limit(1)) for column in records
    ):
        detail = Text(
            "{issuer} has books already, so it keeps its country and its currency. Add another "
            "issuer.",
            issuer=issuer,
        )
        raise Conflict("issuer_in_use", detail)
    tx.audit("office.changed", issuer, **terms)


def wording_of(tx: Tx, rulebook: Rulebook) -> Wording:
    """The languages of the documents that are issued under a rulebook."""
    return translations.wording(existing(tx, rulebook.billing.issuer).languages)
