"""Password hashes, a few at a time.

One takes 32 MB and about a tenth of a second of a core, and any stranger can ask for one. So few
run at once, few wait, and the rest are refused. Never hash inside a transaction.
"""

import secrets
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from werkzeug.security import check_password_hash, generate_password_hash

from app.domain.errors import Unavailable
from app.domain.text import Text

_AT_ONCE, _MOST_WAITING = 2, 30
_LONGEST_WAIT_SECONDS = 10
_places = threading.BoundedSemaphore(_AT_ONCE + _MOST_WAITING)
_turns = threading.BoundedSemaphore(_AT_ONCE)


@contextmanager
def _turn() -> Iterator[None]:
    with ExitStack() as held:
        for semaphore, seconds in ((_places, 0), (_turns, _LONGEST_WAIT_SECONDS)):
            if not semaphore.acquire(timeout=seconds):
                raise Unavailable("busy", Text("The server is busy. Try again shortly."))
            held.callback(semaphore.release)
        yield


def hashed(password: str) -> str:
    with _turn():
        return generate_password_hash(password)


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex())


def matches(password_hash: str | None, password: str) -> bool:
    """Takes as long without a hash, as for an unknown user, as for a wrong password."""
    with _turn():
        return check_password_hash(password_hash or _decoy(), password)
