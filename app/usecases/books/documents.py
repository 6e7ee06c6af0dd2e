"""Issued documents as the books need them, without their lines and annexes."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import aliased, lazyload

from app.db.tables.billing import Invoice
from app.domain import chart, closing
from app.domain.chart import Account
from app.domain.invoices import Kind, Party
from app.domain.valuation import Item
from app.domain.vat import Treatment
from app.usecases.frame.service import Tx

SUPPLIED_ON = Invoice.content["supplied_on"].as_string()


class Issued(NamedTuple):
    invoice: Invoice
    supplied_on: date
    buyer: Party
    tax_case: Account
    item: Item

    @property
    def is_declared(self) -> bool:
        """The former system has declared the VAT of an opening balance."""
        return not self.invoice.is_opening_balance

    @property
    def tax_day(self) -> date:
        row = self.invoice
        is_original = row.kind is Kind.INVOICE or row.is_self_billed
        amends = not is_original or bool(row.original_id or row.replaces_id)
        return closing.tax_day(row.issued_on, self.supplied_on, amends=amends)


def issued(tx: Tx, wanted: ColumnElement[bool]) -> list[Issued]:
    """With no rate of its own, a document has its day's, and a correction its original's."""
    original = aliased(Invoice)
    corrects = (original.id == Invoice.original_id) & (Invoice.kind != Kind.INTEREST)
    parts = (SUPPLIED_ON, Invoice.content["buyer"], Invoice.content["tax"], original.issued_on)
    rows = select(Invoice, *parts).outerjoin(original, corrects).where(wanted).order_by(Invoice.id)
    found = []
    for row, supplied_on, buyer, tax, original_day in tx.session.execute(
        rows.options(lazyload(Invoice.rulebook_text))
    ):
        treatment = tax["treatment"] and Treatment(tax["treatment"])
        percent, rate = (tax[name] and Decimal(tax[name]) for name in ("percent", "huf_per_eur"))
        amounts = (row.currency.exact(row.net), row.currency.exact(row.vat))
        found.append(
            Issued(
                row,
                date.fromisoformat(supplied_on),
                Party(**buyer),
                chart.tax_case(treatment, percent, is_purchase=row.is_self_billed),
                Item(amounts, original_day or row.issued_on, rate),
            )
        )
    return found
