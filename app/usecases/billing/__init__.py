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
    xml_of,
)
from app.usecases.billing.objections import (
    answer_objection,
    file_objection,
    get_objection,
    list_objections,
)
from app.usecases.billing.register import invoice_register
from app.usecases.billing.tax_export import nav_archive, nav_xml

__all__ = [
    "InvoiceFilter",
    "InvoiceView",
    "Listed",
    "answer_objection",
    "file_objection",
    "get_invoice",
    "get_invoices",
    "get_objection",
    "invoice_register",
    "list_invoices",
    "list_objections",
    "nav_archive",
    "nav_xml",
    "pdf_of",
    "pdfs_of",
    "xml_of",
]
