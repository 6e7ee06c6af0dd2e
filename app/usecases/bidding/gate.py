"""The gate's protocol: no sheet that arrived in time is left out, and no late one counts.

1. A request is stamped when its whole body is in, before authentication or any lock.
2. Under the lock, `admit` compares that stamp with the gate.
3. Clearing waits for `GRACE` after the gate, and until every server has reported that it has
   stored all that it stamped before the gate.
4. If the service may have turned a sheet away near a gate, the office decides. A server reports
   its gaps in the transaction that lets clearing go on, so no hold comes too late.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import delete, select, update

from app.db.tables.auctions import Auction
from app.db.tables.frame import AuditEntry, Node
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.gaps import Cause, Gap
from app.domain.life_cycle import Action, Hold, LifeCycle, Stage
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.usecases.auctions import notices
from app.usecases.frame.service import Call, Tx, command, real_time, staged, writing

_CLEARED = (Stage.CLEARED, Stage.PUBLISHED)
_QUEUE_SHOWS_AFTER = timedelta(seconds=0.5)
SERVER_PRESENT_FOR = timedelta(seconds=3)


def admit(tx: Tx, auction: Auction) -> None:
    """Let a sheet or a withdrawal through, judged by its stamp and not by when it is stored."""
    if tx.stamp < auction.closes_at and auction.stage in _CLEARED:
        tx.service.node.note(Gap.at(Cause.TOO_SLOW, tx.stamp - tx.offset))
    auction.life_cycle.require(Action.BID, tx.stamp)


def date_standing_bids(tx: Tx, direction: Direction, timeframe: Timeframe) -> datetime:
    """When new standing bids count: their stamp, or now if a later gate is already cleared."""
    delay_clearing_while_queued(tx, tx.stamp)
    missed = select(Auction.id).where(
        Auction.timeframe == timeframe,
        Auction.towards(direction),
        Auction.closes_at > tx.stamp,
        Auction.stage.in_(_CLEARED),
    )
    if tx.session.scalar(missed.limit(1)) is None:
        return tx.stamp
    tx.service.node.note(Gap.at(Cause.TOO_SLOW, tx.stamp - tx.offset))
    return tx.now


def life_cycle(tx: Tx, auction: Auction) -> LifeCycle:
    """An auction's life cycle with what the servers have reported. Clearing must ask this one."""
    own = auction.life_cycle
    if auction.stage is not Stage.PENDING:
        return own
    roll = tx.roll_call()
    if any(_gap_of(tx, node).shifted(tx.offset).holds(auction.closes_at) for node in roll.lost):
        own = replace(own, hold=own.hold or Hold.DOWNTIME)
    stored_until = min((node.stored_until + tx.offset for node in roll.running), default=None)
    return replace(own, stored_until=stored_until)


def delay_clearing_while_queued(tx: Tx, stamp: datetime) -> None:
    """Another WSGI server reports nothing, so a long wait is the only sign that it has a queue.

    All auctions share that queue, so each whose gate has passed since the stamp must wait.
    """
    if not tx.service.node.reports and tx.now - stamp > _QUEUE_SHOWS_AFTER:
        passed = (
            Auction.stage == Stage.PENDING,
            Auction.closes_at > stamp,
            Auction.closes_at <= tx.now,
        )
        tx.session.execute(update(Auction).where(*passed).values(drained_at=tx.now))


