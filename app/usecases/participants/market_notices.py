"""The office's notices to the market."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select

from app.db.tables.papers import MarketNotice
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import NotFound
from app.domain.messages import Topic
from app.domain.participants import ParticipantStatus
from app.domain.text import Text
from app.usecases.borders.borders import border_named
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages

_NEWEST_FIRST = select(MarketNotice).order_by(MarketNotice.id.desc())
_NEWS_FOR, _MOST_NEWS = timedelta(days=14), 3


def _tell(tx: Tx, notice: MarketNotice, subject: Text, body: Text) -> None:
    admitted = select(Participant).filter_by(status=ParticipantStatus.ADMITTED)
    concerned = [
        company.id
        for company in tx.session.scalars(admitted.order_by(Participant.id))
        if notice.border in (None, *(each.border for each in company.admissions))
    ]
    messages.tell(tx, concerned, Topic.ACCOUNT, subject, body)


@command(Permission.RUN_AUCTIONS)
def publish_notice(tx: Tx, title: str, text: str, border: str | None = None) -> int:
    """It is public. Those who are admitted, to its border if it has one, also get a message."""
    if border:
        border_named(tx, border)
    notice = MarketNotice(title=title, text=text, border=border, published_at=tx.now)
    tx.audit("notice.published", title, [notice], border=border)
    tx.session.flush()
    _tell(tx, notice, Text.verbatim(title), Text.verbatim(text))
    return notice.id


def _load(tx: Tx, notice_id: int) -> MarketNotice:
    if notice := tx.session.get(MarketNotice, notice_id):
        return notice
    raise NotFound(Text("There is no notice {id}.", id=notice_id))


@command(Permission.RUN_AUCTIONS)
def withdraw_notice(tx: Tx, notice_id: int) -> None:
    """It stays readable, since people may have acted on it."""
    notice = _load(tx, notice_id)
    if not notice.withdrawn_at:
        notice.withdrawn_at = tx.now
        tx.audit("notice.withdrawn", notice.title, notice=notice.id)
        subject = Text("Withdrawn: {title}", title=notice.title)
        _tell(tx, notice, subject, Text("This notice no longer applies."))


@query(Permission.PUBLIC)
def get_notice(tx: Tx, notice_id: int) -> MarketNotice:
    return _load(tx, notice_id)


@query(Permission.PUBLIC)
def list_notices(tx: Tx, paging: Paging) -> Page[MarketNotice]:
    return page_of(tx, _NEWEST_FIRST, paging)


@query(Permission.PUBLIC)
def latest_notices(tx: Tx) -> Sequence[MarketNotice]:
    recent = _NEWEST_FIRST.where(MarketNotice.published_at > tx.now - _NEWS_FOR)
    return tx.session.scalars(recent.filter_by(withdrawn_at=None).limit(_MOST_NEWS)).all()
