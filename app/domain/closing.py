"""Closed months, and the day on which an event enters an issuer's books.

No writer needs to know of a close. An event keeps its own day, and the audit chain says whether it
was entered before the close or after it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from app.domain.errors import Conflict
from app.domain.periods import Period, month_end, month_start
from app.domain.text import Text


class Close(NamedTuple):
    """`last_entry` is the last audit entry that the month's reports took in."""

    month: date
    last_entry: int

    @property
    def next_month(self) -> date:
        return month_start(self.month, 1)


@dataclass(frozen=True, slots=True)
class Closes:
    """Each issuer's closes, oldest first. The first one also locks every month before it."""

    by_issuer: Mapping[str, Sequence[Close]]

    def posting_day(self, issuer: str, day: date, audit_position: int) -> date:
        """An event's own day or, if that was closed when it was entered, the first open day."""
        for close in reversed(self.by_issuer.get(issuer, ())):
            if close.last_entry < audit_position:
                return max(day, close.next_month)
        return day

    def moved_into(self, period: Period) -> int | None:
        """The audit entry after which events of closed months may be posted in the period."""
        closes = (close for own in self.by_issuer.values() for close in own)
        return min(
            (each.last_entry for each in closes if period.has(each.next_month)), default=None
        )

    def first_open_day(self, issuer: str) -> date | None:
        """The day after the issuer's last closed month, or None if it has closed none."""
        own = self.by_issuer.get(issuer)
        return own[-1].next_month if own else None

    def is_locked(self, issuer: str, day: date) -> bool:
        return day < (self.first_open_day(issuer) or date.min)

    def obstacle(self, issuer: str, month: date, today: date) -> Conflict | None:
        """Why a month cannot be closed now."""
        first_open = self.first_open_day(issuer)
        if self.is_locked(issuer, month):
            return already_closed(month)
        if month_end(month) >= today:
            detail = Text(
                "{month} is not over. Close it from {day} on.",
                month=month_name(month),
                day=month_start(month, 1),
            )
            return Conflict("month_not_over", detail)
        if first_open and first_open < month:
            detail = Text(
                "Months are closed in order. Close {month} first.", month=month_name(first_open)
            )
            return Conflict("earlier_month_open", detail)
        return None


def already_closed(month: date) -> Conflict:
    detail = Text("{month} is closed. Choose a month that is open.", month=month_name(month))
    return Conflict("month_closed", detail)


def month_name(month: date) -> str:
    return f"{month:%Y-%m}"


def tax_day(issued_on: date, supplied_on: date, *, amends: bool) -> date:
    """The day by which a document is declared for VAT.

    A credit note or a reissue bears its original's supply date, but is declared once it exists.
    """
    return max(issued_on, supplied_on) if amends else supplied_on
