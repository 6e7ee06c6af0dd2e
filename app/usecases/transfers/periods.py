"""The hours in which a right can be transferred, and how many MW are left in them."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, cached_property
from operator import sub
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
from app.domain.hours import Span, Window
from app.domain.periods import DAY, Period, at, day_of, local_text
from app.domain.series import Series, combined
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.usecases.credit import exposure
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines

# The first days of some weeks, or one range of hours.
When = Sequence[date] | Window


class Terms(NamedTuple):
    """What both notices must agree on."""

    right: Right
    buyer: Participant
    windows: Sequence[Window]
    mw: int

    @classmethod
    def of(cls, transfer: Transfer) -> "Terms":
        return cls(transfer.right, transfer.buyer, transfer.windows, transfer.mw)

    @property
    def periods(self) -> list[Period]:
        return [each.period for each in self.windows]

    @property
    def spans(self) -> list[Span]:
        return [Span(each.start, each.end, self.mw) for each in self.windows]


class TransferPeriod(NamedTuple):
    """A week of a right. `free_mw` is held in every hour and promised to nobody.

    It counts as `paid` if it is secured, where its rules accept that.
    """

    period: Period
    deadline: datetime
    free_mw: int
    paid: bool


def is_waiting(tx: Tx) -> ColumnElement[bool]:
    return (Transfer.status == TransferStatus.PENDING) & (Transfer.deadline > tx.now - GRACE)


def promised(tx: Tx, right: Right, but: Transfer | None = None) -> list[Span]:
    """The MW that wait for a buyer's answer."""
    waiting = select(Transfer).where(Transfer.right_id == right.id, is_waiting(tx))
    others = (each for each in tx.session.scalars(waiting) if each is not but)
    return [span for each in others for span in Terms.of(each).spans]


def free_mw(tx: Tx, right: Right, window: Window, but: Transfer | None = None) -> Series[int]:
    """What is held, and promised to nobody."""
    held = ledger.held(window, rights.with_entries(tx, [right], window)[0].lots)
    return combined(sub, held, Series.total(window, promised(tx, right, but)))


def nominations_obstacle(tx: Tx, right: Right, first_day: date) -> Conflict | None:
    """A period cannot change hands once it is too late to nominate its first day.

    From then on no new holder could nominate it, and what was left unused is sold again.
    """
    nominate_by = RightDeadlines(tx, [right]).nomination(right, first_day).nominate_by
    if tx.now < nominate_by:
        return None
    detail = Text(
        "Nominations for {day} closed at {deadline}, so its period can no longer change hands.",
        day=first_day,
        deadline=local_text(nominate_by),
    )
    return Conflict("nominations_closed", detail)


