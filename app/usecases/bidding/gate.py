"""The gate's protocol. docs/architecture.md explains it."""

from datetime import datetime, timedelta

from sqlalchemy import select, update

from app.db.tables.auctions import Auction, Stage
from app.domain.access import Permission
from app.domain.auctions import Hold
from app.domain.errors import Conflict
from app.domain.periods import Timeframe, local_text
from app.domain.text import Text
from app.usecases.auctions import notices
from app.usecases.frame.service import Call, Tx, real_time, staged, writing

_QUEUE_SHOWS_AFTER = timedelta(seconds=0.5)


def delay_clearing_while_queued(tx: Tx, stamp: datetime) -> None:
    """What was stamped this long ago shows a queue, and more that came in time may be in it.

    All auctions share that queue, so each whose gate has passed since the stamp must wait.
    """
    if tx.now - stamp > _QUEUE_SHOWS_AFTER:
        passed = (
            Auction.stage == Stage.PENDING,
            Auction.closes_at > stamp,
            Auction.closes_at <= tx.now,
        )
        tx.session.execute(update(Auction).where(*passed).values(drained_at=tx.now))


def require_open(auction: Auction, stamp: datetime) -> None:
    if auction.stage is Stage.CANCELLED:
        raise Conflict("auction_cancelled", Text("{code} is cancelled.", code=auction.code))
    if stamp >= auction.closes_at or auction.stage is not Stage.PENDING:
        gate, arrival = local_text(auction.closes_at), local_text(stamp, precise=True)
        detail = Text(
            "The gate closed at {gate}. This arrived at {arrival}.", gate=gate, arrival=arrival
        )
        if stamp < auction.closes_at:
            detail = Text(
                "The gate closed at {gate}. This arrived at {arrival}, but could not be stored "
                "before clearing.",
                gate=gate,
                arrival=arrival,
            )
        raise Conflict("gate_closed", detail)
    if stamp < auction.opens_at:
        raise Conflict(
            "not_open", Text("Bidding opens at {opens_at}.", opens_at=local_text(auction.opens_at))
        )
    if auction.atc_mw is None and auction.timeframe is not Timeframe.SHADOW:
        raise Conflict("not_open", Text("Bidding opens when the office has published the ATC."))


SERVER_PRESENT_FOR = timedelta(seconds=3)
_TIME_TO_RETRY = timedelta(seconds=10)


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
