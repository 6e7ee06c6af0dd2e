"""Requests about returns."""

from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Megawatts, ShortText


class NewReturn(Request):
    cai = ShortText(Text("CAI"))
    auction = ShortText(Text("Auction"), Text("A later one, which has not opened"))
    mw = Megawatts(Text("MW"), Text("All that you return into it. 0 withdraws the return"))


class ReturnFilter(Request):
    auction = ShortText(Text("Auction"), optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)
