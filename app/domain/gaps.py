"""Times in which the service may have turned a sheet away, and the gates that they hold."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from enum import Enum
from typing import NamedTuple

from app.domain.text import Text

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

    @property
    def text(self) -> Text:
        return {
            Cause.NO_SERVER: Text("The service was down."),
            Cause.LOST_SERVER: Text("A server stopped answering."),
            Cause.SHUTDOWN: Text("A server was being stopped."),
            Cause.SATURATION: Text("A server was overloaded."),
            Cause.STALL: Text("A server stood still for a moment."),
            Cause.FAILURE: Text("A sheet could not be stored."),
            Cause.TOO_SLOW: Text("A sheet waited too long to be stored."),
        }[self]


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
    """Add a gap to a list. Gaps of one cause are joined if the joint gap holds no other gate."""
    apart = []
    for gap in gaps:
        if gap.cause is new.cause and gap.start <= new.last_gate and new.start <= gap.last_gate:
            new = Gap(new.cause, min(gap.start, new.start), max(gap.end, new.end))
        else:
            apart.append(gap)
    return [*apart, new]
