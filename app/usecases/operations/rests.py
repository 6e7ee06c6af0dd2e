"""Spares timed billing from looking again at what is held back, while nothing has changed.

Every write appends to the audit chain, whichever process makes it. So what is due can change only
with a new entry there, or with the clock.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import or_, select

from app.db import custody
from app.db.tables.frame import AuditEntry
from app.db.tables.tax import NavReport
from app.domain.periods import DAY, at
from app.usecases.frame.service import Tx
from app.usecases.frame.steps import TimedStep

# A change that was made outside the service leaves no audit entry, so every rest has an end.
_LONGEST_REST = timedelta(minutes=10)
# Frequent writes that make nothing due. Any action that is not named here ends a rest.
_ROUTINE = (
    "sheet.",
    "standing_bids.",
    "user.",
    "token.",
    "message.",
    "messages.",
    "nav.done",
    "draft.",
    "webhook",
)
_IS_ROUTINE = or_(
    *(AuditEntry.action.startswith(each, autoescape=True) for each in _ROUTINE),
    (AuditEntry.action == custody.ACTION) & (AuditEntry.subject == NavReport.__tablename__),
)


class Rest(NamedTuple):
    """Nothing is due before `until`, as things stood at the audit entry `last_entry`."""

    last_entry: int
    until: datetime

    @classmethod
    def after(cls, tx: Tx, steps: Iterable[TimedStep]) -> "Rest":
        """The rest that follows once the steps have done all that is due. It ends by midnight."""
        moments = filter(None, (step.next_moment(tx) for step in steps))
        return cls(tx.entry_at_start, min(tx.now + _LONGEST_REST, at(tx.today + DAY), *moments))

    def continued(self, tx: Tx) -> "Rest | None":
        """The rest as of now, or None if it is over."""
        if tx.now >= self.until or tx.entry_at_start < self.last_entry:
            return None
        if tx.entry_at_start == self.last_entry:
            return self
        news = select(AuditEntry.position).where(AuditEntry.position > self.last_entry)
        if tx.session.scalar(news.where(~_IS_ROUTINE).limit(1)):
            return None
        return self._replace(last_entry=tx.entry_at_start)
