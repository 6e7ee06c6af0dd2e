"""Requests about rule documents, notices to the market and companies' files."""

from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import BorderId
from app.formats.requests.values import Day, Prose, ShortText


class NewRuleDocument(Request):
    title = ShortText(Text("Title"), Text("A new version keeps the title of the earlier ones"))
    version = ShortText(Text("Version"), Text("Like 2.1"))
    effective_on = Day(Text("In force from"))


class NewNotice(Request):
    title = ShortText(Text("Title"))
    text = Prose(Text("Text"))
    border = BorderId(Text("Border"), Text("Empty for the whole market"), optional=True)


class NewFile(Request):
    name = ShortText(Text("What it is"), Text("Like Extract from the company register"))
