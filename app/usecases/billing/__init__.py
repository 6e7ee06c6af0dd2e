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
from app.usecases.billing.monthly_statements import (
    get_monthly_statement,
    list_monthly_statements,
    monthly_statement_pdf,
)
from app.usecases.billing.objections import (
    answer_objection,
    file_objection,
    get_objection,
    list_objections,
)
from app.usecases.billing.opening_balances import continue_numbers
from app.usecases.billing.register import invoice_register
from app.usecases.billing.tax_export import nav_archive, nav_xml

__all__ = [
    "InvoiceFilter",
    "InvoiceView",
    "Listed",
    "answer_objection",
    "continue_numbers",
    "file_objection",
    "get_invoice",
    "get_invoices",
    "get_monthly_statement",
    "get_objection",
    "invoice_register",
    "list_invoices",
    "list_monthly_statements",
    "list_objections",
    "monthly_statement_pdf",
    "nav_archive",
    "nav_xml",
    "pdf_of",
    "pdfs_of",
    "xml_of",
]
