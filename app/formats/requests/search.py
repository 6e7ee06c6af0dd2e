"""The request of the search box."""

from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.values import ShortText


class SearchBox(Request):
    words = ShortText(Text("Search"), Text("Parts of a code, a number or a name"), key="q")
