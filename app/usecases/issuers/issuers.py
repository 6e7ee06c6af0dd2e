"""The offices that issue invoices."""

from collections.abc import Mapping

from sqlalchemy import select

from app.db.tables.issuers import Issuer
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.invoices import Party
from app.domain.issuers import OFFICES
from app.domain.money import Currency
from app.domain.text import Text
from app.usecases.frame.service import Tx, command, query

# What holds an office's documents back until its details exist.
_NOT_FILLED_IN = {
    "HU": Text("The Hungarian office's details are not filled in. Enter them under Issuers."),
    "AT": Text("The Austrian office's details are not filled in. Enter them under Issuers."),
    "SK": Text("The Slovak office's details are not filled in. Enter them under Issuers."),
}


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


def seller(tx: Tx, country: str, currency: Currency | None = None) -> Party:
    issuer = tx.session.get(Issuer, country)
    if issuer is None:
        raise Conflict("issuer_missing", _NOT_FILLED_IN[country])
    account = issuer.account_in(currency) if currency else issuer.accounts[0]
    return Party(
        issuer.name,
        issuer.address,
        country,
        issuer.tax_number,
        issuer.vat_id,
        bank=account.bank,
        iban=account.iban,
        bic=account.bic,
    )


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
) -> None:
    """Documents issued earlier keep the details that they were issued with."""
    if country not in OFFICES:
        raise NotFound(Text("There is no issuer in {country}.", country=quoted(country)))
    if not vat_id.startswith(country):
        raise Invalid.at(
            "vat_id",
            "bad_vat_id",
            Text("This office's VAT number starts with {country}.", country=country),
        )
    issuer = Issuer(
        country=country,
        name=name,
        address=address,
        tax_number=tax_number,
        vat_id=vat_id,
        bank=bank,
        iban=iban,
        bic=bic,
    )
    tx.session.merge(issuer)
    details = {column: getattr(issuer, column) for column in Issuer.watched_columns}
    tx.audit("issuer.set", country, **details)
