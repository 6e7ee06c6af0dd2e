"""The offices that issue invoices."""

from collections.abc import Mapping
from dataclasses import replace

from sqlalchemy import select

from app.db.tables.issuers import Issuer
from app.domain import parties, tax_numbers
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.invoices import Party
from app.domain.issuers import OFFICES, require_office
from app.domain.money import Currency
from app.domain.text import Text
from app.usecases.frame.service import Tx, command, query

# What holds an office's documents back until its details exist.
_NOT_FILLED_IN = {
    "HU": Text("The Hungarian office's details are not filled in. Enter them under Issuers."),
    "AT": Text("The Austrian office's details are not filled in. Enter them under Issuers."),
    "SK": Text("The Slovak office's details are not filled in. Enter them under Issuers."),
}
_DETAILS = ("name", "address", "postcode", "city", "tax_number", "group_tax_number", "vat_id")


def specimens() -> list[Issuer]:
    """The fictional issuers of a sandbox."""
    return [
        Issuer(
            country="HU",
            name="Minta Aukciós Iroda Zrt.",
            address="1000 Budapest, Példa utca 1.",
            tax_number="99999999-2-44",
            vat_id="HU99999999",
            bank="Minta Bank",
            iban="HU04999000000000000000000010",
        ),
        Issuer(
            country="AT",
            name="Muster Auktionsbüro GmbH",
            address="1000 Wien, Mustergasse 1",
            tax_number="99 999/9999",
            vat_id="ATU99999993",
            bank="Musterbank",
            iban="AT049999900000000001",
        ),
        Issuer(
            country="SK",
            name="Vzorová aukčná kancelária, a.s.",
            address="800 00 Bratislava, Vzorová ulica 1",
            tax_number="9999999999",
            vat_id="SK9999999999",
            bank="Vzorová banka",
            iban="SK4499990000000000000001",
        ),
    ]


def load(tx: Tx, country: str) -> Issuer:
    require_office(country)
    if issuer := tx.session.get(Issuer, country):
        return issuer
    raise Conflict("issuer_missing", _NOT_FILLED_IN[country])


def seller(tx: Tx, country: str, currency: Currency | None = None) -> Party:
    """For a new document, which is held back if it would name its issuer wrongly."""
    issuer = load(tx, country)
    if problem := parties.obstacle_to_invoicing(issuer.stated, as_issuer=True):
        remedy = Text("Correct the details of {name} under Issuers.", name=issuer.name)
        raise Conflict("tax_number_invalid", Text.joined([problem, remedy]))
    account = issuer.account_in(currency) if currency else issuer.accounts[0]
    party = parties.in_normal_form(issuer.stated)
    return replace(party, bank=account.bank, iban=account.iban, bic=account.bic)


@query(Permission.READ_BOOKS)
def list_issuers(tx: Tx) -> Mapping[str, Issuer | None]:
    stored = {issuer.country: issuer for issuer in tx.session.scalars(select(Issuer))}
    return {country: stored.get(country) for country in OFFICES}


@command(Permission.BILL)
def set_issuer(
    tx: Tx,
    country: str,
    *,
    name: str,
    address: str,
    tax_number: str,
    vat_id: str,
    bank: str,
    iban: str,
    bic: str | None = None,
    postcode: str | None = None,
    city: str | None = None,
    group_tax_number: str | None = None,
) -> None:
    """Documents issued earlier keep the details that they were issued with."""
    require_office(country)
    if not vat_id.startswith(country):
        message = Text("This office's VAT number starts with {country}.", country=country)
        raise Invalid.at("vat_id", "bad_vat_id", message)
    if problem := tax_numbers.problem_with_issuers(tax_number, country):
        raise Invalid.at("tax_number", "bad_tax_number", problem)
    known = tx.session.get(Issuer, country)
    stated = Party(name, address, country, tax_number, vat_id)
    stated = replace(stated, postcode=postcode, city=city, group_tax_number=group_tax_number)
    party = parties.entered(stated, before=known.stated if known else None)
    details = {column: getattr(party, column) for column in _DETAILS}
    details |= {"bank": bank, "iban": iban, "bic": bic}
    tx.session.merge(Issuer(country=country, **details))
    tx.audit("issuer.set", country, **details)


@command(Permission.BILL)
def set_account(
    tx: Tx, country: str, currency: Currency, *, bank: str, iban: str, bic: str | None = None
) -> None:
    """New documents in this currency name it in place of the default account."""
    issuer = load(tx, country)
    issuer.currency_accounts = (issuer.currency_accounts or {}) | {currency: [bank, iban, bic]}
    tx.audit("issuer.account_set", country, currency=currency, bank=bank, iban=iban, bic=bic)


@command(Permission.BILL)
def remove_account(tx: Tx, country: str, currency: Currency) -> None:
    """New documents in this currency name the default account again."""
    issuer = load(tx, country)
    kept = dict(issuer.currency_accounts or {})
    if kept.pop(currency, None) is None:
        raise NotFound(
            Text("This office has no account of its own for {currency}.", currency=currency.value)
        )
    issuer.currency_accounts = kept or None
    tx.audit("issuer.account_removed", country, currency=currency)
