"""The rows of finance's reports, described as in `report_rows`."""

from marshmallow import fields

from app.api.shapes import (
    Money,
    Quantity,
    Shape,
    nullable,
    one_of,
)
from app.domain.invoices import Kind
from app.domain.payments import PaymentStatus
from app.domain.receivables import State


class _OfDocument(Shape):
    number = fields.String()
    kind = one_of(Kind)
    participant = fields.String()
    eic = fields.String()
    issued_on = fields.Date()
    status = one_of(State)
    currency = fields.String()
    net = Money()


class RegisterRowSchema(_OfDocument):
    border = fields.String()
    due_on = fields.Date()
    vat = Money()
    gross = Money()
    open_amount = Money()


class InvoiceLineRowSchema(_OfDocument):
    supplied_on = fields.Date()
    line = fields.Integer()
    description = fields.String()
    cai = nullable()
    direction = nullable()
    timeframe = nullable()
    first_day = nullable(fields.Date)
    last_day = nullable(fields.Date)
    mwh = nullable(Quantity)
    quantity = Quantity()
    unit = fields.String()
    unit_price = nullable(Money)


class PaymentRowSchema(Shape):
    id = fields.Integer()
    day = fields.Date()
    issuer = fields.String()
    account = nullable()
    participant = nullable()
    eic = nullable()
    counterparty = fields.String()
    reference = fields.String()
    amount = Money()
    currency = fields.String()
    unassigned = nullable(Money)
    status = one_of(PaymentStatus)
    documents = fields.String()
    reverses = nullable(fields.Integer)


class AccountRowSchema(Shape):
    currency = fields.String()
    day = fields.Date()
    item = fields.String()
    amount = nullable(Money)
    balance = Money()


class StatementRowSchema(AccountRowSchema):
    participant = fields.String()
    eic = fields.String()


class OpenItemsRowSchema(Shape):
    participant = fields.String()
    eic = nullable()
    currency = fields.String()
    not_due = Money()
    days_1_to_30 = Money()
    days_31_to_60 = Money()
    days_61_to_90 = Money()
    older = Money()
    total = Money()
    on_account = Money()


class IncomeRowSchema(Shape):
    border = fields.String()
    issuer = fields.String()
    currency = fields.String()
    invoiced = Money()
    corrections = Money()
    compensation = Money()
    net_income = Money()


class CombinedJournalRowSchema(Shape):
    day = fields.Date()
    document = fields.String()
    participant = nullable()
    debit = fields.String()
    credit = fields.String()
    amount = Money()
    currency = fields.String()


class JournalRowSchema(CombinedJournalRowSchema):
    entry = fields.String()
    debtor = nullable()
    tax_code = nullable()
    own_amount = nullable(Money)
    own_currency = fields.String()
    debit_name = fields.String()
    credit_name = fields.String()
    document_day = fields.Date()
    supplied_on = nullable(fields.Date)
    due_on = nullable(fields.Date)


class _OfMonth(Shape):
    month = fields.String(metadata={"description": "Like 2027-03, or `total` in a row of sums"})


class AccountTotalsRowSchema(_OfMonth):
    ledger_account = nullable()
    name = nullable()
    own_currency = fields.String()
    debit = Money()
    credit = Money()
    balance = Money()


class _OfSupplies(_OfMonth):
    supplied_in = nullable()
    documents = fields.Integer()
    currency = nullable()
    net = nullable(Money)
    own_currency = fields.String()
    own_net = Money()


class VatRowSchema(_OfSupplies):
    tax_case = nullable()
    tax_code = nullable()
    vat = nullable(Money)
    own_vat = Money()


class EuSalesRowSchema(_OfSupplies):
    vat_id = nullable()
    participant = nullable()


class _OfDelivery(_OfMonth):
    delivered_in = nullable()
    border = nullable()
    currency = fields.String()


class _Earned(Shape):
    fees = Money()
    corrections = Money()
    compensation = Money()
    net_income = Money()


class IncomeByDeliveryRowSchema(_OfDelivery, _Earned):
    direction = nullable()
    timeframe = nullable()


class AccrualsRowSchema(_OfDelivery):
    direction = nullable()
    timeframe = nullable()
    deferred = Money()
    accrued = Money()


class NeighbourShareRowSchema(_OfDelivery, _Earned):
    percent = nullable()
    share = nullable(Money)


OF_BOOKS = (
    *(JournalRowSchema, AccountTotalsRowSchema, VatRowSchema, EuSalesRowSchema),
    *(IncomeByDeliveryRowSchema, AccrualsRowSchema, NeighbourShareRowSchema),
    *(OpenItemsRowSchema, StatementRowSchema),
)
