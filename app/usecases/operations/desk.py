"""What needs the office's attention now."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select

from app.db.tables.auctions import Auction, Complaint, Result
from app.db.tables.capacity import CapacityEntry, ForecastFall
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.auctions import GRACE, Direction
from app.domain.life_cycle import UNFINISHED, Hold, Stage
from app.domain.periods import DAY, LONG_TERM, Period, Timeframe, at, local_text, month_start
from app.domain.rates import RateSeries as RateSeries
from app.domain.text import Text
from app.domain.transfers import joined
from app.usecases.auctions import complaints, views
from app.usecases.auctions.views import AuctionView
from app.usecases.bidding import gate
from app.usecases.borders.borders import all_borders
from app.usecases.capacity import expectations, findings, forecast, proposals
from app.usecases.capacity.findings import Finding
from app.usecases.credit import notices
from app.usecases.frame.service import Tx, query, real_time
from app.usecases.operations import servers
from app.usecases.participants import applications
from app.usecases.payments import incidents
from app.usecases.remuneration import gaps
from app.usecases.running import announcing, schedules

_NTC_NOTICE = 3 * DAY
_RERUN_WITHIN = 62 * DAY
_MOST_SHOWN = 200
_MOST_PERIODS_NAMED = 5
_IS_LONG_TERM = Auction.timeframe.in_(LONG_TERM)


class Task(NamedTuple):
    """Something for the office to do. `curtail_from` is the first hour to curtail, if any."""

    code: str
    text: Text
    auction: str | None = None
    urgent: bool = False
    direction: Direction | None = None
    curtail_from: datetime | None = None
    participant: Participant | None = None


@dataclass(frozen=True, slots=True)
class Desk:
    tasks: Sequence[Task]
    today: Sequence[AuctionView]
    lacks: Sequence[str]
    applications: int
    complaints: int
    unexplained_falls: Sequence[ForecastFall]


def _by_gate(*conditions: ColumnElement[bool]) -> Select[Auction]:
    statement = select(Auction).where(*conditions).order_by(Auction.closes_at, Auction.code)
    return statement.limit(_MOST_SHOWN)


def _auction_task(tx: Tx, auction: Auction) -> Task | None:
    code, is_closed = auction.code, auction.closes_at <= tx.now
    if auction.failure:
        return Task("failed", auction.failure, code, urgent=True)
    if gate.may_have_lost_sheets(tx, auction) and tx.now < auction.period.start:
        text = Text(
            "Sheets may have been turned away at its gate. Clear it, move its gate or cancel it."
        )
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
    return Task(
        code, text, finding.auction, finding.urgent, finding.direction, finding.curtail_from
    )


def _service_tasks(tx: Tx) -> list[Task]:
    tasks = []
    if real_time() > tx.installation.expected_by + GRACE:
        text = Text(
            "Timed work is not running. Start `tieline serve`, or run `tieline tick` every minute."
        )
        tasks.append(Task("timer_stopped", text, urgent=True))
    roll = tx.roll_call()
    if silence := servers.about_silence(roll):
        tasks.append(Task("server_lost", silence, urgent=True))
    if backlog := servers.about_backlog(roll):
        tasks.append(Task("server_behind", backlog, urgent=True))
    if difference := servers.about_rulebooks(roll):
        tasks.append(Task("rulebooks_differ", difference))
    for border in all_borders(tx):
        if refusal := schedules.obstacle(tx, border):
            text = Text(
                "The {border} schedule has stopped: {why}", border=border.id, why=refusal.text
            )
            tasks.append(Task("schedule_failed", text, urgent=True))
    return tasks


def _reruns(tx: Tx) -> list[Task]:
    """A task for each auction that its own result cancelled, until it is announced again."""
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


def _contestations(tx: Tx) -> Iterator[Task]:
    for each in complaints.unanswered_contestations(tx):
        text = Text(
            "{name} contests its result. Answer by {day}, and annul the result if it is wrong.",
            name=each.participant.name,
            day=each.answer_by or tx.today,
        )
        yield Task("contested", text, each.auction.code, urgent=True)


def _shortfalls(tx: Tx) -> list[Task]:
    return [
        Task(
            "collateral_short",
            Text(
                "{name} has not made up its collateral in time. You may suspend it.", name=each.name
            ),
            participant=each,
        )
        for each in notices.suspendable(tx)
    ]


def _incidents(tx: Tx) -> Iterator[Task]:
    for each in incidents.suspendable(tx):
        text = Text(
            "{name} has a payment incident. Finance may draw on its collateral, and you may "
            "suspend it.",
            name=each.name,
        )
        yield Task("payment_incident", text, participant=each)


def _days_in_words(days: Sequence[date]) -> Text:
    periods = joined(Period(day, day) for day in days)
    return Text.first_of([each.text for each in periods], _MOST_PERIODS_NAMED)


def _missing_prices(tx: Tx) -> Iterator[Task]:
    """Missing prices and rates are urgent once their month is over, since billing is near."""
    for source, days in gaps.gaps(tx):
        named, urgent = _days_in_words(days), days[0] < month_start(tx.today)
        if isinstance(source, RateSeries):
            text = Text(
                "The {rate} is missing for {days}. Holders are not paid for those days until "
                "finance enters it.",
                rate=source.label,
                days=named,
            )
            yield Task("rate_missing", text, urgent=urgent)
            continue
        text = Text(
            "Day-ahead prices of {zone} are missing for {days}. Holders are not paid for those "
            "days until you enter them.",
            zone=source,
            days=named,
        )
        yield Task("price_missing", text, urgent=urgent)


def _empty_offers(tx: Tx) -> list[Task]:
    """Auctions that offer 0 MW unless the office chose so, and those that are expected to.

    A curtailment is the office's own choice. A day's ATC grows by what is left unnominated,
    so a day counts only once it has its ATC. A session often has nothing left to offer.
    """
    ahead = (Auction.stage == Stage.PENDING, Auction.closes_at > tx.now, ~Auction.atc_overridden)
    found = select(Auction).where(*ahead, _IS_LONG_TERM | Auction.atc_mw.is_not(None))
    found = found.where(Auction.timeframe != Timeframe.INTRADAY)
    by_direction: dict[Direction, list[AuctionView]] = defaultdict(list)
    for view in expectations.added_to(tx, views.views_of(tx, found.order_by(Auction.closes_at))):
        if view.offers_nothing and not (view.atc_mw and proposals.is_curtailed_away(tx, view.id)):
            by_direction[view.direction].append(view)
    return [task for _, empty in sorted(by_direction.items()) for task in _about_empty(empty)]


def _about_empty(empty: Sequence[AuctionView]) -> Iterator[Task]:
    """A direction's later auctions share one cause, and so one task."""
    for each in empty:
        if each.atc_mw:
            text = Text(
                "It offers 0 MW. Enter a higher NTC or lower the ATC of a longer auction, "
                "and then set its ATC. Or cancel it."
            )
            yield Task("offers_nothing", text, each.id, each.timeframe.long_term, each.direction)
    if later := [each for each in empty if each.awaits_atc]:
        text = Text(
            "Auctions in this direction that are expected to offer 0 MW: {count}, starting with "
            "this one. Change the shares of the NTC before a longer auction takes it, "
            "lower that auction's ATC, or enter a higher NTC.",
            count=len(later),
        )
        yield Task("may_offer_nothing", text, later[0].id, direction=later[0].direction)