@staged(Permission.RUN_AUCTIONS)
def report_presence(
    call: Call, up_since: datetime, again_within: timedelta, stored_until: datetime | None = None
) -> list[str]:
    """Record that the service is up, and hold each gate that fell in a gap. All is in real time.

    A server gives `stored_until`: it has answered every sheet that arrived before then.
    """
    own, rulebooks = call.service.node, call.service.shelf.fingerprints()
    with _reporting(call) as (tx, held):
        installation, roll, outages = tx.installation, tx.roll_call(), []
        if up_since > installation.expected_by:
            outages.append(Gap(Cause.NO_SERVER, installation.seen_at, up_since))
        held += _hold_gates(tx, [*(_gap_of(tx, node) for node in roll.lost), *outages])
        for node in roll.ended:
            tx.session.delete(node)
        installation.seen_at = real_time()
        installation.expected_by = installation.seen_at + again_within
        if stored_until is not None:
            row = tx.session.get(Node, own.id) or own.row()
            row.seen_at, row.stored_until = installation.seen_at, stored_until
            row.rulebooks = rulebooks
            tx.session.add(row)
    own.counts.update(gap.cause for gap in outages)
    own.count_lost(roll.lost)
    return held


@staged(Permission.RUN_AUCTIONS)
def report_gaps(call: Call) -> list[str]:
    """Report only this process's gaps, and remove its row, so that clearing does not wait."""
    with _reporting(call) as (tx, held):
        tx.session.execute(delete(Node).where(Node.id == call.service.node.id))
    return held


@command(Permission.RUN_AUCTIONS)
def forget_lost_servers(tx: Tx) -> None:
    """The office confirms that lost servers take no more sheets. Gates until now are held."""
    lost = tx.roll_call().lost
    _hold_gates(tx, [_gap_of(tx, node) for node in lost])
    for node in lost:
        tx.audit("server.forgotten", node.host, seen_at=node.seen_at)
        tx.session.delete(node)


@contextmanager
def _reporting(call: Call) -> Iterator[tuple[Tx, list[str]]]:
    """A transaction that begins with this process's own gaps, and its lines for the log."""
    own = call.service.node
    with writing(call) as tx:
        gaps, now = own.gaps, real_time()
        yield tx, _hold_gates(tx, gaps)
    own.forget(gaps, now)


def may_have_lost_sheets(tx: Tx, auction: Auction) -> bool:
    """Whether its gate fell in a gap. Under the office's own hold, only the audit trail says so."""
    if auction.hold is not Hold.OFFICE or auction.stage is not Stage.PENDING:
        return auction.hold is Hold.DOWNTIME
    holds = select(AuditEntry.details).filter_by(action="auction.held", subject=auction.code)
    gates = (json.loads(details).get("gate") for details in tx.session.scalars(holds))
    return auction.closes_at in map(datetime.fromisoformat, filter(None, gates))


def _gap_of(tx: Tx, lost: Node) -> Gap:
    """A lost server may have had sheets in hand, and a frozen one still takes connections."""
    return Gap(Cause.LOST_SERVER, lost.stored_until, tx.now - tx.offset)


def _hold_gates(tx: Tx, gaps: Iterable[Gap]) -> list[str]:
    """Hold the auctions whose gates fell in a gap, and return lines for the log.

    A shadow auction has no gate to miss until its fallback.
    """
    lines = []
    for gap in (each.shifted(tx.offset) for each in gaps):
        missed = select(Auction).where(
            Auction.stage == Stage.PENDING,
            (Auction.timeframe != Timeframe.SHADOW) | Auction.fallback_at.is_not(None),
            Auction.closes_at > gap.start,
            Auction.closes_at <= gap.last_gate,
            Auction.hold.is_(None) | (Auction.hold == Hold.OFFICE),
        )
        for auction in tx.session.scalars(missed).all():
            if may_have_lost_sheets(tx, auction):
                continue
            # The office's own hold stays, since it must outlast the clearing.
            auction.hold, cause = auction.hold or Hold.DOWNTIME, gap.cause.value
            notice = Text(
                "{cause} Sheets may have been turned away at the gate, so the office will decide.",
                cause=gap.cause.text,
            )
            notices.note(tx, auction, notice)
            facts = {"down_from": gap.start, "down_until": gap.end, "cause": cause}
            tx.audit("auction.held", auction.code, (), gate=auction.closes_at, **facts)
            lines.append(
                f"{auction.code} waits for the office: its gate fell in downtime ({cause})"
            )
    return lines
