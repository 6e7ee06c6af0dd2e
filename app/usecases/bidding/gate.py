"""The gate's protocol: no sheet that arrived in time is left out, and no late one counts.

1. A request is stamped when its whole body is in, before authentication or any lock.
2. Under the lock, `admit` compares that stamp with the gate.
3. Clearing waits for `GRACE` after the gate, and after the last sheet from before it was stored.
4. If the service was down at a gate, or turned a sheet away near it, the office decides.
"""

from datetime import datetime, timedelta

from sqlalchemy import select, update

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.life_cycle import Action, Hold, Stage
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.usecases.auctions import notices
from app.usecases.frame.service import Call, Tx, real_time, staged, writing

_QUEUE_SHOWS_AFTER = timedelta(seconds=0.5)
_TIME_TO_RETRY = timedelta(seconds=10)
SERVER_PRESENT_FOR = timedelta(seconds=3)


def admit(tx: Tx, auction: Auction) -> None:
    """Let a sheet or a withdrawal through, judged by its stamp and not by when it is stored."""
    auction.life_cycle.require(Action.BID, tx.stamp)


def delay_clearing_while_queued(tx: Tx, stamp: datetime) -> None:
    """Delay clearing while sheets are queued, since some may have arrived before the gate.

    All auctions share that queue, so each whose gate has passed since the stamp must wait.
    """
    if tx.now - stamp > _QUEUE_SHOWS_AFTER:
        passed = (
            Auction.stage == Stage.PENDING,
            Auction.closes_at > stamp,
            Auction.closes_at <= tx.now,
        )
        tx.session.execute(update(Auction).where(*passed).values(drained_at=tx.now))


@staged(Permission.RUN_AUCTIONS)
def report_presence(call: Call, up_since: datetime, again_within: timedelta) -> list[str]:
    """Record that the service is up. Auctions whose gate fell in a gap wait for the office.

    There was a gap if this process came up after the last promise to report had run out, or if it
    turned a sheet away too near a gate for its sender to try again.
    """
    turned_away = list(call.service.turned_away)
    with writing(call) as tx:
        installation, held = tx.installation, []
        if up_since > installation.expected_by:
            held += _hold_missed_gates(tx, installation.seen_at + tx.offset, up_since + tx.offset)
        if turned_away:
            first, last = min(turned_away) + tx.offset, max(turned_away) + tx.offset
            held += _hold_missed_gates(tx, first, last + _TIME_TO_RETRY)
        installation.seen_at = real_time()
        installation.expected_by = installation.seen_at + again_within
    for _ in turned_away:
        call.service.turned_away.popleft()
    return held


def is_served(tx: Tx) -> bool:
    own = tx.installation
    return real_time() < own.expected_by <= own.seen_at + SERVER_PRESENT_FOR


def _hold_missed_gates(tx: Tx, down_from: datetime, down_until: datetime) -> list[str]:
    missed = select(Auction).where(
        Auction.stage == Stage.PENDING,
        Auction.timeframe != Timeframe.SHADOW,
        Auction.closes_at > down_from,
        Auction.closes_at <= down_until,
        Auction.hold.is_(None),
    )
    found = tx.session.scalars(missed).all()
    for auction in found:
        auction.hold = Hold.DOWNTIME
        notices.note(tx, auction, Text("The service was down at the gate. The office will decide."))
        tx.audit("auction.held", auction.code, down_from=down_from, down_until=down_until)
    return [f"{auction.code} waits for the office: its gate fell in downtime" for auction in found]
