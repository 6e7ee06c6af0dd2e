"""What the front and the application say to each other, over sockets that only they hold."""

import pickle
import struct
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from io import BufferedIOBase
from typing import Any, NamedTuple

from app.domain.gaps import Gap
from app.front.callers import SessionCookie
from app.front.lanes import Route, RouteLane
from app.front.refusals import Refusal, Wording

# The key of a request's stamp in its WSGI environment. No header can set it.
ARRIVED_AT = "tieline.arrived_at"
_LENGTH = struct.Struct("!Q")


class Plan(NamedTuple):
    """All that the front knows of the application. `parties` are those of `Callers`."""

    routes: Sequence[Route]
    refusals: Mapping[Refusal, Wording]
    cookie: SessionCookie
    parties: Mapping[str, str]
    proxies: int
    limit_factor: int
    max_body_bytes: int


class Job(NamedTuple):
    """A request for one of the application's threads, which sends back an `Answer`."""

    environ: dict[str, str]
    body: bytes
    arrived_at: datetime


class Order(NamedTuple):
    """A message from the application. The front replies to each with its `Status`."""

    parties: Mapping[str, str] | None = None
    stop: bool = False


class Status(NamedTuple):
    """The front's state. Every sheet that arrived before `stored_until` has its answer.

    Each gap is reported only once.
    """

    stored_until: datetime
    gaps: Sequence[Gap]
    in_hand: Mapping[RouteLane, int]
    refused: Mapping[tuple[RouteLane, Refusal], int]
    connections: int
    has_stopped: bool


def packed(message: object) -> bytes:
    data = pickle.dumps(message)
    return _LENGTH.pack(len(data)) + data


def read_from(file: BufferedIOBase) -> Any:
    """Wait for the next message. None means that the other process has gone."""
    try:
        (length,) = _LENGTH.unpack(file.read(_LENGTH.size))
        data = file.read(length)
    except (OSError, struct.error):
        return None
    return pickle.loads(data) if len(data) == length else None


def taken_from(received: bytearray) -> Iterator[Any]:
    """Remove each whole message from the buffer, and yield it."""
    while len(received) >= _LENGTH.size:
        end = _LENGTH.size + _LENGTH.unpack_from(received)[0]
        if len(received) < end:
            return
        message = pickle.loads(received[_LENGTH.size : end])
        del received[:end]
        yield message
