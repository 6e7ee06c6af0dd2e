"""How long an outbox waits before it tries again."""

from datetime import timedelta

_LONGEST_PAUSE_SECONDS = 600


def pause_after(attempts: int) -> timedelta:
    return timedelta(seconds=min(2 ** min(attempts, 10), _LONGEST_PAUSE_SECONDS))
