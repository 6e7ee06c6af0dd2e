"""What needs the office's attention now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select

from app.db.tables.auctions import Auction, Complaint, Result
from app.db.tables.capacity import CapacityEntry
from app.db.tables.messages import Message
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.auctions import GRACE, Direction
from app.domain.errors import Refusal
from app.domain.life_cycle import UNFINISHED, Hold, Stage
from app.domain.participants import ParticipantStatus
from app.domain.periods import DAY, at, local_text
from app.domain.text import Text
from app.usecases.auctions import views
from app.usecases.auctions.views import AuctionView
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import findings, proposals
from app.usecases.capacity.findings import Finding
from app.usecases.frame.service import Tx, query, real_time
from app.usecases.running import announcing, schedules

_NTC_NOTICE = 3 * DAY
_RERUN_WITHIN = 62 * DAY
_LATE_AFTER = timedelta(minutes=1)
_MOST_SHOWN = 200


class Task(NamedTuple):
    code: str
    text: Text
    auction: str | None = None
    urgent: bool = False
    direction: Direction | None = None


@dataclass(frozen=True, slots=True)
class Desk:
    tasks: Sequence[Task]
    today: Sequence[AuctionView]
    lacks: Sequence[str]
    applications: int
    complaints: int


def _by_gate(*conditions: ColumnElement[bool]) -> Select[Auction]:
    statement = select(Auction).where(*conditions).order_by(Auction.closes_at, Auction.code)
    return statement.limit(_MOST_SHOWN)


def _task(tx: Tx, auction: Auction) -> Task | None:
    code, is_closed = auction.code, auction.closes_at <= tx.now
    if auction.failure:
        return Task("failed", auction.failure, code, urgent=True)
    if auction.hold is Hold.DOWNTIME and tx.now < auction.period.start:
        text = Text("The service was down at the gate. Clear it, move its gate or cancel it.")
        return Task("held", text, code, urgent=True)
    if auction.period.end <= tx.now:
        return Task("delivery_begun", Text("Its delivery is over. Cancel it."), code, urgent=True)
    if is_closed and auction.period.start <= tx.now:
        text = Text(
            "Its delivery has begun, and winners would pay for all of it. Cancel or publish it."
        )
        return Task("delivery_begun", text, code, urgent=True)
    if auction.stage is Stage.CLEARED or (auction.hold and is_closed):
        text = Text(
            "Review and publish it by {results_at}.", results_at=local_text(auction.results_at)
        )
        return Task("publish", text, code, urgent=auction.results_at < tx.now)
    if auction.atc_mw is None and proposals.lacks_ntc(tx, auction.direction, auction.period):
        text = Text(
            "No NTC to derive its ATC from, which is due {atc_at}.",
            atc_at=local_text(auction.atc_at),
        )
        return Task("no_ntc", text, code, urgent=auction.atc_at < tx.now)
    return None


def _capacity_task(finding: Finding) -> Task:
    code = "atc_outdated" if finding.auction else "oversold"
    text = Text.joined([finding.text, finding.extent])
    return Task(code, text, finding.auction, finding.urgent, finding.direction)


def _service_tasks(tx: Tx) -> list[Task]:
    tasks = []
    if real_time() > tx.installation.expected_by + GRACE:
        text = Text(
            "Timed work is not running. Start `tieline serve`, or run `tieline tick` every minute."
        )
        tasks.append(Task("timer_stopped", text, urgent=True))
    for border in all_borders(tx):
        try:
            schedules.days_to_schedule(tx, border)
        except Refusal as refusal:
            text = Text(
                "The {border} schedule has stopped: {why}", border=border.country, why=refusal.text
            )
            tasks.append(Task("schedule_failed", text, urgent=True))
    return tasks


def _reruns(tx: Tx) -> list[Task]:
    """An auction that its own result cancelled is held again."""
    cancelled = select(Auction).where(
        Auction.stage == Stage.CANCELLED,
        Auction.closes_at > tx.now - _RERUN_WITHIN,
        Auction.first_day > tx.today,
        select(Result.id).where(Result.auction_id == Auction.id, Result.cancelled).exists(),
    )
    return [
        Task("rerun", Text("Every bid had one price, so it is cancelled. Run it again."), each.code)
        for each in tx.session.scalars(cancelled).all()
        if not announcing.is_announced(tx, each.direction, each.timeframe, each.period)
    ]


def _first_steps(tx: Tx) -> list[str]:
    """What a new installation still lacks."""
    keys = {"capacities": CapacityEntry.id, "auctions": Auction.id, "participants": Participant.id}
    return [name for name, key in keys.items() if not tx.session.scalar(select(key).limit(1))]


@query(Permission.REVIEW)
def get_desk(tx: Tx) -> Desk:
    unfinished = Auction.stage.in_(UNFINISHED)
    notable = (
        Auction.hold.is_not(None)
        | Auction.failure.is_not(None)
        | (Auction.stage == Stage.CLEARED)
        | (Auction.atc_mw.is_(None) & (Auction.atc_at < tx.now + _NTC_NOTICE))
    )
    noted = tx.session.scalars(_by_gate(unfinished, notable)).all()
    found = [_capacity_task(each) for each in findings.everywhere(tx)]
    # An auction has one task. A failure goes before its ATC, and that before anything else.
    failed = {auction.code for auction in noted if auction.failure}
    found = [task for task in found if task.auction not in failed]
    about_atc = {task.auction for task in found}
    others = (_task(tx, auction) for auction in noted if auction.code not in about_atc)
    tasks = [*_service_tasks(tx), *_reruns(tx), *found, *filter(None, others)]
    closes_today = (Auction.closes_at >= at(tx.today), Auction.closes_at < at(tx.today + DAY))
    applied = select(func.count(Participant.id)).where(
        Participant.status == ParticipantStatus.APPLIED
    )
    unanswered = select(func.count(Complaint.id)).where(Complaint.answered_at.is_(None))
    return Desk(
        tasks=sorted(tasks, key=lambda task: not task.urgent),
        today=views.views_of(tx, _by_gate(*closes_today)),
        lacks=_first_steps(tx),
        applications=tx.session.scalars(applied).one(),
        complaints=tx.session.scalars(unanswered).one(),
    )


class Health(NamedTuple):
    overdue_auctions: int
    failed_auctions: int
    held_auctions: int
    seconds_since_tick: float
    mail_waiting: int


@query(Permission.PUBLIC)
def health(tx: Tx) -> Health:
    def count(*conditions: ColumnElement[bool]) -> int:
        return tx.session.scalars(select(func.count()).where(*conditions)).one()

    pending, unfinished = Auction.stage == Stage.PENDING, Auction.stage.in_(UNFINISHED)
    return Health(
        count(pending, Auction.hold.is_(None), Auction.closes_at < tx.now - _LATE_AFTER),
        count(unfinished, Auction.failure.is_not(None)),
        count(unfinished, Auction.hold.is_not(None), Auction.closes_at <= tx.now),
        (real_time() - tx.installation.seen_at).total_seconds(),
        count(Message.mail_due_at.is_not(None)),
    )