class Openings:
    """What decides whether hours of one right can be transferred, loaded once."""

    def __init__(self, tx: Tx, right: Right, but: Transfer | None = None) -> None:
        auction = right.auction
        self._tx, self._right, self._but, self._rules = tx, right, but, auction.rulebook.rights
        if not auction.timeframe.long_term or self._rules.transfer_deadline == "none":
            message = Text(
                "Rights from this {timeframe} auction cannot be transferred.",
                timeframe=auction.timeframe,
            )
            message = Text("{message} Only long-term ones can.", message=message)
            raise Invalid.at("cai", "not_transferable", message)
        self._deadlines = RightDeadlines(tx, [right])
        self._secures = cache(lambda days: exposure.secures(tx, right, days))

    @cached_property
    def free_mw(self) -> Series[int]:
        return free_mw(self._tx, self._right, self._right.window, self._but)

    @cached_property
    def _unpaid(self) -> list[Period]:
        """Charges stay with the winner, so a right that was bought has none."""
        charges = (
            select(Charge.first_day, Charge.last_day)
            .outerjoin(Invoice)
            .where(Charge.right_id == self._right.id, Charge.billed_formerly.is_(None))
            .where(Invoice.id.is_(None) | (Invoice.open_amount > 0))
        )
        return [Period(*days) for days in self._tx.session.execute(charges)]

    def deadline(self, window: Window) -> datetime:
        return self._deadlines.transfer(self._right, day_of(window.start))

    def least_free_mw(self, window: Window) -> int:
        return min(self.free_mw.part(window.start, window.end).values)

    def is_covered(self, window: Window) -> bool:
        unpaid = tuple(each for each in self._unpaid if each.overlaps(window.period))
        return not unpaid or (self._rules.transfer_needs != "paid" and self._secures(unpaid))

    def weeks(self) -> list[TransferPeriod]:
        """The weeks that the right covers whole. One that was bought by the hour may have none."""
        weeks = map(Window.of, rules.periods_in(self._right.window.period))
        windows = filter(self._has, weeks)
        return [
            TransferPeriod(w.period, self.deadline(w), self.least_free_mw(w), self.is_covered(w))
            for w in windows
        ]

    def _has(self, window: Window) -> bool:
        return self._right.start <= window.start and window.end <= self._right.end

    def windows(self, when: When) -> list[Window]:
        if not isinstance(when, Window):
            return [self._week_from(start) for start in sorted(set(when))]
        right = self._right
        if self._rules.transfer_unit != "hours":
            message = Text("This right is transferred by the week. Give a first day, and no end.")
            raise Invalid.at("start", "no_transfer_period", message)
        if not self._has(when):
            message = Text("Give hours within {days}.", days=rules.named(right.window))
            raise Invalid.at("start" if when.start < right.start else "end", "bad_period", message)
        return [when]

    def _week_from(self, start: date) -> Window:
        week, days = rules.period_of(start), self._right.window.period
        if week.first_day == start and self._has(Window.of(week)):
            return Window.of(week)
        message = Text("{start} is not among this right's days.", start=start)
        if self._has(Window.of(week)):
            message = Text(
                "No period starts on {start}. Its period starts on {first_day}.",
                start=start,
                first_day=week.first_day,
            )
        elif days.has(start):
            message = Text("This right covers only a part of that week. Give a start and an end.")
        raise Invalid.at("start", "no_transfer_period", message)

    def check(self, terms: Terms, noticed_at: datetime | None) -> datetime:
        """Returns the earliest deadline. A stored notice has its own, and no `noticed_at`."""
        for window in terms.windows:
            start = day_of(window.start)
            if noticed_at and noticed_at >= self.deadline(window):
                detail = Text(
                    "The deadline for the period from {start} was {deadline}.",
                    start=start,
                    deadline=local_text(self.deadline(window)),
                )
                raise Conflict("deadline_passed", detail)
            if not self.is_covered(window):
                raise self._not_covered(start)
            if terms.mw > (left_mw := self.least_free_mw(window)):
                detail = Text(
                    "From {start}, only {free_mw} MW is held in every hour and not promised in "
                    "another transfer.",
                    start=start,
                    free_mw=max(left_mw, 0),
                )
                raise Conflict("not_enough_mw", detail)
        return min(map(self.deadline, terms.windows))

    def _not_covered(self, start: date) -> Conflict:
        """A buyer may read this too, so it states no amount."""
        if self._rules.transfer_needs == "paid":
            detail = Text(
                "{start} is not paid for yet. Only paid months can be transferred.",
                start=f"{start:%Y-%m}",
            )
            return Conflict("month_unpaid", detail)
        detail = Text(
            "These hours are neither paid for nor secured. The seller must first pay its invoices, "
            "or add collateral."
        )
        return Conflict("not_secured", detail)


@query(Permission.TRANSFER)
def possible_periods(tx: Tx, cai: str) -> list[TransferPeriod]:
    """The weeks whose deadline is ahead and that have MW left, paid or not."""
    weeks = Openings(tx, rights.load(tx, cai)).weeks()
    return [each for each in weeks if each.deadline > tx.now and each.free_mw > 0]


@query(Permission.READ_RIGHTS)
def possible_hours(tx: Tx, cai: str) -> list[Span]:
    """The MW that are left, from the first day whose deadline is ahead."""
    right = rights.load(tx, cai)
    openings = Openings(tx, right)
    days = right.window.period.within(Period(tx.today, date.max)).days()
    windows = (Window(at(day), at(day + DAY)) for day in days)
    start = next((each.start for each in windows if openings.deadline(each) > tx.now), right.end)
    return [each for each in openings.free_mw.part(start, right.end).spans() if each.mw > 0]
