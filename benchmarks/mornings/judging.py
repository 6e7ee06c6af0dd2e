"""The promises of a morning, checked against what the senders saw and what was stored."""

import json
import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.frame import AuditEntry
from app.domain.access import COMMAND_LINE
from app.domain.errors import Conflict
from app.domain.life_cycle import Stage
from app.usecases import operations, publishing
from app.usecases.auctions import auctions, results
from app.usecases.frame.service import reading, real_time
from benchmarks.market import GATE, Market
from benchmarks.mornings.scene import Morning
from benchmarks.mornings.wire import Exchange
from benchmarks.sheets import SheetRequest, cells
from tests.world import local

# On a busy machine the senders themselves fall behind. Such a run shows nothing either way.
SENDERS_BEHIND = "not sent in time"
_LONGEST_WAIT_SECONDS = 300
_Bids = set[tuple[int, int, int]]


class Planned(NamedTuple):
    """`seconds` count from the gate, and `seed` gives the bids."""

    seconds: float
    company_id: int
    auction: str
    seed: int
    sheet: SheetRequest


class Sent(NamedTuple):
    planned: Planned
    exchange: Exchange

    @property
    def is_taken(self) -> bool:
        return self.exchange.status == self.planned.sheet.taken


class Waited(NamedTuple):
    """How long after the gate every auction was published or held, and which are held why."""

    seconds: float
    held: list[str]
    causes: list[str]


class Outcome(NamedTuple):
    broken: dict[str, int]
    sent: Sequence[Sent]
    waited: Waited
    remark: str
    peak_mb: int | None
    stored_mb: float
    verify_seconds: float


def wait_for_results(site: Market, gate: datetime) -> Waited:
    unpublished = select(Auction.code, Auction.hold).where(
        Auction.closes_at == local(GATE), Auction.stage != Stage.PUBLISHED
    )
    holds = select(AuditEntry.details).where(AuditEntry.action == "auction.held")
    time.sleep(max((gate - real_time()).total_seconds(), 0))
    while (seconds := (real_time() - gate).total_seconds()) < _LONGEST_WAIT_SECONDS:
        with reading(site.office) as tx:
            rows = tx.session.execute(unpublished).all()
            if all(hold for _, hold in rows):
                causes = {json.loads(details)["cause"] for details in tx.session.scalars(holds)}
                return Waited(seconds, [code for code, _ in rows], sorted(causes))
        time.sleep(0.2)
    raise AssertionError(f"Neither published nor held: {rows}")


def broken_promises(
    site: Market, morning: Morning, gate: datetime, sent: Sequence[Sent], waited: Waited
) -> dict[str, int]:
    """How often each was broken. Held auctions are first published, as their office might."""
    if waited.held:
        _publish(site, waited.held)
    # A late sheet's connection is opened before the gate, and a server that is gone refuses it.
    in_time = [each for each in sent if each.planned.seconds < 0 and each.exchange.sent_at < gate]
    turned_away = [each for each in in_time if not each.is_taken]
    behind = sum(each.planned.seconds < 0 for each in sent) - len(in_time)
    limit = morning.published_within
    counts = {
        "in time and turned away": 0 if morning.has_kills else len(turned_away),
        "turned away with no hold": sum(e.planned.auction not in waited.held for e in turned_away),
        "taken and lost": _lost(site, sent),
        "late and taken": sum(each.is_taken and each.exchange.began_at >= gate for each in sent),
        "held for nothing": 0 if morning.is_held else len(waited.held),
        "published late": int(limit is not None and waited.seconds > limit),
        SENDERS_BEHIND: behind if behind > len(sent) // 20 else 0,
    }
    return {promise: count for promise, count in counts.items() if count}


def _publish(site: Market, codes: Sequence[str]) -> None:
    """The office too must wait for the grace, and for sheets that are still in hand."""
    for code in codes:
        while True:
            try:
                publishing.publish(site.office.by(site.office.actor), code)
                break
            except Conflict as refusal:
                if refusal.code != "gate_not_passed":
                    raise
            time.sleep(0.2)


def _lost(site: Market, sent: Sequence[Sent]) -> int:
    """The bids of a sender's last acknowledged sheet must count, or those of a later one."""
    may_count: dict[tuple[str, int], list[_Bids]] = defaultdict(list)
    for each in sorted(sent, key=lambda each: each.exchange.sent_at):
        key, bids = (each.planned.auction, each.planned.company_id), _bids_of(each.planned.seed)
        if each.is_taken:
            may_count[key] = [bids]
        elif key in may_count and each.planned.seconds < 0:
            may_count[key].append(bids)
    counted = {code: _counted(site, code) for code in {code for code, _ in may_count}}
    return sum(counted[code].get(company) not in own for (code, company), own in may_count.items())


def _bids_of(seed: int) -> _Bids:
    return {(hour, mw, int(price.replace(".", ""))) for hour, mw, price in cells(seed)}


def _counted(site: Market, code: str) -> dict[int, _Bids]:
    with reading(site.office) as tx:
        entries = results.entries_of(tx, results.latest(tx, auctions.load(tx, code)))
        return {
            sheet.participant_id: {(bid.position, bid.mw, bid.price) for bid in sheet.bids}
            for sheet, _ in entries
        }


def differences(site: Market) -> tuple[int, float]:
    """What `tieline verify` finds, and the seconds that it takes."""
    start = time.perf_counter()
    found = operations.verify(site.office.by(COMMAND_LINE)).differences
    return len(found), time.perf_counter() - start
