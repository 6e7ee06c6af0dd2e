"""Requests about events and webhooks."""

from app.domain.events import EVENT_TYPES
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.values import Choice, Several, ShortText, Whole

_IDS = range(2**53)


class _EventType(Choice[str]):
    """Its list grows, so it is not stated as an enumeration."""

    def __init__(self) -> None:
        super().__init__(Text("Types of event"), EVENT_TYPES, Text("All, unless given"))
        self.metadata = {key: each for key, each in self.metadata.items() if key != "enum"}


class _Url(ShortText):
    longest = 1000


class EventFilter(Request):
    after = Whole(Text("The last id that you have"), within=_IDS, optional=True)
    types = Several(_EventType(), key="type")
    limit = Whole(
        Text("Items a page"), Text("100 unless given"), within=range(1, 1001), optional=True
    )


class NewWebhook(Request):
    url = _Url(Text("Receiver's address"), Text("Its host must be one that the operator allows"))
    after = Whole(
        Text("Start after this event"),
        Text("An id. Empty for new events only"),
        within=_IDS,
        optional=True,
    )
    types = Several(_EventType())


class NewWebhookHost(Request):
    host = ShortText(Text("Host"), Text("Like desk.example, or desk.example:8443"))
