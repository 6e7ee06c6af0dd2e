"""The frame around every use case: permission, transaction, clock, idempotency and audit."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property, partial
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec, TypeVar, cast

from sqlalchemy import ColumnElement, true
from sqlalchemy.orm import Session

from app.db import chain, custody
from app.db.database import Database
from app.db.tables.base import Sealed
from app.db.tables.frame import AuditEntry, IdempotencyKey, Installation
from app.domain.access import Actor, Permission
from app.domain.approvals import Duty
from app.domain.calendar import Calendar
from app.domain.errors import Conflict, Invalid
from app.domain.periods import day_of, use_market_zone
from app.domain.text import Text
from app.rulebooks.loader import Shelf
from app.usecases.frame import nodes
from app.usecases.frame.queues import BatchingLane
from app.usecases.frame.settings import Settings

P = ParamSpec("P")
R = TypeVar("R")


def real_time() -> datetime:
    return datetime.now(UTC)


class Service:
    """One installation, as one process sees it."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.shelf = Shelf(settings.rulebook_folder)
        # Sheets are read one at a time, and those that are ready together share a transaction.
        self.sheets = BatchingLane()
        self.node = nodes.OwnNode()


class Retry(NamedTuple):
    """An idempotency key, and a hash of the request that carried it."""

    key: str
    fingerprint: str


@dataclass(frozen=True, slots=True)
class Call:
    """Who asks, and when the request had arrived in full, in real time."""

    service: Service
    actor: Actor
    arrived_at: datetime = field(default_factory=real_time)
    retry: Retry | None = None
    # Does the work in place of `once`, under the lock. It may stop it: see `four_eyes`.
    guard: Callable[["Tx", Callable[[], Any]], Any] | None = None

    def by(self, actor: Actor) -> "Call":
        """A further step of this call, taken now and outside its idempotency key."""
        return replace(self, actor=actor, arrived_at=real_time(), retry=None, guard=None)

    def on_behalf_of(self, participant_id: int) -> "Call":
        """Timed work that carries out a company's own order. The audit chain names no user."""
        return self.by(replace(self.actor, participant_id=participant_id))


class Tx:
    """One transaction. `now` and `stamp` are on the installation's clock."""

    def __init__(self, call: Call, session: Session, installation: Installation) -> None:
        self.service = call.service
        self.actor = call.actor
        self.guard = call.guard
        # A second duty under which this write waits for approval: see `four_eyes`.
        self.further_duty: Duty | None = None
        self.session = session
        self.installation = installation
        use_market_zone(installation.time_zone)
        self.offset = timedelta(microseconds=installation.clock_offset_microseconds)
        self.stamp = call.arrived_at + self.offset
        self.now = real_time() + self.offset
        self.calendars: dict[str | None, Calendar] = {}
        # The audit chain's last entry before this transaction, and the last one that it looks at.
        self.entry_at_start = installation.audit_position
        self.last_entry: int | None = None
        self.checks: list[Callable[[], None]] = []
        # Until then, `has_passed` would answer as it has so far.
        self.next_turn = datetime.max.replace(tzinfo=UTC)

    @property
    def today(self) -> date:
        return day_of(self.now)

    @cached_property
    def rulebook_texts(self) -> Sequence[str]:
        """The shelf's files. The operator may edit them, so each transaction reads them anew."""
        return self.service.shelf.texts()

    def has_passed(self, moment: datetime) -> bool:
        """A plan asks this instead of `now`, so that it is made again once an answer changes."""
        if moment > self.now:
            self.next_turn = min(self.next_turn, moment)
        return moment <= self.now

    def of(self, call: Call) -> "Tx":
        """The same transaction, on behalf of another call."""
        other = Tx(call, self.session, self.installation)
        other.calendars, other.checks = self.calendars, self.checks
        return other

    def as_of(self, last_entry: int, now: datetime) -> "Tx":
        """A view of an earlier state, for readers that ask `knows` of the sealed rows they load."""
        earlier = copy(self)
        earlier.last_entry, earlier.now = last_entry, now
        return earlier

    def in_name_of(self, email: str) -> "Tx":
        """The same transaction, for a user who is known without being logged in."""
        other = copy(self)
        other.actor = replace(self.actor, name=email)
        return other

    def stamped(self, moment: datetime) -> "Tx":
        """The same transaction, for an order that counts as given at another moment."""
        other = copy(self)
        other.stamp = moment
        return other

    def knows(self, table: type[Sealed]) -> ColumnElement[bool]:
        return true() if self.last_entry is None else table.audit_position <= self.last_entry

    def roll_call(self) -> nodes.Roll:
        return nodes.roll_call(self.session, self.service.node, self.now - self.offset)

    def before_commit(self, check: Callable[[], None]) -> None:
        """A check of what the whole transaction leaves behind. Its refusal undoes everything."""
        self.checks.append(check)

    def run_checks(self) -> None:
        while self.checks:
            self.checks.pop(0)()

    def audit(
        self, action: str, subject: str, sealed: Sequence[Sealed] = (), **details: object
    ) -> AuditEntry:
        """Record a write, and store the rows that it seals. Details must never reveal a bid."""
        entry = AuditEntry(at=self.now, actor=self.actor.name, action=action, subject=subject)
        chain.append(self.session, self.installation, entry, details, sealed)
        return entry


