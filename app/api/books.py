"""The accountants' reports, the monthly close, and what finance sets for an issuer's books."""

from typing import Any

from marshmallow import fields

from app.api import finance_rows
from app.api.routes import Routes
from app.api.shapes import Shape, Time, many, nullable, one_of
from app.domain.closing import month_name
from app.domain.earnings import Share
from app.formats.reports import Report
from app.formats.requests import billing as billing_asks
from app.formats.requests import books as asks
from app.formats.requests.payments import AsOf, StatementFilter
from app.formats.requests.rights import InPeriod
from app.usecases import billing, books, payments
from app.usecases.billing import InvoiceFilter
from app.usecases.books import ChartEntry, Debtor, MonthState, MonthStatus
from app.usecases.frame import Call

routes = Routes("Billing")


class _Month(fields.String):
    """Like 2027-03."""

    def _serialize(self, value: Any, *_: Any, **__: Any) -> str:
        return month_name(value)


class ClosingPointSchema(Shape):
    code = fields.String()
    detail = fields.String()


class BookMonthSchema(Shape):
    issuer = fields.String()
    month = _Month()
    status = one_of(MonthStatus)
    closed_at = nullable(Time)
    closed_by = nullable()


class CheckedBookMonthSchema(BookMonthSchema):
    obstacle = fields.Nested(ClosingPointSchema, allow_none=True)
    open_points = many(ClosingPointSchema)


class ChartEntrySchema(Shape):
    account = fields.String(attribute="account.key")
    name = fields.String(attribute="account.name")
    code = nullable()
    posts_to = fields.String()


class DebtorSchema(Shape):
    participant = fields.String(attribute="participant.eic")
    name = fields.String(attribute="participant.name")
    number = nullable()


class NeighbourShareSchema(Shape):
    border = fields.String()
    first_month = _Month()
    percent = fields.String()


@routes.get(
    "/reports/register",
    billing.invoice_register,
    query=billing_asks.InvoiceFilter,
    report=[finance_rows.RegisterRowSchema],
)
def get_register(call: Call, **wanted: Any) -> Report:
    """The register of documents."""
    return billing.invoice_register(call, InvoiceFilter(**wanted))


@routes.get(
    "/reports/journal",
    books.get_journal,
    query=asks.JournalFilter,
    report=[finance_rows.JournalRowSchema, finance_rows.CombinedJournalRowSchema],
)
def get_journal(call: Call, **wanted: Any) -> Report:
    """The journal, in double entry. With an issuer, it is that office's journal for its ERP."""
    return books.get_journal(call, **wanted)


@routes.get(
    "/reports/account",
    payments.account_statement,
    query=StatementFilter,
    report=[finance_rows.AccountRowSchema],
)
def get_account_statement(call: Call, **wanted: Any) -> Report:
    """A participant's account statement."""
    return payments.account_statement(call, **wanted)


@routes.get(
    "/reports/open-items", payments.open_items, query=AsOf, report=[finance_rows.OpenItemsRowSchema]
)
def get_open_items(call: Call, **wanted: Any) -> Report:
    """Open items by age, now or at the end of an earlier day."""
    return payments.open_items(call, **wanted)


@routes.get(
    "/reports/income", books.income_report, query=InPeriod, report=[finance_rows.IncomeRowSchema]
)
def get_income(call: Call, **wanted: Any) -> Report:
    """Auction income per border, net of compensation."""
    return books.income_report(call, **wanted)


@routes.get("/books/<issuer>/months", books.list_months, page=BookMonthSchema, paged=False)
def list_months(call: Call, issuer: str) -> list[MonthState]:
    """An issuer's months, newest first."""
    return books.list_months(call, issuer)


@routes.get("/books/<issuer>/months/<month>", books.get_month, returns=CheckedBookMonthSchema)
def get_month(call: Call, issuer: str, month: str) -> MonthState:
    """A month like 2027-03, with what is still open in it and what keeps it from being closed."""
    return books.get_month(call, issuer, asks.month_named(month))


@routes.post(
    "/books/<issuer>/months/<month>/close", books.close_month, returns=CheckedBookMonthSchema
)
def close_month(call: Call, issuer: str, month: str) -> MonthState:
    """Close a month for good. Its reports are stored, and later entries post into the next."""
    books.close_month(call, issuer, asks.month_named(month))
    return books.get_month(call, issuer, asks.month_named(month))


@routes.get(
    "/books/<issuer>/reports/<name>",
    books.get_report,
    query=asks.ReportFilter,
    report=finance_rows.OF_BOOKS,
)
def get_book_report(call: Call, issuer: str, name: str, **wanted: Any) -> Report:
    """One of an issuer's reports.

    They are `journal`, `account-totals`, `vat`, `eu-sales`, `income-by-delivery`, `accruals`,
    `neighbour-share`, `open-items` and `statements`. A row of sums has `total` in its first field.
    """
    return books.get_report(call, issuer, name, **wanted)


@routes.get("/books/<issuer>/chart", books.get_chart, page=ChartEntrySchema, paged=False)
def get_chart(call: Call, issuer: str) -> list[ChartEntry]:
    """Every account and tax case, with its code in the issuer's ERP."""
    return books.get_chart(call, issuer)


@routes.put(
    "/books/<issuer>/chart",
    books.set_chart,
    body=asks.AccountCodes,
    page=ChartEntrySchema,
    paged=False,
)
def set_chart(call: Call, issuer: str, **given: Any) -> list[ChartEntry]:
    """Set the codes of some accounts and tax cases. The others keep theirs."""
    books.set_chart(call, issuer, **given)
    return books.get_chart(call, issuer)


@routes.get("/books/<issuer>/debtors", books.list_debtors, page=DebtorSchema, paged=False)
def list_debtors(call: Call, issuer: str) -> list[Debtor]:
    """Every participant, with its number in the issuer's ERP."""
    return books.list_debtors(call, issuer)


@routes.put(
    "/books/<issuer>/debtors",
    books.set_debtor_numbers,
    body=asks.DebtorNumbers,
    page=DebtorSchema,
    paged=False,
)
def set_debtor_numbers(call: Call, issuer: str, **given: Any) -> list[Debtor]:
    """Set the debtor numbers of some participants. The others keep theirs."""
    books.set_debtor_numbers(call, issuer, **given)
    return books.list_debtors(call, issuer)


@routes.get("/books/<issuer>/shares", books.list_shares, page=NeighbourShareSchema, paged=False)
def list_shares(call: Call, issuer: str) -> list[Share]:
    """The neighbouring operators' shares of the issuer's income."""
    return books.list_shares(call, issuer)


@routes.put(
    "/books/<issuer>/shares",
    books.set_share,
    body=asks.NewShare,
    page=NeighbourShareSchema,
    paged=False,
)
def set_share(call: Call, issuer: str, **given: Any) -> list[Share]:
    """Set a border's share from a month of delivery on, or withdraw that entry."""
    books.set_share(call, issuer, **given)
    return books.list_shares(call, issuer)
