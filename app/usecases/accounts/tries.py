"""Counts wrong logins and requests for a link, and refuses those that are too many."""

from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256

from sqlalchemy import delete, select

from app.db.tables.accounts import LoginAttempt
from app.domain.errors import TooMany
from app.domain.text import Text
from app.usecases.frame.service import Tx, real_time

_REMEMBERED_FOR = timedelta(minutes=15)
# Per address and source, so that a stranger cannot lock a trader out before a gate.
_FROM_ONE_SOURCE = 5
# Each request for a link sends a mail and enters the audit trail, so fewer are taken in all.
_LOGINS_IN_ALL, _RESETS_IN_ALL = 100, 10


@dataclass(frozen=True, slots=True)
class Try:
    account: str
    source: str
    most_in_all: int

    @classmethod
    def to_log_in(cls, email: str, source: str) -> "Try":
        return cls(_digest(email), source, _LOGINS_IN_ALL)

    @classmethod
    def to_reset(cls, email: str, source: str) -> "Try":
        return cls(_digest(f"reset {email.strip()}"), source, _RESETS_IN_ALL)

    def require_allowed(self, tx: Tx) -> None:
        """Refuse after too many tries. Call it before the lock to spare that, and under it too."""
        recent = select(LoginAttempt.source).where(
            LoginAttempt.account == self.account, LoginAttempt.at >= real_time() - _REMEMBERED_FOR
        )
        sources = tx.session.scalars(recent).all()
        if sources.count(self.source) >= _FROM_ONE_SOURCE or len(sources) >= self.most_in_all:
            raise TooMany("too_many_tries", Text("That was too many tries. Wait 15 minutes."))

    def record(self, tx: Tx) -> None:
        now = real_time()
        tx.session.execute(delete(LoginAttempt).where(LoginAttempt.at < now - _REMEMBERED_FOR))
        tx.session.add(LoginAttempt(account=self.account, source=self.source, at=now))

    def forget_earlier(self, tx: Tx) -> None:
        tx.session.execute(delete(LoginAttempt).filter_by(account=self.account, source=self.source))


def _digest(email: str) -> str:
    return sha256(email.strip().lower().encode()).hexdigest()
