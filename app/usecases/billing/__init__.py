"""Invoices, credit notes and interest notices."""

from app.usecases.billing.invoices import (
    InvoiceFilter,
    InvoiceView,
    Listed,
    get_invoice,
    get_invoices,
    list_invoices,
    pdf_of,
    pdfs_of,
)
from app.usecases.billing.issuers import list_issuers, set_issuer
from app.usecases.billing.objections import (
    answer_objection,
    file_objection,
    get_objection,
    list_objections,
)
from app.usecases.billing.rates import enter_rates, list_rates
from app.usecases.billing.tax_export import nav_archive, nav_xml

__all__ = [
    "InvoiceFilter",
    "InvoiceView",
    "Listed",
    "answer_objection",
    "enter_rates",
    "file_objection",
    "get_invoice",
    "get_invoices",
    "get_objection",
    "list_invoices",
    "list_issuers",
    "list_objections",
    "list_rates",
    "nav_archive",
    "nav_xml",
    "pdf_of",
    "pdfs_of",
    "set_issuer",
]
