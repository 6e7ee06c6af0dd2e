"""What only a sandbox has: a clock that can be moved, and the demo's logins."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import select

from app.db.tables.accounts import User
from app.db.tables.frame import Installation
from app.domain.access import TIMER, Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.periods import local_text
from app.domain.text import Text
from app.usecases.accounts import users
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Call, Tx, command, process, query, real_time, staged
from app.usecases.operations import timed

# The clock runs on, so asking twice for one time finds it slightly past.
_ALREADY_THERE = timedelta(minutes=1)
_LONGEST_SCHEDULED_MOVE = timedelta(days=400)


def _require_sandbox(tx: Tx) -> None:
    if not tx.installation.sandbox:
        raise NotFound(Text("There is no sandbox clock: this installation is live."))


@query(Permission.RUN_AUCTIONS)
def read_clock(tx: Tx) -> datetime:
    _require_sandbox(tx)
    return tx.now


@query(Permission.RUN_AUCTIONS)
def _check_move(tx: Tx, target: datetime) -> None:
    _require_sandbox(tx)
    if target < tx.now - _ALREADY_THERE:
        raise Conflict(
            "clock_backwards",
            Text("The clock only moves forward. It is {now}.", now=local_text(tx.now)),
        )
    if target > tx.now + _LONGEST_SCHEDULED_MOVE and any(b.schedule for b in all_borders(tx)):
        message = Text(
            "With a schedule on, move at most {days} days at once.",
            days=_LONGEST_SCHEDULED_MOVE.days,
        )
        raise Invalid.at("now", "too_far", message)


@command(Permission.RUN_AUCTIONS)
def _step_towards(tx: Tx, target: datetime) -> bool:
    """Move to the next moment with timed work, or to the target. Says whether it is there."""
    moment = min(timed.next_due(tx) or target, target)
    if moment > tx.now:
        tx.installation.clock_offset_microseconds += (moment - tx.now) // timedelta(microseconds=1)
        # Otherwise the time skipped would look like downtime.
        tx.installation.seen_at = real_time()
        tx.audit("clock.moved", "sandbox", to=moment)
    return moment == target


@process(Permission.RUN_AUCTIONS)
def move_clock(call: Call, now: datetime) -> None:
    """Stops at every moment on the way that has work, so that all of it happens on time."""
    _check_move(call, now)
    arrived = False
    while not arrived:
        timed.tick(call.by(TIMER))
        arrived = _step_towards(call.by(call.actor), now)
    timed.tick(call.by(TIMER))


@staged(Permission.PUBLIC)
def is_demo(call: Call) -> bool:
    """It reads any release's schema, since a demo is upgraded only after this check."""
    row = call.service.database.first_row(select(Installation.demo))
    return bool(row and row.demo)


def _demo_users(tx: Tx) -> Sequence[User]:
    fictional = select(User).where(User.email.endswith(".example"), User.active)
    return tx.session.scalars(fictional.order_by(User.id)).all() if tx.installation.demo else ()


@query(Permission.PUBLIC)
def demo_users(tx: Tx) -> Sequence[User]:
    return _demo_users(tx)


@query(Permission.OWN_ACCOUNT)
def fellow_demo_user(tx: Tx, email: str) -> User:
    """Only between users who share the demo's password, and so could log in as each other."""
    own = tx.session.get_one(User, tx.actor.user_id)
    for user in _demo_users(tx):
        is_open = user.password_hash == own.password_hash and not user.totp_secret
        if user.email == email and user.password_hash and is_open:
            return user
    raise NotFound(Text("There is no tour for you here. It needs a demo, and its accounts."))


@staged(Permission.ADMINISTER)
def open_demo(call: Call, password: str) -> None:
    """Give every fictional user one password."""
    _open_demo(call, users.hash_password(password))


@command(Permission.ADMINISTER)
def _open_demo(tx: Tx, password_hash: str) -> None:
    _require_sandbox(tx)
    tx.installation.demo = True
    for user in _demo_users(tx):
        users.store_password(tx, user, password_hash)
