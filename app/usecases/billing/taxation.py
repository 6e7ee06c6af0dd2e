"""A new document's supply date, VAT and exchange rate."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from app.domain import vat
from app.domain.errors import Conflict
from app.domain.invoices import Kind, Party, Tax
from app.domain.money import Currency
from app.domain.rates import RateSeries
from app.domain.vat import Treatment
from app.usecases.billing.sources import BillableItem
from app.usecases.borders import offices
from app.usecases.frame.service import Tx
from app.usecases.issuers import rates
from app.usecases.tax import contents


def supplied_on(item: BillableItem) -> date:
    """A credit note or a reissue is about the same supply as its original."""
    return item.amends.document.supplied_on if item.amends else item.supplied_on


def tax_on(tx: Tx, item: BillableItem, company: Party) -> Tax:
    tax = _vat(tx, item, company)
    country = offices.existing(tx, item.rulebook.billing.issuer).country
    if not vat.keeps_exchange_rate(country, item.rulebook.currency):
        return tax
    try:
        return replace(tax, huf_per_eur=_exchange_rate(tx, item))
    except Conflict:
        if tax.treatment is Treatment.STANDARD:
            raise
        # With no VAT to state in forints, the document is right without the rate.
        return tax


def _vat(tx: Tx, item: BillableItem, company: Party) -> Tax:
    """Outside VAT are interest, opening balances, and compensation that lowers no invoice."""
    if item.corrects:
        return item.corrects.document.tax
    if item.former_number or (item.kind is not Kind.INVOICE and not item.is_self_billed):
        return Tax(None)
    issuer, day = item.rulebook.billing.issuer, supplied_on(item)
    country = offices.existing(tx, issuer).country
    if item.is_self_billed:
        treatment = vat.treatment_of_purchase(country, company.country)
    else:
        treatment = vat.treatment(country, company.country, company.vat_id, day)
    if treatment is not Treatment.STANDARD:
        return Tax(treatment)
    return Tax(treatment, rates.rate_on(tx, RateSeries.vat_of(issuer), day))


def expected_percent(tx: Tx, issuer: str, buyer: Party) -> Decimal:
    """The VAT rate that an invoice would bear if it were issued today."""
    country = offices.existing(tx, issuer).country
    if vat.treatment(country, buyer.country, buyer.vat_id, tx.today) is not Treatment.STANDARD:
        return Decimal(0)
    return rates.rate_on(tx, RateSeries.vat_of(issuer), tx.today)


def _exchange_rate(tx: Tx, item: BillableItem) -> Decimal:
    if item.amends:
        return contents.exchange_rate_of(tx, item.amends)
    return rates.per_euro(tx, Currency.HUF, tx.today)
