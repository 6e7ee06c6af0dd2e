"""A shadow auction's day: the warning, and then either the fallback or successful coupling."""

from datetime import date
from typing import Literal

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.errors import Conflict
from app.domain.life_cycle import Action, Stage
from app.domain.messages import Topic
from app.domain.periods import DAY, Timeframe, at
from app.domain.text import Text
from app.usecases.auctions import auctions, notices, views
from app.usecases.auctions.views import AuctionView
from app.usecases.capacity import expectations
from app.usecases.frame.service import Tx, command, query
from app.usecases.running import changes, offers

Event = Literal["warning", "fallback", "early_fallback", "coupled"]
_ACTIONS: dict[Event, Action] = {
    "warning": Action.WARN,
    "fallback": Action.FALL_BACK,
    "early_fallback": Action.FALL_BACK,
    "coupled": Action.CANCEL,
}


def _require_atc(tx: Tx, auction: Auction) -> None:
    offers.take_proposal(tx, auction)
    if auction.atc_mw is None:
        raise Conflict(
            "no_atc",
            Text("{code} has no ATC. Enter its NTC or set its ATC first.", code=auction.code),
        )


def _with_reason(reason: str | None, text: Text) -> Text:
    return Text.joined([text, Text("Reason: {reason}", reason=reason)]) if reason else text


def _warn(tx: Tx, auction: Auction, reason: str | None) -> None:
    if auction.life_cycle.is_done(Action.WARN):
        return
    auction.life_cycle.require(Action.WARN, tx.now)
    _require_atc(tx, auction)
    auction.warned_at = tx.now
    text = Text("Market coupling may fail. The ATC is now public. A fallback will close the gate.")
    notices.give_notice(
        tx, auction, Topic.WARNING, _with_reason(reason, text), Text("coupling may fail")
    )
    tx.audit("auction.warned", auction.code, reason=reason)


def _fall_back(tx: Tx, auction: Auction, reason: str | None, early: bool) -> None:
    if auction.life_cycle.is_done(Action.FALL_BACK):
        return
    auction.life_cycle.require(Action.FALL_BACK, tx.now)
    _require_atc(tx, auction)
    # Read under the lock, `now` is later than the stamp of every sheet acknowledged so far.
    auction.fallback_at = auction.closes_at = tx.now
    rules = auction.rulebook.schedule
    usual = at(
        auction.first_day - DAY, rules.shadow_early_results if early else rules.shadow_results
    )
    auction.results_at = max(usual, tx.now + GRACE)
    text = Text("Fallback: the gate is closed, and the bids now count.")
    if early:
        text = Text("Early fallback: the gate is closed, and the bids now count.")
    notices.give_notice(tx, auction, Topic.FALLBACK, _with_reason(reason, text), Text("fallback"))
    tx.audit("auction.fallback", auction.code, reason=reason, early=early)


@command(Permission.RUN_AUCTIONS)
def warn(tx: Tx, code: str, reason: str | None = None) -> None:
    _warn(tx, auctions.load(tx, code), reason)


@command(Permission.RUN_AUCTIONS)
def fall_back(tx: Tx, code: str, reason: str | None = None, early: bool = False) -> None:
    _fall_back(tx, auctions.load(tx, code), reason, early)


def _waiting(tx: Tx, day: date, border: str | None) -> list[Auction]:
    pending = select(Auction).where(
        Auction.timeframe == Timeframe.SHADOW,
        Auction.stage == Stage.PENDING,
        Auction.first_day == day,
        Auction.fallback_at.is_(None),
    )
    found = tx.session.scalars(pending.order_by(Auction.code))
    if on_border := [each for each in found if border in (None, each.direction.border)]:
        return on_border
    raise Conflict(
        "no_shadow_auction", Text("No shadow auction for {day} is waiting there.", day=day)
    )


@query(Permission.RUN_AUCTIONS)
def preview_coupling(
    tx: Tx, day: date, event: Event, border: str | None = None
) -> list[AuctionView]:
    """The auctions that the event would concern. It is refused if it is too early for one."""
    found, action = _waiting(tx, day, border), _ACTIONS[event]
    for auction in found:
        if not auction.life_cycle.is_done(action):
            auction.life_cycle.require(action, tx.now)
    return expectations.added_to(tx, [views.view_of(tx, each.code) for each in found])


@command(Permission.RUN_AUCTIONS)
def report_coupling(
    tx: Tx, day: date, event: Event, border: str | None = None, reason: str | None = None
) -> list[str]:
    """One event for a delivery day's waiting shadow auctions, on one border or on all."""
    found = _waiting(tx, day, border)
    for auction in found:
        if event == "coupled":
            auction.scheduled = False
            why = Text.joined([Text("Market coupling succeeded."), reason])
            changes.call_off(tx, auction, why, routine=True)
        elif event == "warning":
            _warn(tx, auction, reason)
        else:
            _fall_back(tx, auction, reason, early=event == "early_fallback")
    return [auction.code for auction in found]
