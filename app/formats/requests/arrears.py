"""Requests about reminders."""

from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic


class Debtor(Request):
    participant = Eic(Text("Participant's EIC"), Text("Empty for all debtors"), optional=True)
