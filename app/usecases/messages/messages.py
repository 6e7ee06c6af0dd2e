"""The participants' inboxes, which are also the office's archive."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, Select, func, select, update

from app.db.bulk import Draft, Values
from app.db.tables.auctions import Auction
from app.db.tables.messages import Enclosure, Message
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.messages import Topic, topics_of
from app.domain.text import Text
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query, real_time
from app.usecases.messages import topics


def tell(
    tx: Tx,
    participant_ids: Iterable[int],
    topic: Topic,
    subject: Text,
    body: Text,
    *,
    auction_code: str | None = None,
    reveals_bids: bool = False,
    invoice_ids: Sequence[int] = (),
) -> None:
    """Put a message into inboxes, and into the outbox if mail is set up, in this transaction.

    One with `invoice_ids` is mailed to the billing address, with those documents' PDFs.
    """
    row = _outgoing(tx, topic, subject, body, auction_code, reveals_bids)
    tx.session.add_all(
        Message(
            **row,
            participant_id=participant_id,
            enclosures=[Enclosure(invoice_id=each) for each in invoice_ids],
        )
        for participant_id in participant_ids
    )


def tell_in_bulk(
    tx: Tx,
    bulk: Draft,
    participant_ids: Iterable[int],
    topic: Topic,
    subject: Text,
    body: Text,
    *,
    auction_code: str | None = None,
    reveals_bids: bool = False,
    result_of_gate: datetime | None = None,
) -> None:
    """As `tell`, for one of thousands of messages."""
    row = _outgoing(tx, topic, subject, body, auction_code, reveals_bids)
    row["result_of_gate"] = result_of_gate
    for participant_id in participant_ids:
        bulk.add(Message, {**row, "participant_id": participant_id})


def _outgoing(
    tx: Tx, topic: Topic, subject: Text, body: Text, auction_code: str | None, reveals_bids: bool
) -> Values:
    return {
        "at": tx.now,
        "topic": topic,
        "english_subject": str(subject),
        "subject_text": subject,
        "english_body": str(body),
        "body_text": body,
        "auction_code": auction_code,
        "reveals_bids": reveals_bids,
        "mail_due_at": real_time() if tx.service.settings.mail else None,
    }


def archive(
    tx: Tx,
    participant_id: int,
    topic: Topic,
    subject: Text,
    body: Text,
    *,
    auction_code: str | None = None,
    attachment: bytes | None = None,
) -> None:
    """Keep something that a participant sent. An attachment is a sheet, so it reveals bids."""
    tx.session.add(
        Message(
            participant_id=participant_id,
            at=tx.stamp,
            incoming=True,
            topic=topic,
            subject=subject,
            body=body,
            attachment=attachment,
            auction_code=auction_code,
            reveals_bids=attachment is not None,
            read_at=tx.stamp,
        )
    )


def withhold(tx: Tx, participant_id: int) -> None:
    """Keep all messages so far from whoever uses this participant's inbox and mail from now on."""
    earlier = update(Message).where(Message.participant_id == participant_id)
    tx.session.execute(earlier.values(withheld=True, mail_due_at=None))


def _visible(tx: Tx) -> list[ColumnElement[bool]]:
    actor = tx.actor
    conditions: list[ColumnElement[bool]]
    if actor.participant_id is None:
        published = select(Auction.id).where(
            Auction.code == Message.auction_code, Auction.was_published()
        )
        conditions = [~Message.reveals_bids | published.exists()]
    else:
        conditions = [Message.participant_id == actor.participant_id, Message.withheld.is_(None)]
    return [*conditions, Message.topic.in_(topics_of(actor.role))]


def _messages(tx: Tx) -> Select[Message]:
    return select(Message).where(*_visible(tx))


def _about(topic: Topic | None, auction: str | None) -> list[ColumnElement[bool]]:
    wanted = ((Message.topic, topic), (Message.auction_code, auction))
    return [column == value for column, value in wanted if value]


def _unread(tx: Tx, topic: Topic | None, auction: str | None) -> list[ColumnElement[bool]]:
    is_wanted = Message.topic.in_([topic] if topic else topics.followed(tx))
    return [*_visible(tx), *_about(None, auction), is_wanted, Message.read_at.is_(None)]


def _load(tx: Tx, message_id: int) -> Message:
    if message := tx.session.scalar(_messages(tx).where(Message.id == message_id)):
        return message
    raise NotFound(Text("There is no message {message_id}.", message_id=message_id))


@query(Permission.READ_MESSAGES)
def list_messages(
    tx: Tx,
    paging: Paging,
    topic: Topic | None = None,
    participant: str | None = None,
    auction: str | None = None,
    unread: bool = False,
    followed: bool = False,
) -> Page[Message]:
    """With `followed`, and no `topic`, the topics that the user has muted are left out."""
    statement = _messages(tx).where(*_about(topic, auction)).order_by(Message.id.desc())
    if participant:
        statement = statement.where(Message.participant.has(Participant.eic == participant))
    if followed and not topic:
        statement = statement.where(Message.topic.in_(topics.followed(tx)))
    if unread:
        statement = statement.where(Message.read_at.is_(None))
    return page_of(tx, statement, paging, Message.at, Message.topic)


@query(Permission.READ_MESSAGES)
def get_message(tx: Tx, message_id: int) -> Message:
    return _load(tx, message_id)


@query(Permission.READ_MESSAGES)
def get_attachment(tx: Tx, message_id: int) -> bytes:
    attached = select(Message.attachment).where(*_visible(tx), Message.id == message_id)
    if (data := tx.session.scalar(attached)) is None:
        raise NotFound(
            Text("There is no attachment to message {message_id}.", message_id=message_id)
        )
    return data


@query(Permission.OWN_COMPANY)
def unread_count(tx: Tx) -> int:
    unread = select(func.count(Message.id)).where(*_unread(tx, None, None))
    return tx.session.scalars(unread).one()


@query(Permission.MARK_MESSAGES)
def newest_unread(tx: Tx, topic: Topic | None = None, auction: str | None = None) -> int | None:
    """The id up to which `mark_read` covers all that is unread now."""
    return tx.session.scalar(select(func.max(Message.id)).where(*_unread(tx, topic, auction)))


@command(Permission.MARK_MESSAGES)
def mark_read(tx: Tx, up_to: int, topic: Topic | None = None, auction: str | None = None) -> None:
    """Messages newer than the one that the reader saw stay unread.

    So do those of muted topics, unless one is named, since colleagues share the mark.
    """
    unread = update(Message).where(*_unread(tx, topic, auction), Message.id <= up_to)
    tx.session.execute(unread.values(read_at=tx.now))
    tx.audit("messages.read", tx.actor.name, up_to=up_to)


@command(Permission.MARK_MESSAGES)
def mark_one_read(tx: Tx, message_id: int) -> None:
    """The company's users share the mark. Staff cannot set it."""
    message = _load(tx, message_id)
    if message.read_at is None:
        message.read_at = tx.now
        tx.audit("message.read", tx.actor.name, message=message_id)


@command(Permission.MARK_MESSAGES)
def mark_one_unread(tx: Tx, message_id: int) -> None:
    """What the company itself sent is never unread."""
    message = _load(tx, message_id)
    if message.read_at and not message.incoming:
        message.read_at = None
        tx.audit("message.unread", tx.actor.name, message=message_id)
