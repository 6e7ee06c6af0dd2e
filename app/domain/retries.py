"""How long an outbox waits before it tries again."""

from datetime import timedelta

_LONGEST_PAUSE_SECONDS = 600
# At the longest pause, this many attempts take the five days that RFC 5321 (4.5.4.1) suggests.
MOST_ATTEMPTS = 720


def pause_after(attempts: int) -> timedelta:
    return timedelta(seconds=min(2 ** min(attempts, 10), _LONGEST_PAUSE_SECONDS))
