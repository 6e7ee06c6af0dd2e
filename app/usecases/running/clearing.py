"""Clearing an auction after its gate, and holding its result for the office."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, select

from app.db.chain import canonical
from app.db.tables.auctions import Auction, Result
from app.db.tables.participants import Participant
from app.domain import clearing as engine
from app.domain.access import Permission
from app.domain.clearing import Book, Clearing
from app.domain.credit import Credit
from app.domain.errors import Conflict
from app.domain.life_cycle import Action, Hold, Stage
from app.domain.participants import Horizon
from app.domain.text import Text
from app.usecases.auctions import auctions, results
from app.usecases.auctions.results import Bidders, Entry
from app.usecases.bidding import gate, sheets
from app.usecases.credit.exposure import Credits, any_result
from app.usecases.frame.service import Tx, command


class Evaluation(NamedTuple):
    result: Result
    book: Book
    clearing: Clearing
    bidders: Mapping[str, Participant]


def _entries(tx: Tx, auction: Auction) -> tuple[list[Entry], dict[str, Participant]]:
    in_force = sheets.in_force_by_participant(tx, auction)
    senders = tx.session.scalars(select(Participant).where(Participant.id.in_(in_force)))
    bidders = {participant.eic: participant for participant in senders}
    entries = [
        Entry(sheet, eic) for eic, sender in bidders.items() for sheet in in_force[sender.id]
    ]
    return sorted(entries, key=lambda entry: entry.sheet.id), bidders


def _run(auction: Auction, entries: list[Entry], known: Bidders) -> tuple[Book, Clearing]:
    book = results.book_of(entries, auction, known)
    return book, engine.clear(book, auction.rulebook, auction.atc_mw or ())


def _credit(tx: Tx, auction: Auction, bidders: Mapping[str, Participant]) -> dict[str, Credit]:
    """Each bidder's credit, less its awards in cleared auctions, so no euro is used twice.

    When it is cleared again, the auctions after it do not count, and its bidders keep their credit.
    """
    if not auction.checks_credit:
        return {}
    is_again = auction.stage is Stage.CLEARED
    counts = partial(_is_before, auction) if is_again else any_result
    credits = Credits(tx, bidders.values(), counts)
    kept = Bidders.of(results.latest(tx, auction)).credit if is_again else {}
    return {
        eic: kept.get(eic) or credits.in_auction(bidders[eic].id, auction)
        for eic in sorted(bidders)
    }


def _with_credit_check(tx: Tx, *conditions: ColumnElement[bool]) -> list[Auction]:
    found = select(Auction).where(Auction.checks_credit.is_(True), *conditions)
    return sorted(tx.session.scalars(found), key=turn)


def _clear_earlier_ones(tx: Tx, auction: Auction) -> None:
    """Credit goes to auctions in the order of their gates, and then of their codes.

    One that has failed or is held may yet be opened again, so it loses its turn.
    """
    is_waiting = (Auction.stage == Stage.PENDING) & (Auction.closes_at <= auction.closes_at)
    for each in _with_credit_check(tx, is_waiting, Auction.failure.is_(None)):
        if turn(each) >= turn(auction):
            break
        life_cycle = gate.life_cycle(tx, each)
        if life_cycle.hold is None and life_cycle.allows(Action.CLEAR, tx.now):
            _evaluate(tx, each)


def _clear_later_ones_again(tx: Tx, auction: Auction) -> None:
    """A result that has changed may leave less credit for the unpublished ones after it."""
    for later in _with_credit_check(tx, Auction.stage == Stage.CLEARED):
        if turn(later) > turn(auction):
            _, bidders = _entries(tx, later)
            credits = Credits(tx, bidders.values(), partial(_is_before, later))
            kept = Bidders.of(results.latest(tx, later)).credit
            left = {
                eic: min(each, credits.in_auction(bidders[eic].id, later))
                for eic, each in kept.items()
            }
            if left != kept:
                _evaluate(tx, later, left)


def turn(auction: Auction) -> tuple[datetime, str, int]:
    """The order in which auctions are cleared. Without a credit check, it changes no result."""
    return auction.closes_at, auction.code if auction.checks_credit else "", auction.id


def _is_before(auction: Auction, other: Auction) -> bool:
    return turn(other) < turn(auction)


def evaluate(tx: Tx, auction: Auction) -> Evaluation:
    """Close the auction, clear the sheets in force, and store the result."""
    is_again = auction.stage is Stage.CLEARED
    if auction.checks_credit and not is_again:
        _clear_earlier_ones(tx, auction)
    evaluation = _evaluate(tx, auction)
    if auction.checks_credit and is_again:
        _clear_later_ones_again(tx, auction)
    return evaluation


def _evaluate(tx: Tx, auction: Auction, credit: Mapping[str, Credit] | None = None) -> Evaluation:
    if auction.stage is Stage.PENDING:
        sheets.enter_standing_bids(tx, auction)
    entries, bidders = _entries(tx, auction)
    horizon, eics = Horizon.of(auction.timeframe), [entry.eic for entry in entries]
    barred = {eic: "two_sheets" for eic in bidders if eics.count(eic) > 1}
    for eic, bidder in bidders.items():
        if not bidder.is_admitted(auction.direction.border, horizon):
            barred[eic] = "not_admitted"
    groups = {eic: bidder.group.casefold() for eic, bidder in bidders.items() if bidder.group}
    known = Bidders(groups, barred, credit or _credit(tx, auction, bidders))
    book, clearing = _run(auction, entries, known)
    stored = results.stored_form(entries, known, clearing, auction.product)
    result = Result(auction_id=auction.id, cleared_at=tx.now, **stored)
    auction.stage, auction.failure = Stage.CLEARED, None
    if auction.hold is Hold.DOWNTIME:
        auction.hold = None
    tx.audit("auction.cleared", auction.code, [result])
    return Evaluation(result, book, clearing, bidders)


def repeat(tx: Tx, auction: Auction) -> Evaluation | None:
    """Clear the stored sheets again. None means that they no longer give the stored result."""
    result = results.latest(tx, auction)
    entries, bidders = _entries(tx, auction)
    book, clearing = _run(auction, entries, known := Bidders.of(result))
    again = results.stored_form(entries, known, clearing, auction.product)
    before = {"cancelled": result.cancelled, "intervals": result.intervals, "detail": result.detail}
    return Evaluation(result, book, clearing, bidders) if _facts(again) == _facts(before) else None


def _facts(stored: Mapping[str, Any]) -> str:
    """A result without its wording, which later releases may improve."""
    detail = stored["detail"]
    outcomes = [detail["reasons"][why][0] for why in detail["reason"]]
    numbers = [detail[key] for key in ("sheets", "allocations", "allocated_mw")]
    return canonical([stored["cancelled"], stored["intervals"], numbers, outcomes])


def cancelled_by_its_result(tx: Tx, auction: Auction) -> bool:
    cancelling = select(Result.id).where(Result.auction_id == auction.id, Result.cancelled)
    return auction.stage is Stage.CANCELLED and tx.session.scalar(cancelling) is not None


@command(Permission.RUN_AUCTIONS)
def hold_result(tx: Tx, code: str) -> None:
    """Keep a daily or shadow result from publishing itself, as for a paper sheet still to enter."""
    auction = auctions.load(tx, code)
    auction.life_cycle.require(Action.HOLD, tx.now)
    if not auction.life_cycle.is_done(Action.HOLD):
        auction.hold = Hold.OFFICE
        tx.audit("auction.held", code, hold=auction.hold)


@command(Permission.RUN_AUCTIONS)
def clear(tx: Tx, code: str) -> None:
    auction = auctions.load(tx, code)
    if not (auction.life_cycle.is_done(Action.CLEAR) or cancelled_by_its_result(tx, auction)):
        gate.life_cycle(tx, auction).require(Action.CLEAR, tx.now)
        evaluate(tx, auction)


def evaluated(tx: Tx, auction: Auction) -> Evaluation:
    if auction.stage is Stage.PENDING:
        return evaluate(tx, auction)
    if evaluation := repeat(tx, auction):
        return evaluation
    detail = Text(
        "The sheets of {code} no longer give its stored result. Run `tieline verify`.",
        code=auction.code,
    )
    raise Conflict("result_differs", detail)
