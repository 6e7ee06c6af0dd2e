"""The topics that a user follows, in the inbox and by mail."""

from collections.abc import Collection

from app.db.tables.accounts import User
from app.domain.access import Permission
from app.domain.errors import Invalid
from app.domain.messages import Topic, choosable_topics, topics_of
from app.domain.text import Text
from app.usecases.frame.service import Tx, command


def followed(tx: Tx) -> list[Topic]:
    return tx.session.get_one(User, tx.actor.user_id).topics


@command(Permission.CHOOSE_TOPICS)
def follow_topics(tx: Tx, topics: Collection[Topic]) -> None:
    """Follow these topics and mute all others, whose messages stay in the company's inbox."""
    user = tx.session.get_one(User, tx.actor.user_id)
    if closed := [each for each in topics if each not in topics_of(user.role)]:
        message = Text(
            "Your role gets no messages on {topic}. Leave it out.", topic=closed[0].value
        )
        raise Invalid.at("topics", "bad_value", message)
    user.muted_topics = [each for each in choosable_topics(user.role) if each not in topics] or None
    tx.audit("user.topics_chosen", user.email, muted=user.muted_topics)
