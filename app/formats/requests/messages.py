"""Requests about messages."""

from app.domain.messages import Topic
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic
from app.formats.requests.values import Choice, Flag, Several, ShortText, Whole


class MessageFilter(Request):
    topic = Choice(Text("Topic"), Topic, optional=True)
    participant = Eic(Text("Participant's EIC"), optional=True)
    auction = ShortText(Text("Auction"), optional=True)
    unread = Flag(Text("Unread only"))


class FollowedMessageFilter(MessageFilter):
    followed = Flag(Text("Only the topics that you follow, unless you name one"))


class Topics(Request):
    topics = Several(Choice(Text("Topics"), Topic))


class ReadUpTo(Request):
    up_to = Whole(Text("The newest message that was read"), within=range(1, 2**31))
    topic = Choice(Text("Topic"), Topic, optional=True)
    auction = ShortText(Text("Auction"), optional=True)
