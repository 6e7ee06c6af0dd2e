"""Requests about invoices."""

from app.domain.invoices import Kind
from app.domain.receivables import State
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import BorderId, Eic
from app.formats.requests.values import (
    PERIOD_HINT,
    AnyPeriod,
    Choice,
    Day,
    Exact,
    Flag,
    Prose,
    ShortText,
)


class InvoiceFilter(Request):
    period = AnyPeriod(Text("Issued in"), PERIOD_HINT, optional=True)
    border = BorderId(Text("Border"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)
    status = Choice(Text("Status"), State, optional=True)
    kind = Choice(Text("Kind"), Kind, optional=True)
    search = ShortText(Text("Number or name"), optional=True)


class MonthlyStatementFilter(Request):
    period = AnyPeriod(Text("Issued in"), PERIOD_HINT, optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)


class BillingDay(Request):
    day = Day(Text("Up to"), optional=True)


class Correction(Request):
    net = Exact(Text("Net amount to credit"), Text("Empty to cancel all of it"), optional=True)
    reason = ShortText(Text("Reason"), Text("It is printed on the credit note"))
    reissue = Flag(
        Text("Issue the cancelled invoice again, with today's details"),
        Text(
            "It keeps its supply date and its arrears. "
            "It is billed in full, so repeat any earlier correction"
        ),
    )


class NewObjection(Request):
    text = Prose(Text("Objection"))