@contextmanager
def reading(call: Call) -> Iterator[Tx]:
    with call.service.database.reading() as (session, installation):
        yield Tx(call, session, installation)


@contextmanager
def writing(call: Call) -> Iterator[Tx]:
    with call.service.database.writing() as (session, installation):
        tx = Tx(call, session, installation)
        yield tx
        tx.run_checks()
        record_changes(tx)


class _Undone(Exception):
    pass


@contextmanager
def rehearsing(call: Call) -> Iterator[Tx]:
    """A write that is checked like any other, and then undone."""
    with suppress(_Undone), writing(call) as tx:
        yield tx
        tx.run_checks()
        raise _Undone


def record_changes(tx: Tx) -> None:
    """End a write with an audit entry for the watched rows that it has changed."""
    if rows := custody.take_changes(tx.session):
        tx.audit(custody.ACTION, ", ".join(sorted({row[0] for row in rows})), rows=rows)


class UseCase(Generic[P, R]):
    """Something that a user can do. It is all that the doors may call.

    A use case takes a `Call` and checks its permission first. Every other function of a subject
    takes a `Tx`, which no door can get, and leaves that check to the use case that calls it.
    """

    def __init__(
        self, permission: Permission, run: Callable[Concatenate[Call, P], R], body: object
    ) -> None:
        self.permission = permission
        self._run = run
        self.__doc__ = body.__doc__

    def __call__(self, call: Call, /, *args: P.args, **kwargs: P.kwargs) -> R:
        call.actor.require(self.permission)
        return self._run(call, *args, **kwargs)


def query(permission: Permission) -> Callable[[Callable[Concatenate[Tx, P], R]], UseCase[P, R]]:
    """A use case that only reads."""

    def decorate(body: Callable[Concatenate[Tx, P], R]) -> UseCase[P, R]:
        def run(call: Call, /, *args: P.args, **kwargs: P.kwargs) -> R:
            with reading(call) as tx:
                return body(tx, *args, **kwargs)

        return UseCase(permission, run, body)

    return decorate


def command(
    permission: Permission, *, secret: bool = False
) -> Callable[[Callable[Concatenate[Tx, P], R]], UseCase[P, R]]:
    """A use case that writes. It returns plain JSON values, so that a retry can get them again."""

    def decorate(body: Callable[Concatenate[Tx, P], R]) -> UseCase[P, R]:
        def run(call: Call, /, *args: P.args, **kwargs: P.kwargs) -> R:
            with writing(call) as tx:
                return once(tx, call.retry, partial(body, tx, *args, **kwargs), secret=secret)

        return UseCase(permission, run, body)

    return decorate


def process(permission: Permission) -> Callable[[Callable[Concatenate[Call, P], R]], UseCase[P, R]]:
    """A use case made of many commands, each safe to repeat, so that none holds the lock long."""

    def decorate(body: Callable[Concatenate[Call, P], R]) -> UseCase[P, R]:
        def run(call: Call, /, *args: P.args, **kwargs: P.kwargs) -> R:
            if call.retry is None:
                return body(call, *args, **kwargs)
            with reading(call) as tx:
                if known := first_answer(tx, call.retry):
                    return cast(R, known.answer)
            answer = body(call.by(call.actor), *args, **kwargs)
            with writing(call) as tx:
                return once(tx, call.retry, lambda: answer)

        return UseCase(permission, run, body)

    return decorate


def staged(permission: Permission) -> Callable[[Callable[Concatenate[Call, P], R]], UseCase[P, R]]:
    """A use case that opens its own transactions, so that slow work stays outside the lock."""
    return lambda body: UseCase(permission, body, body)


def first_answer(tx: Tx, retry: Retry | None) -> IdempotencyKey | None:
    if retry is None:
        return None
    known = tx.session.get(IdempotencyKey, (tx.actor.name, retry.key))
    if known and known.fingerprint != retry.fingerprint:
        message = Text("This key was used for a different request. Give each request its own key.")
        raise Invalid.at("Idempotency-Key", "key_reused", message)
    return known


def once(tx: Tx, retry: Retry | None, work: Callable[[], R], *, secret: bool = False) -> R:
    """A retry gets the first answer. A `secret` one is not kept, so its retry is refused."""
    if known := first_answer(tx, retry):
        if secret:
            detail = Text("This was done already, and its secret is shown only once.")
            raise Conflict("secret_already_shown", detail)
        return cast(R, known.answer)
    answer: R = tx.guard(tx, work) if tx.guard else work()
    if retry is not None:
        kept = None if secret else answer
        tx.session.add(
            IdempotencyKey(actor=tx.actor.name, at=tx.now, answer=kept, **retry._asdict())
        )
    return answer
