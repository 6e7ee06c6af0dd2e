"""How much one caller and one party may ask for. It reads no clock.

Each lane is counted apart, so a script that polls without end cannot shut out its desk's sheets.
"""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from app.front.callers import Caller
from app.front.lanes import RouteLane
from app.front.refusals import Refusal

_MB = 2**20
# An ordinary form or sheet always has room. The number of connections bounds these.
_SMALL_BODY_BYTES = 32 * 1024
_BODIES_OF_A_PARTY, _BODIES_IN_ALL = 24 * _MB, 128 * _MB


class Limit(NamedTuple):
    """How many requests may be in hand. After a `burst`, they are let in at `per_second`."""

    in_hand: int
    per_second: int
    burst: int


# For one caller, then for its whole party.
_OF_USERS = Limit(64, 100, 6_000), Limit(128, 200, 12_000)
_OF_STRANGERS = Limit(128, 100, 6_000), Limit(256, 200, 12_000)
_OF_PUBLIC_FORMS = Limit(128, 2, 600), _OF_STRANGERS[1]
# A few addresses that flood must not shut out all others. So the last places that strangers have
# are kept for addresses with few requests in hand.
_CROWDED_SHARE, _MOST_IN_HAND_WHEN_CROWDED = 0.75, 8


@dataclass(slots=True)
class _Account:
    limit: Limit
    credit: float
    counted_at: float
    in_hand: int = 0

    def has_room(self, now: float) -> bool:
        earned = (now - self.counted_at) * self.limit.per_second
        self.credit, self.counted_at = min(self.credit + earned, self.limit.burst), now
        return self.credit >= 1 and self.in_hand < self.limit.in_hand

    def is_unused(self, now: float) -> bool:
        return self.has_room(now) and not self.in_hand and self.credit == self.limit.burst


@dataclass(slots=True)
class Ticket:
    """What one request in hand uses up."""

    party: str
    accounts: list[_Account]
    body_bytes: int = 0


class Limits:
    """The accounts of all callers. `factor` multiplies each limit. Times are monotonic seconds."""

    def __init__(self, factor: int) -> None:
        self._factor = factor
        self._accounts: dict[tuple[RouteLane, str], _Account] = {}
        self._bodies: Counter[str] = Counter()

    def admit(self, caller: Caller, lane: RouteLane, now: float) -> Ticket | None:
        """A ticket, or None if the caller is over a limit. A refusal is not counted or stored."""
        limits = _OF_STRANGERS if caller.is_stranger else _OF_USERS
        if lane is RouteLane.PUBLIC_FORMS:
            limits = _OF_PUBLIC_FORMS
        accounts = {
            (lane, name): self._accounts.get((lane, name)) or self._new_account(limit, now)
            for name, limit in zip((caller.name, caller.party), limits, strict=True)
        }
        if not all(account.has_room(now) for account in accounts.values()):
            return None
        own, shared = accounts.values()
        is_crowded = shared.in_hand >= shared.limit.in_hand * _CROWDED_SHARE
        if caller.is_stranger and is_crowded and own.in_hand >= _MOST_IN_HAND_WHEN_CROWDED:
            return None
        for account in accounts.values():
            account.in_hand += 1
            account.credit -= 1
        self._accounts |= accounts
        return Ticket(caller.party, list(accounts.values()))

    def _new_account(self, limit: Limit, now: float) -> _Account:
        scaled = Limit(*(each * self._factor for each in limit))
        return _Account(scaled, scaled.burst, now)

    def count_body(self, ticket: Ticket, body_bytes: int) -> Refusal | None:
        """Count a request's body at the size that it has now."""
        counted = body_bytes if body_bytes > _SMALL_BODY_BYTES else 0
        self._bodies[ticket.party] += counted - ticket.body_bytes
        ticket.body_bytes = counted
        if counted and self._bodies[ticket.party] > _BODIES_OF_A_PARTY * self._factor:
            return Refusal.OVER_LIMIT
        if counted and self._bodies.total() > _BODIES_IN_ALL * self._factor:
            return Refusal.BUSY
        return None

    def release(self, ticket: Ticket) -> None:
        self.count_body(ticket, 0)
        for account in ticket.accounts:
            account.in_hand -= 1

    def drop_unused_accounts(self, now: float) -> None:
        self._accounts = {key: a for key, a in self._accounts.items() if not a.is_unused(now)}
