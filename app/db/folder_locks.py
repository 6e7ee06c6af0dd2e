"""Locks on folders, for the processes of one machine. One is freed however its holder ends."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":  # There, no folder can be opened.
    import fcntl

_POLL_SECONDS = 0.002


@contextmanager
def locked_if_possible(folder: Path, within_seconds: float) -> Iterator[None]:
    """Lock a folder. Go on without the lock if another process keeps it, or there is none."""
    with ExitStack() as stack:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            _lock(descriptor, deadline=time.monotonic() + within_seconds)
        yield


def _lock(descriptor: int, deadline: float) -> None:
    while True:
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        if time.monotonic() >= deadline:
            return
        time.sleep(_POLL_SECONDS)
