"""Times in which the service may have turned a sheet away, and the gates that they hold."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from enum import Enum
from typing import NamedTuple

# A sender who is turned away with less time left than this may not manage to try again.
_TIME_TO_RETRY = timedelta(seconds=10)


class Cause(Enum):
    """The values are the labels of a metric."""

    NO_SERVER = "no_server"
    LOST_SERVER = "lost_server"
    SHUTDOWN = "shutdown"
    SATURATION = "saturation"
    STALL = "stall"
    FAILURE = "failure"
    TOO_SLOW = "too_slow"


class Gap(NamedTuple):
    cause: Cause
    start: datetime
    end: datetime

    @classmethod
    def at(cls, cause: Cause, moment: datetime) -> "Gap":
        return cls(cause, moment, moment)

    @property
    def last_gate(self) -> datetime:
        return self.end + _TIME_TO_RETRY

    def holds(self, gate: datetime) -> bool:
        return self.start < gate <= self.last_gate

    def shifted(self, offset: timedelta) -> "Gap":
        return Gap(self.cause, self.start + offset, self.end + offset)


def merged(gaps: Sequence[Gap], new: Gap) -> list[Gap]:
    """The gaps with one more. Those of one cause become one where that holds no further gate."""
    apart = []
    for gap in gaps:
        if gap.cause is new.cause and gap.start <= new.last_gate and new.start <= gap.last_gate:
            new = Gap(new.cause, min(gap.start, new.start), max(gap.end, new.end))
        else:
            apart.append(gap)
    return [*apart, new]
