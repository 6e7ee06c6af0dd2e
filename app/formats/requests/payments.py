"""Requests about payments and arrears."""

from app.domain.payments import PaymentStatus
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import BorderId, Eic, IssuerId
from app.formats.requests.rights import ParticipantInPeriod
from app.formats.requests.values import (
    PERIOD_HINT,
    AnyPeriod,
    Choice,
    Day,
    Exact,
    Flag,
    ShortText,
    Whole,
)


class ArrearFilter(Request):
    border = BorderId(Text("Border"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)


class AsOf(Request):
    day = Day(Text("At the end of"), Text("Empty for now"), optional=True)
    issuer = IssuerId(Text("Issuer"), optional=True)


class StatementFilter(ParticipantInPeriod):
    issuer = IssuerId(Text("Issuer"), optional=True)


class Assignment(Request):
    invoice = Whole(Text("Document"), within=range(1, 10**9))


class Refund(Request):
    paid_on = Day(Text("Day of payment"))


class RefundedPayment(Request):
    payment = Whole(Text("Payment"), within=range(1, 10**9))


class Paid(Request):
    amount = Exact(Text("Amount"))
    paid_on = Day(Text("Day of payment"))


class NewPayment(Paid, Assignment):
    pass


class Depositor(Request):
    participant = Eic(Text("Participant's EIC"))


class PaymentFilter(Request):
    period = AnyPeriod(Text("Paid in"), PERIOD_HINT, optional=True)
    issuer = IssuerId(Text("Issuer"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)
    status = Choice(Text("Status"), PaymentStatus, optional=True)
    search = ShortText(Text("Id, name or reference"), optional=True)
    unassigned = Flag(Text("Unassigned only"))
