"""The offices that issue invoices."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import select

from app.db.tables.billing import Issuer
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.invoices import Party
from app.domain.text import Text
from app.usecases.frame.service import Tx, command, query

OFFICES = {"HU": "Hungarian", "AT": "Austrian", "SK": "Slovak"}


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


def seller(tx: Tx, country: str) -> Party:
    issuer = tx.session.get(Issuer, country)
    if issuer is None:
        detail = Text(
            "The {offices} office's details are not filled in. Enter them under Issuers.",
            offices=OFFICES[country],
        )
        raise Conflict("issuer_missing", detail)
    return Party(
        issuer.name,
        issuer.address,
        country,
        issuer.tax_number,
        issuer.vat_id,
        bank=issuer.bank,
        iban=issuer.iban,
        bic=issuer.bic,
    )


@query(Permission.READ_BOOKS)
def list_issuers(tx: Tx) -> Mapping[str, Issuer | None]:
    stored = {issuer.country: issuer for issuer in tx.session.scalars(select(Issuer))}
    return {country: stored.get(country) for country in OFFICES}


@command(Permission.BILL)
def set_issuer(tx: Tx, /, country: str, **details: Any) -> None:
    """Documents issued earlier keep the details that they were issued with."""
    if country not in OFFICES:
        raise NotFound(Text("There is no issuer in {country}.", country=quoted(country)))
    if not str(details["vat_id"]).startswith(country):
        raise Invalid.at(
            "vat_id",
            "bad_vat_id",
            Text("This office's VAT number starts with {country}.", country=country),
        )
    tx.session.merge(Issuer(country=country, **details))
    tx.audit("issuer.set", country, **details)
