"""The figures that an operator's monitoring watches."""

from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import Auction
from app.db.tables.messages import Message
from app.db.tables.tax import NavReport
from app.domain.access import Permission
from app.domain.life_cycle import UNFINISHED, Stage
from app.domain.nav import UNDER_WAY, ReportStatus
from app.usecases.frame.service import Tx, query, real_time
from app.usecases.messages import refusals
from app.usecases.participants import applications

_LATE_AFTER = timedelta(minutes=1)


class Health(NamedTuple):
    overdue_auctions: int
    failed_auctions: int
    held_auctions: int
    seconds_since_tick: float
    nodes: int
    lost_nodes: int
    sheets_behind_seconds: float
    differing_rulebooks: int
    applications_waiting: int
    mail_waiting: int
    mail_refused_addresses: int
    nav_waiting: int
    nav_rejected: int


@query(Permission.PUBLIC)
def health(tx: Tx) -> Health:
    def count(*conditions: ColumnElement[bool]) -> int:
        return tx.session.scalars(select(func.count()).where(*conditions)).one()

    pending, unfinished = Auction.stage == Stage.PENDING, Auction.stage.in_(UNFINISHED)
    roll, now = tx.roll_call(), real_time()
    slowest = roll.furthest_behind
    return Health(
        overdue_auctions=count(
            pending, Auction.hold.is_(None), Auction.closes_at < tx.now - _LATE_AFTER
        ),
        failed_auctions=count(unfinished, Auction.failure.is_not(None)),
        held_auctions=count(unfinished, Auction.hold.is_not(None), Auction.closes_at <= tx.now),
        seconds_since_tick=(now - tx.installation.seen_at).total_seconds(),
        nodes=len(roll.running),
        lost_nodes=len(roll.silent),
        sheets_behind_seconds=(now - slowest.stored_until).total_seconds() if slowest else 0,
        differing_rulebooks=len(roll.differing_rulebooks),
        applications_waiting=applications.count_waiting(tx),
        mail_waiting=count(Message.mail_due_at.is_not(None)),
        mail_refused_addresses=refusals.count_addresses(tx),
        nav_waiting=count(NavReport.status.in_(UNDER_WAY)),
        nav_rejected=count(NavReport.status == ReportStatus.REJECTED),
    )
