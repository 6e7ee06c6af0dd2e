"""A holder's notice of a return. A new one replaces the old, until the auction opens."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.returns import Return
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, Refusal
from app.domain.life_cycle import Stage
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.rights import EntryKind, cheapest
from app.domain.series import Series
from app.domain.text import Text
from app.domain.transfers import DayLeft, ReturnStatus, excesses
from app.usecases.auctions import auctions
from app.usecases.capacity import ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.returns import returns
from app.usecases.rights import rights, usage
from app.usecases.transfers import periods


class ReturnView(NamedTuple):
    """`warnings` are about nominations that exceed what the right keeps."""

    notice: Return
    can_be_changed: bool
    warnings: Sequence[Text] = ()

    @property
    def status(self) -> ReturnStatus:
        stage = self.notice.auction.stage
        if not self.notice.mw:
            return ReturnStatus.WITHDRAWN
        if stage is Stage.CANCELLED:
            return ReturnStatus.GIVEN_BACK
        return ReturnStatus.RESOLD if stage is Stage.PUBLISHED else ReturnStatus.ON_OFFER


class ReturnChoice(NamedTuple):
    """`most_mw` includes the `returned_mw` of an earlier notice."""

    auction: Auction
    returned_mw: int
    most_mw: int


def _obstacle(tx: Tx, right: Right, auction: Auction) -> Refusal | None:
    code, period = auction.code, auction.period
    if not right.auction.rulebook.rights.returns:
        message = Text("The rules of {cai} know no returns.", cai=right.cai)
        return Invalid.at("cai", "not_returnable", message)
    if auction.direction != right.direction or not auction.rulebook.rights.returns:
        message = Text(
            "Give a long-term auction from {way} whose rules take returns.",
            way=right.direction.text,
        )
        return Invalid.at("auction", "wrong_auction", message)
    if period.start < right.start or period.end > right.end:
        message = Text("{cai} does not cover all of {code}.", cai=right.cai, code=code)
        return Invalid.at("auction", "wrong_auction", message)
    if auction.stage is not Stage.PENDING or tx.stamp >= auction.opens_at:
        detail = Text("{code} has opened or is cancelled, so it takes no returns.", code=code)
        return Conflict("returns_closed", detail)
    return periods.nominations_obstacle(tx, right, period.first_day)


def _latest(tx: Tx, right: Right, auction: Auction) -> Return | None:
    return tx.session.scalar(
        Return.in_force(Return.right_id == right.id, Return.auction_id == auction.id)
    )


def _choice(tx: Tx, right: Right, auction: Auction) -> ReturnChoice:
    returned_mw = notice.mw if (notice := _latest(tx, right, auction)) else 0
    free_mw = min(periods.free_mw(tx, right, auction.product.delivery).values)
    return ReturnChoice(auction, returned_mw, returned_mw + max(free_mw, 0))


@query(Permission.READ_RIGHTS)
def possible_returns(tx: Tx, cai: str) -> list[ReturnChoice]:
    """The auctions that take a return of this right now."""
    right = rights.load(tx, cai)
    later = auctions.unfinished_in(tx, right.direction, right.window.period)
    in_turn = sorted(later, key=lambda each: (each.opens_at, each.code))
    return [_choice(tx, right, each) for each in in_turn if not _obstacle(tx, right, each)]


@command(Permission.TRANSFER)
def return_rights(tx: Tx, cai: str, auction: str, mw: int) -> int:
    """`mw` is all that the right returns into that auction. Repeating a notice changes nothing."""
    right, later = rights.load(tx, cai), auctions.load(tx, auction)
    if obstacle := _obstacle(tx, right, later):
        raise obstacle
    if (earlier := _latest(tx, right, later)) and earlier.mw == mw:
        return earlier.id
    _, returned_mw, most_mw = _choice(tx, right, later)
    if not (mw or earlier):
        raise Invalid.at("mw", "bad_mw", Text("Nothing is returned yet. Give 1 MW or more."))
    if mw > most_mw:
        detail = Text(
            "Only {mw} MW is held in every hour of {code}, and not promised in a transfer.",
            mw=most_mw,
            code=later.code,
        )
        raise Conflict("not_enough_mw", detail)
    notice = Return(right_id=right.id, auction_id=later.id, mw=mw, noticed_at=tx.stamp)
    tx.audit("return.noticed", right.cai, [notice], auction=later.code, mw=mw)
    _move(tx, right, later, mw - returned_mw)
    _tell(tx, right, later, mw)
    return notice.id


def _move(tx: Tx, right: Right, auction: Auction, more_mw: int) -> None:
    hours = auction.product.delivery
    if more_mw > 0:
        lots = cheapest(rights.lots_of(tx, right), Series.constant(hours, more_mw))
        movement = Movement(right, EntryKind.RETURNED, lots, auction.code)
        ledger.record(tx, "rights.returned", right.cai, [movement])
    else:
        movement = returns.given_back(tx, right, auction, hours, -more_mw)
        returns.record_giving_back(tx, auction, hours, [movement])
        positions.changed(tx, right.direction, hours, Text("Ask the auction office."))
    returns.change_offer(tx, auction, more_mw)


def _warnings(tx: Tx, right: Right, auction: Auction) -> list[Text]:
    uses = usage.day_uses(tx, [right], auction.period)
    left = (DayLeft(use.day, use.nominated_mw, use.held_mw) for use in uses)
    return [each.warning(right.cai, is_final=True) for each in excesses(left)]


def _tell(tx: Tx, right: Right, auction: Auction, mw: int) -> None:
    body = Text("{cai} returns nothing into {code} any more.", cai=right.cai, code=auction.code)
    if mw:
        body = Text(
            "{cai} returns {mw} MW into {code}. They earn its price, even if that is 0, and their "
            "own price stays owed. You can change this until {opening}.",
            mw=mw,
            opening=local_text(auction.opens_at),
            cai=right.cai,
            code=auction.code,
        )
    subject = Text("Your return into {code}", code=auction.code)
    body = Text.lines([body, *_warnings(tx, right, auction)])
    messages.tell(tx, [right.participant_id], Topic.TRANSFER, subject, body)


def _view(tx: Tx, notice: Return) -> ReturnView:
    auction = notice.auction
    return ReturnView(notice, auction.stage is Stage.PENDING and tx.now < auction.opens_at)


@query(Permission.READ_RIGHTS)
def get_return(tx: Tx, return_id: int) -> ReturnView:
    own = (Return.right.has(each) for each in rights.owned_by(tx, None))
    if (notice := tx.session.scalar(select(Return).where(Return.id == return_id, *own))) is None:
        raise NotFound(Text("There is no return {id}.", id=return_id))
    return _view(tx, notice)._replace(warnings=_warnings(tx, notice.right, notice.auction))


@query(Permission.READ_RIGHTS)
def list_returns(
    tx: Tx, paging: Paging, auction: str | None = None, participant: str | None = None
) -> Page[ReturnView]:
    """The notices in force, the newest first."""
    wanted = [Return.right.has(each) for each in rights.owned_by(tx, participant)]
    wanted += [Return.auction.has(code=auction)] if auction else []
    page = page_of(tx, Return.in_force(*wanted).order_by(Return.id.desc()), paging, Return.mw)
    return page.map(partial(_view, tx))