def _missing_set_up_steps(tx: Tx) -> list[str]:
    """What a new installation still lacks."""
    steps = {
        "capacities": select(CapacityEntry.id),
        "plan": select(Auction.id).where(_IS_LONG_TERM),
        "schedule": select(Auction.id).where(~_IS_LONG_TERM),
        "participants": select(Participant.id),
    }
    lacks = [name for name, found in steps.items() if not tx.session.scalar(found.limit(1))]
    # An office may hold no daily auctions at all, so that step is never left as the only one.
    return [] if lacks == ["schedule"] else lacks


def _auction_tasks(tx: Tx) -> list[Task]:
    notable = (
        Auction.hold.is_not(None)
        | Auction.failure.is_not(None)
        | (Auction.stage == Stage.CLEARED)
        | (Auction.atc_mw.is_(None) & (Auction.atc_at < tx.now + _NTC_NOTICE))
    )
    noted = tx.session.scalars(_by_gate(Auction.stage.in_(UNFINISHED), notable)).all()
    found = [_capacity_task(each) for each in findings.everywhere(tx)]
    # An auction gets only one task: its failure, or else its ATC, or else any other.
    failed = {auction.code for auction in noted if auction.failure}
    found = [task for task in found if task.auction not in failed]
    about_atc = {task.auction for task in found}
    others = (_auction_task(tx, auction) for auction in noted if auction.code not in about_atc)
    return [*found, *filter(None, others)]


class Unpublished(NamedTuple):
    """A result that waits for the office. `caution` says why it needs a closer look."""

    auction: AuctionView
    caution: Text | None


def _caution(view: AuctionView, task: Task | None) -> Text | None:
    if task and task.code != "publish":
        return task.text
    if view.office and view.office.hold is Hold.OFFICE:
        return Text("You are holding its result.")
    if view.office and view.office.hold is Hold.OVERSOLD:
        return Text("At its gate it offered more than was free.")
    return None


@query(Permission.REVIEW)
def list_unpublished(tx: Tx) -> list[Unpublished]:
    """The results that wait for the office: cleared, or held since their gate."""
    is_held = Auction.hold.is_not(None) | Auction.failure.is_not(None)
    waiting = _by_gate(
        Auction.stage.in_(UNFINISHED),
        (Auction.stage == Stage.CLEARED) | (is_held & (Auction.closes_at <= tx.now)),
    )
    tasks = {task.auction: task for task in _auction_tasks(tx)}
    return [
        Unpublished(view, _caution(view, tasks.get(view.id)))
        for view in views.views_of(tx, waiting)
    ]


@query(Permission.REVIEW)
def get_desk(tx: Tx) -> Desk:
    tasks = [*_service_tasks(tx), *_reruns(tx), *_auction_tasks(tx), *_shortfalls(tx)]
    tasks += [*_contestations(tx), *_incidents(tx), *_missing_prices(tx)]
    with_task = {task.auction for task in tasks}
    tasks += [task for task in _empty_offers(tx) if task.auction not in with_task]
    closes_today = (Auction.closes_at >= at(tx.today), Auction.closes_at < at(tx.today + DAY))
    unanswered = select(func.count(Complaint.id)).where(Complaint.answered_at.is_(None))
    return Desk(
        tasks=sorted(tasks, key=lambda task: not task.urgent),
        today=expectations.added_to(tx, views.views_of(tx, _by_gate(*closes_today))),
        lacks=_missing_set_up_steps(tx),
        applications=applications.count_waiting(tx),
        complaints=tx.session.scalars(unanswered).one(),
        unexplained_falls=[each for each in forecast.current_falls(tx) if not each.reason],
    )
