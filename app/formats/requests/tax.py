"""Requests about reports to the tax authority."""

from app.domain.nav import ReportStatus
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.values import PERIOD_HINT, AnyPeriod, Choice


class ReportFilter(Request):
    period = AnyPeriod(Text("Issued in"), PERIOD_HINT, optional=True)
    status = Choice(Text("Status"), ("open", *ReportStatus), optional=True)


class ReportPeriod(Request):
    period = AnyPeriod(Text("Issued in"), PERIOD_HINT)
