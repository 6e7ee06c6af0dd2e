"""The accountants' reports."""

from typing import Any

from app.api.routes import Routes
from app.formats.reports import Report
from app.formats.requests import billing as asks
from app.formats.requests.payments import AsOf
from app.formats.requests.rights import InPeriod, ParticipantInPeriod
from app.usecases import billing, books, payments
from app.usecases.billing import InvoiceFilter
from app.usecases.frame import Call

routes = Routes("Billing")


@routes.get("/reports/register", billing.invoice_register, query=asks.InvoiceFilter, report=True)
def get_register(call: Call, **wanted: Any) -> Report:
    """The register of documents."""
    return billing.invoice_register(call, InvoiceFilter(**wanted))


@routes.get("/reports/journal", books.get_journal, query=InPeriod, report=True)
def get_journal(call: Call, **wanted: Any) -> Report:
    """The journal, in double entry."""
    return books.get_journal(call, **wanted)


@routes.get("/reports/account", payments.account_statement, query=ParticipantInPeriod, report=True)
def get_account_statement(call: Call, **wanted: Any) -> Report:
    """A participant's account statement."""
    return payments.account_statement(call, **wanted)


@routes.get("/reports/open-items", payments.open_items, query=AsOf, report=True)
def get_open_items(call: Call, **wanted: Any) -> Report:
    """Open items by age, now or at the end of an earlier day."""
    return payments.open_items(call, **wanted)


@routes.get("/reports/income", books.income_report, query=InPeriod, report=True)
def get_income(call: Call, **wanted: Any) -> Report:
    """Auction income per border, net of compensation."""
    return books.income_report(call, **wanted)
