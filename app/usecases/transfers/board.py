"""The notice board: offers to buy or sell long-term rights, which bind nobody."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Select, func, select

from app.db.tables.auctions import Auction
from app.db.tables.notice_board import BoardOffer, BoardReply
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain import transfers as rules
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.participants import Horizon
from app.domain.periods import LONG_TERM, day_of
from app.domain.text import Text
from app.domain.transfers import BoardSide
from app.usecases.borders.borders import in_use
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import admissions, participants
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.transfers import transfers

_MOST_OFFERS = 100


class OfferView(NamedTuple):
    """The poster sees all `replies`, and another company its own.

    `cais` are the reader's rights that can still move those hours, where it would be the seller.
    """

    offer: BoardOffer
    is_own: bool
    replies: Sequence[BoardReply]
    cais: Sequence[str]


def _live(tx: Tx) -> Select[BoardOffer]:
    return select(BoardOffer).where(BoardOffer.removed_at.is_(None), BoardOffer.start > tx.now)


def _load(tx: Tx, offer_id: int) -> BoardOffer:
    if offer := tx.session.scalar(_live(tx).where(BoardOffer.id == offer_id)):
        return offer
    raise NotFound(Text("The notice board has no offer {id}.", id=offer_id))


def _can_supply(tx: Tx, deadlines: RightDeadlines, right: Right, offer: BoardOffer) -> bool:
    terms = right.auction.rulebook.rights
    if terms.transfer_deadline == "none" or right.direction != offer.direction:
        return False
    covers = right.start <= offer.start and offer.end <= right.end
    fits = terms.transfer_unit == "hours" or rules.is_a_period(offer.window)
    if not (covers and fits):
        return False
    return tx.now < deadlines.transfer(right, offer.window.period.first_day)


def _views(tx: Tx, offers: Sequence[BoardOffer]) -> list[OfferView]:
    own_id = tx.actor.participant_id
    replied = select(BoardReply).where(BoardReply.offer_id.in_([each.id for each in offers]))
    replies = tx.session.scalars(replied.order_by(BoardReply.id)).all()
    is_band = Right.auction.has(Auction.timeframe.in_(LONG_TERM))
    held = rights.matching(tx, Right.participant_id == own_id, Right.end > tx.now, is_band)
    views, deadlines = [], RightDeadlines(tx, held)
    for offer in offers:
        is_own = offer.participant_id == own_id
        seen = [
            each
            for each in replies
            if each.offer_id == offer.id and (is_own or each.participant_id == own_id)
        ]
        sells = is_own == (offer.side is BoardSide.SELL)
        cais = [each.cai for each in held if sells and _can_supply(tx, deadlines, each, offer)]
        views.append(OfferView(offer, is_own, seen, cais))
    return views


@query(Permission.READ_RIGHTS)
def list_offers(
    tx: Tx, paging: Paging, border: str | None = None, side: BoardSide | None = None
) -> Page[OfferView]:
    """The offers whose hours have not begun, the soonest first."""
    wanted = _live(tx).order_by(BoardOffer.start, BoardOffer.id)
    wanted = wanted.where(BoardOffer.on_border(border)) if border else wanted
    wanted = wanted.where(BoardOffer.side == side) if side else wanted
    page = page_of(tx, wanted, paging, BoardOffer.start, BoardOffer.mw)
    return Page(_views(tx, page.items), page.number, page.has_next)


@query(Permission.READ_RIGHTS)
def get_offer(tx: Tx, offer_id: int) -> OfferView:
    return _views(tx, [_load(tx, offer_id)])[0]


def _admitted_company(tx: Tx, direction: Direction) -> Participant:
    company = participants.own(tx)
    if obstacle := admissions.admission_obstacle(tx, company, direction.border, Horizon.LONG_TERM):
        raise obstacle
    return company


@command(Permission.TRANSFER)
def post_offer(
    tx: Tx,
    side: BoardSide,
    direction: Direction,
    window: Window,
    mw: int,
    price: int | None = None,
    note: str | None = None,
) -> int:
    direction = in_use(tx, direction)
    company = _admitted_company(tx, direction)
    if window.start <= tx.now:
        raise Invalid.at("start", "bad_period", Text("Give hours that have not begun."))
    own = (
        _live(tx).filter_by(participant_id=company.id).with_only_columns(func.count(BoardOffer.id))
    )
    if tx.session.scalars(own).one() >= _MOST_OFFERS:
        detail = Text("A company can post {count} offers. Remove one first.", count=_MOST_OFFERS)
        raise Conflict("too_many_offers", detail)
    offer = BoardOffer(
        participant_id=company.id,
        side=side,
        **direction.columns,
        start=window.start,
        end=window.end,
        mw=mw,
        price=price,
        note=note,
        posted_at=tx.now,
    )
    tx.session.add(offer)
    tx.session.flush()
    tx.audit("board.posted", company.eic, offer=offer.id)
    return offer.id


@command(Permission.REMOVE_OFFERS)
def remove_offer(tx: Tx, offer_id: int) -> None:
    offer = _load(tx, offer_id)
    if tx.actor.participant_id not in (None, offer.participant_id):
        raise Forbidden("wrong_party", Text("Only its poster or the office can remove an offer."))
    offer.removed_at = tx.now
    tx.audit("board.removed", offer.participant.eic, offer=offer.id)
    if tx.actor.participant_id is None:
        subject = Text("The office has removed your offer {id} from the notice board", id=offer.id)
        messages.tell(tx, [offer.participant_id], Topic.TRANSFER, subject, _described(offer))


def _described(offer: BoardOffer) -> Text:
    return Text(
        "{side} {mw} MW from {way}, for {days}.",
        side=Text("To buy:") if offer.side is BoardSide.BUY else Text("To sell:"),
        mw=offer.mw,
        way=offer.direction.text,
        days=rules.named(offer.window),
    )


@command(Permission.TRANSFER)
def reply_to_offer(tx: Tx, offer_id: int, mw: int, note: str | None = None) -> None:
    """A second reply replaces the first. The poster is told of each that differs."""
    offer = _load(tx, offer_id)
    company = _admitted_company(tx, offer.direction)
    if company.id == offer.participant_id:
        raise Forbidden("wrong_party", Text("This is your own company's offer."))
    key = {"offer_id": offer.id, "participant_id": company.id}
    reply = tx.session.scalar(select(BoardReply).filter_by(**key)) or BoardReply(**key)
    if (reply.mw, reply.note) == (mw, note):
        return
    reply.mw, reply.note = mw, note
    tx.session.add(reply)
    tx.audit("board.replied", company.eic, offer=offer.id)
    answer = Text("{name} is interested in {mw} MW.", name=company.name, mw=mw)
    subject = Text("A reply to your offer {id} on the notice board", id=offer.id)
    body = Text.lines([_described(offer), answer, note])
    messages.tell(tx, [offer.participant_id], Topic.TRANSFER, subject, body)


@command(Permission.TRANSFER)
def transfer_as_offered(
    tx: Tx, offer_id: int, cai: str, to: str | None = None, mw: int | None = None
) -> int:
    """The seller gives notice for the offer's hours. The offer stays until it is removed."""
    (view,) = _views(tx, [_load(tx, offer_id)])
    offer = view.offer
    if cai not in view.cais:
        message = Text("Give a right of yours that you can sell for this offer's hours.")
        raise Invalid.at("cai", "unknown_cai", message)
    buyer = to if view.is_own else offer.participant.eic
    if not buyer or to not in (None, buyer):
        message = Text("Name the buyer for your own offer to sell, and for no other.")
        raise Invalid.at("to", "bad_value", message)
    when = [day_of(offer.start)] if rules.is_a_period(offer.window) else offer.window
    return transfers.notify(tx, transfers.terms_of(tx, cai, buyer, when, mw or offer.mw))
