"""The periods in which a right can be transferred, and how many MW are left in each."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, select

from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain import rights as ledger
from app.domain import transfers as rules
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.errors import Conflict, Invalid
from app.domain.hours import Window
from app.domain.periods import Period, local_text
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines


class Terms(NamedTuple):
    """What both notices must agree on."""

    right: Right
    buyer: Participant
    periods: Sequence[Period]
    mw: int

    @classmethod
    def of(cls, transfer: Transfer) -> "Terms":
        return cls(transfer.right, transfer.buyer, transfer.periods, transfer.mw)


class TransferPeriod(NamedTuple):
    """A transfer period of a right. `free_mw` is held in every hour and promised to nobody."""

    period: Period
    deadline: datetime
    free_mw: int
    paid: bool


def periods_of(tx: Tx, right: Right, but: Transfer | None = None) -> dict[date, TransferPeriod]:
    auction = right.auction
    if not auction.timeframe.long_term or auction.rulebook.rights.transfer_deadline == "none":
        message = Text(
            "Rights from this {timeframe} auction cannot be transferred.",
            timeframe=auction.timeframe,
        )
        raise Invalid.at(
            "cai",
            "not_transferable",
            Text("{message} Only long-term ones can.", message=message),
        )
    deadlines, lots = RightDeadlines(tx, [right]), rights.lots_of(tx, right)
    set_aside, unpaid = promised(tx, right, but), _unpaid_days(tx, right)
    return {
        period.first_day: TransferPeriod(
            period,
            deadlines.transfer(right, period.first_day),
            min(ledger.held(Window.of(period), lots).values) - set_aside[period],
            not any(first <= period.first_day <= last for first, last in unpaid),
        )
        for period in rules.periods_in(right.window.period)
    }


def promised(tx: Tx, right: Right, but: Transfer | None = None) -> Counter[Period]:
    """The MW of each period that wait for a buyer's answer."""
    total: Counter[Period] = Counter()
    waiting = select(Transfer).where(Transfer.right_id == right.id, is_waiting(tx))
    for transfer in tx.session.scalars(waiting):
        if transfer is not but:
            total.update(dict.fromkeys(transfer.periods, transfer.mw))
    return total


def is_waiting(tx: Tx) -> ColumnElement[bool]:
    return (Transfer.status == TransferStatus.PENDING) & (Transfer.deadline > tx.now - GRACE)


def _unpaid_days(tx: Tx, right: Right) -> Sequence[tuple[date, date]]:
    """Charges stay with the winner, so a right that was bought has none: it was paid for then."""
    charges = (
        select(Charge.first_day, Charge.last_day)
        .outerjoin(Invoice)
        .where(Charge.right_id == right.id, Invoice.id.is_(None) | (Invoice.open_amount > 0))
    )
    return tx.session.execute(charges).all()


@query(Permission.TRANSFER)
def possible_periods(tx: Tx, cai: str) -> list[TransferPeriod]:
    """Those whose deadline is ahead and that have MW left, paid or not."""
    openings = periods_of(tx, rights.load(tx, cai)).values()
    return [each for each in openings if each.deadline > tx.now and each.free_mw > 0]


def starting_on(tx: Tx, right: Right, starts: Sequence[date]) -> list[Period]:
    openings = periods_of(tx, right)
    for start in starts:
        if start not in openings:
            week = rules.period_of(start)
            message = Text("{start} is not among this right's days.", start=start)
            if week.first_day in openings:
                message = Text(
                    "No period starts on {start}. Its period starts on {first_day}.",
                    start=start,
                    first_day=week.first_day,
                )
            raise Invalid.at("start", "no_transfer_period", message)
    return [openings[start].period for start in sorted(set(starts))]


def check_periods(
    tx: Tx, terms: Terms, noticed_at: datetime | None, but: Transfer | None = None
) -> datetime:
    """Returns the earliest deadline. A notice that is stored has its own, and no `noticed_at`."""
    openings = periods_of(tx, terms.right, but)
    for start in (each.first_day for each in terms.periods):
        opening = openings[start]
        if noticed_at and noticed_at >= opening.deadline:
            detail = Text(
                "The deadline for the period from {start} was {deadline}.",
                start=start,
                deadline=local_text(opening.deadline),
            )
            raise Conflict("deadline_passed", detail)
        if not opening.paid:
            detail = Text(
                "{start} is not paid for yet. Only paid months can be transferred.",
                start=f"{start:%Y-%m}",
            )
            raise Conflict("month_unpaid", detail)
        if terms.mw > opening.free_mw:
            detail = Text(
                "From {start}, only {free_mw} MW is held in every hour and not promised in "
                "another transfer.",
                start=start,
                free_mw=max(opening.free_mw, 0),
            )
            raise Conflict("not_enough_mw", detail)
    return min(openings[each.first_day].deadline for each in terms.periods)
