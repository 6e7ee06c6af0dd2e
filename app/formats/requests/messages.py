"""Requests about messages."""

from app.domain.messages import Topic
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Choice, Flag, ShortText, Whole


class MessageFilter(Request):
    topic = Choice("Topic", Topic, optional=True)
    participant = Eic("Participant's EIC", optional=True)
    auction = ShortText("Auction", optional=True)
    unread = Flag("Unread only")


class ReadUpTo(Request):
    up_to = Whole("The newest message that was read", within=range(1, 2**31))
