"""The offices that issue invoices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NotRequired, TypedDict, Unpack

from sqlalchemy import select

from app.db.tables.issuers import Issuer
from app.domain import parties, tax_numbers, vat
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.invoices import Party
from app.domain.money import Currency
from app.domain.text import Text
from app.usecases.borders import offices
from app.usecases.frame.four_eyes import Proposal, differences, four_eyes
from app.usecases.frame.service import Tx, command, query

_DETAILS = ("name", "address", "postcode", "city", "tax_number", "group_tax_number", "vat_id")


def load(tx: Tx, office: str) -> Issuer:
    offices.existing(tx, office)
    if issuer := tx.session.get(Issuer, office):
        return issuer
    detail = Text(
        "The details of the issuer {issuer} are not filled in. Enter them under Issuers.",
        issuer=office,
    )
    raise Conflict("issuer_missing", detail)


def seller(tx: Tx, office: str, currency: Currency | None = None) -> Party:
    """The office as a new document names it. Wrong details raise `Conflict`, to hold it back."""
    issuer = load(tx, office)
    if problem := parties.obstacle_to_invoicing(issuer.stated, as_issuer=True):
        remedy = Text("Correct the details of {name} under Issuers.", name=issuer.name)
        raise Conflict("tax_number_invalid", Text.joined([problem, remedy]))
    account = issuer.account_in(currency) if currency else issuer.accounts[0]
    party = parties.in_normal_form(issuer.stated)
    return replace(party, bank=account.bank or None, iban=account.iban, bic=account.bic)


@query(Permission.READ_BOOKS)
def list_issuers(tx: Tx) -> Mapping[str, Issuer | None]:
    stored = {issuer.id: issuer for issuer in tx.session.scalars(select(Issuer))}
    return {office: stored.get(office) for office in offices.ids(tx)}


class Details(TypedDict):
    name: str
    address: str
    vat_id: str
    iban: str
    tax_number: NotRequired[str | None]
    bank: NotRequired[str | None]
    bic: NotRequired[str | None]
    postcode: NotRequired[str | None]
    city: NotRequired[str | None]
    group_tax_number: NotRequired[str | None]


def _about_bank(office: str, facts: Sequence[Text]) -> Proposal:
    return Proposal(Text("Change the bank details of {name}", name=office), facts)


def _propose_details(tx: Tx, office: str, **details: Unpack[Details]) -> Proposal | None:
    known = tx.session.get(Issuer, office)
    account = {name: details.get(name) for name in ("bank", "iban", "bic")}
    if not differences(known, account):
        return None
    return _about_bank(office, differences(known and known.details, {**details, **account}))


def _propose_account(tx: Tx, office: str, currency: Currency, **account: str | None) -> Proposal:
    """With no `account`, the default one takes its place."""
    issuer = load(tx, office)
    after = account or issuer.accounts[0]._asdict()
    stated = {name: after.get(name) for name in ("bank", "iban", "bic")}
    which = Text("Bank account in {currency}", currency=currency.value)
    return _about_bank(office, [which, *differences(issuer.account_in(currency), stated)])


@four_eyes("set_issuer", Duty.BANK_DETAILS, _propose_details)
@command(Permission.BILL)
def set_issuer(tx: Tx, office: str, **details: Unpack[Details]) -> None:
    """Documents issued earlier keep the details that they were issued with."""
    tx.audit("issuer.set", office, **fill_in(tx, office, details))


def fill_in(tx: Tx, office: str, given: Details) -> dict[str, Any]:
    """Check and store an office's details, and return them as stored."""
    country, known = offices.existing(tx, office).country, tx.session.get(Issuer, office)
    vat_id, tax_number = _vat_id(tx, country, given["vat_id"]), given.get("tax_number")
    if problem := tax_numbers.problem_with_issuers(tax_number or "", country):
        if not tax_number:
            raise Invalid.at("tax_number", "missing_value", Text("This is required."))
        raise Invalid.at("tax_number", "bad_tax_number", problem)
    stated = Party(
        given["name"],
        given["address"],
        country,
        tax_number,
        vat_id,
        postcode=given.get("postcode"),
        city=given.get("city"),
        group_tax_number=given.get("group_tax_number"),
    )
    party = parties.entered(stated, before=known.stated if known else None)
    details = {column: getattr(party, column) for column in _DETAILS}
    details |= {"tax_number": party.tax_number or "", "bank": given.get("bank") or ""}
    details |= {"iban": given["iban"], "bic": given.get("bic")}
    tx.session.merge(Issuer(id=office, **details))
    return details


def _vat_id(tx: Tx, country: str, written: str) -> str:
    """The VAT number in its normal form. Its check digit is tested only for an EU country."""
    is_checked, prefix = vat.in_eu(country, tx.today), vat.vat_prefix(country)
    number = tax_numbers.normal_vat_id(written) if is_checked else tax_numbers.compact(written)
    if not number:
        message = Text(
            "{value} is not a valid {what}: its length or check digit is wrong. Retype it.",
            value=quoted(written),
            what=Text("EU VAT number, country prefix included"),
        )
        raise Invalid.at("vat_id", "bad_vat_id", message)
    if not number.startswith(prefix):
        message = Text("This office's VAT number starts with {country}.", country=prefix)
        raise Invalid.at("vat_id", "bad_vat_id", message)
    return number


@four_eyes("set_account", Duty.BANK_DETAILS, _propose_account)
@command(Permission.BILL)
def set_account(
    tx: Tx, office: str, currency: Currency, *, bank: str, iban: str, bic: str | None = None
) -> None:
    """New documents in this currency name it in place of the default account."""
    issuer = load(tx, office)
    issuer.currency_accounts = (issuer.currency_accounts or {}) | {currency: [bank, iban, bic]}
    tx.audit("issuer.account_set", office, currency=currency, bank=bank, iban=iban, bic=bic)


@four_eyes("remove_account", Duty.BANK_DETAILS, _propose_account)
@command(Permission.BILL)
def remove_account(tx: Tx, office: str, currency: Currency) -> None:
    """New documents in this currency name the default account again."""
    issuer = load(tx, office)
    kept = dict(issuer.currency_accounts or {})
    if kept.pop(currency, None) is None:
        raise NotFound(
            Text("This office has no account of its own for {currency}.", currency=currency.value)
        )
    issuer.currency_accounts = kept or None
    tx.audit("issuer.account_removed", office, currency=currency)
