"""What needs the office's attention now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import Auction, Stage
from app.db.tables.messages import Complaint, Message
from app.db.tables.participants import Participant
from app.db.tables.usage import Curtailment
from app.domain.access import Permission
from app.domain.auctions import GRACE, Status
from app.domain.errors import Refusal
from app.domain.participants import Standing
from app.domain.periods import DAY, at, local_text
from app.usecases import auctions, capacity, planning, rights, usage
from app.usecases.auctions import AuctionView
from app.usecases.borders import all_borders
from app.usecases.service import Tx, query, real_time

_NTC_NOTICE = 3 * DAY
_LATE_AFTER = timedelta(minutes=1)
_MOST_SHOWN = 200


class Task(NamedTuple):
    code: str
    text: str
    auction: str | None = None
    urgent: bool = False


@dataclass(frozen=True, slots=True)
class Desk:
    tasks: Sequence[Task]
    today: Sequence[AuctionView]
    applications: int
    complaints: int


def _views(tx: Tx, *conditions: ColumnElement[bool]) -> list[AuctionView]:
    statement = select(Auction).where(*conditions).order_by(Auction.closes_at, Auction.code)
    return auctions.views(tx, statement.limit(_MOST_SHOWN))


def _task(tx: Tx, auction: AuctionView) -> Task | None:
    office, code = auction.office, auction.id
    if office and office.failure:
        return Task("failed", office.failure, code, urgent=True)
    if office and office.held:
        text = "The service was down at the gate. Clear it, move its gate or cancel it."
        return Task("held", text, code, urgent=True)
    if auction.status is Status.CLEARED:
        text = f"Review and publish it by {local_text(auction.results_at)}."
        return Task("publish", text, code, urgent=auction.results_at < tx.now)
    if auction.atc_mw is None and capacity.lacks_ntc(tx, auction.direction, auction.period):
        text = f"No NTC to derive its ATC from, which is due {local_text(auction.atc_at)}."
        return Task("no_ntc", text, code, urgent=auction.atc_at < tx.now)
    return None


def _service_tasks(tx: Tx) -> list[Task]:
    tasks = []
    if real_time() > tx.installation.expected_by + GRACE:
        text = (
            "Timed work is not running. Start `tieline serve`, or run `tieline tick` every minute."
        )
        tasks.append(Task("timer_stopped", text, urgent=True))
    for border in all_borders(tx):
        try:
            planning.days_to_schedule(tx, border)
        except Refusal as refusal:
            text = (
                f"The {border.country} schedule has stopped: {' '.join(map(str, refusal.faults))}"
            )
            tasks.append(Task("schedule_failed", text, urgent=True))
    return tasks


def _outgrown_curtailments(tx: Tx) -> list[Task]:
    """Rights sold after a curtailment, for a band that spans it, are not cut by themselves."""
    tasks = []
    ahead = select(Curtailment).where(Curtailment.end > tx.now, Curtailment.reversed_from.is_(None))
    for each in tx.session.scalars(ahead).all():
        found = tx.session.scalars(rights.in_window(each.direction, each.window)).all()
        usable = (standing.usable_mw for standing in usage.standings(tx, found, each.window))
        if any(sum(mw) > left for left, *mw in zip(each.remaining_mw, *usable, strict=True)):
            text = f"Rights exceed what curtailment {each.id} left. Curtail again."
            tasks.append(Task("curtail_again", text, urgent=True))
    return tasks


@query(Permission.REVIEW)
def desk(tx: Tx) -> Desk:
    unfinished = Auction.stage.in_([Stage.PENDING, Stage.CLEARED])
    notable = (
        Auction.held
        | Auction.failure.is_not(None)
        | (Auction.stage == Stage.CLEARED)
        | (Auction.atc_mw.is_(None) & (Auction.atc_at < tx.now + _NTC_NOTICE))
    )
    tasks = _service_tasks(tx) + _outgrown_curtailments(tx)
    tasks += [t for a in _views(tx, unfinished, notable) if (t := _task(tx, a))]
    applied = select(func.count(Participant.id)).where(Participant.status == Standing.APPLIED)
    unanswered = select(func.count(Complaint.id)).where(Complaint.answered_at.is_(None))
    return Desk(
        tasks=sorted(tasks, key=lambda task: not task.urgent),
        today=_views(tx, Auction.closes_at >= at(tx.today), Auction.closes_at < at(tx.today + DAY)),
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

    pending = Auction.stage == Stage.PENDING
    return Health(
        count(pending, ~Auction.held, Auction.closes_at < tx.now - _LATE_AFTER),
        count(Auction.stage.in_([Stage.PENDING, Stage.CLEARED]), Auction.failure.is_not(None)),
        count(pending & Auction.held),
        (real_time() - tx.installation.seen_at).total_seconds(),
        count(Message.mail_due_at.is_not(None)),
    )
