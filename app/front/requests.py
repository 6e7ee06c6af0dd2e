"""The requests in hand, from their first line until their answer has been sent."""

import selectors
import socket
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime

from app.domain.gaps import Cause, Gap, merged
from app.front.callers import Caller, Callers
from app.front.lanes import WIDTHS, WIDTHS_BESIDE_SHEETS, RouteLane, Router
from app.front.limits import Limits, Ticket
from app.front.protocol import Job, Plan
from app.front.refusals import Answer, Refusal
from app.front.streams import Channel
from app.front.turns import FairQueue

# No download is begun while this much of earlier ones waits for slow readers.
_UNSENT_TO_A_PARTY, _UNSENT_IN_ALL = 16 * 2**20, 64 * 2**20
# A body up to this many times too large is read to its end, or its sender would miss the refusal.
_OUTSIZED_READ_FACTOR = 32
# Each chunk takes the front's time, so a stranger's body may have this many, and one per kilobyte.
_CHUNKS_OF_A_STRANGER = 100
Reply = Callable[[Answer], None]


@dataclass(eq=False, slots=True)
class Request:
    """A request with either a ticket or a refusal. `size` also counts bytes that were discarded."""

    environ: dict[str, str]
    caller: Caller
    lane: RouteLane
    ticket: Ticket | None
    refusal: Refusal | None
    body: bytearray = field(default_factory=bytearray)
    size: int = 0
    chunks: int = 0
    unsent_bytes: int = 0

    @property
    def has_too_many_chunks(self) -> bool:
        return self.caller.is_stranger and self.chunks > _CHUNKS_OF_A_STRANGER + self.size // 1024


class Requests:
    def __init__(
        self, plan: Plan, threads: Iterable[socket.socket], selector: selectors.BaseSelector
    ) -> None:
        self.callers = Callers(plan.cookie, plan.proxies)
        self.callers.parties = plan.parties
        self.limits = Limits(plan.limit_factor)
        self.gaps: list[Gap] = []
        self.refused: Counter[tuple[RouteLane, Refusal]] = Counter()
        # The requests that are whole, and queued or running, each with its stamp and its reply.
        self.unanswered: dict[Request, tuple[datetime, Reply]] = {}
        self._plan, self._router = plan, Router(plan.routes)
        self._queues: dict[RouteLane, FairQueue[Request]] = {lane: FairQueue() for lane in WIDTHS}
        self._idle = [Channel(each, selector, self._answered) for each in threads]
        self._running: dict[Channel, Request] = {}
        self._unsent: Counter[str] = Counter()

    def note(self, gap: Gap) -> None:
        self.gaps = merged(self.gaps, gap)

    def begin(self, environ: dict[str, str]) -> Request:
        caller = self.callers.of(environ)
        lane = self._router.lane_of(environ["REQUEST_METHOD"], environ["PATH_INFO"])
        ticket = self.limits.admit(caller, lane, time.monotonic())
        return Request(environ, caller, lane, ticket, None if ticket else Refusal.OVER_LIMIT)

    def feed(self, request: Request, data: bytes, *, ends_a_chunk: bool) -> None:
        """Add a piece of the body. An outsized body is dropped, and later refused by its length."""
        request.size += len(data)
        request.chunks += ends_a_chunk
        if request.ticket is None:
            return
        request.body += data
        if request.size > self._plan.max_body_bytes:
            request.body.clear()
        refusal = self.limits.count_body(request.ticket, len(request.body))
        if refusal or request.has_too_many_chunks:
            self.end(request)
            request.refusal = refusal or Refusal.OVER_LIMIT

    def is_too_large_to_read(self, size: int) -> bool:
        return size > _OUTSIZED_READ_FACTOR * self._plan.max_body_bytes

    def hand_in(self, request: Request, arrived_at: datetime, reply: Reply) -> Answer | None:
        """Queue a request that is whole, or give its refusal."""
        if request.refusal is None:
            self.unanswered[request] = arrived_at, reply
            self._queues[request.lane].put(request.caller, request)
            return None
        self.refused[request.lane, request.refusal] += 1
        # A caller's own excess holds no gate, or anyone could hold them all.
        is_ours = request.refusal is Refusal.BUSY and not request.caller.is_stranger
        if is_ours and request.lane is RouteLane.SHEETS:
            self.note(Gap.at(Cause.SATURATION, arrived_at))
        return self.refusal(request.refusal, request)

    def refusal(self, refusal: Refusal, request: Request | None) -> Answer:
        wording = self._plan.refusals[refusal]
        is_browser = request and "text/html" in request.environ.get("HTTP_ACCEPT", "")
        return wording.page if is_browser else wording.problem

    def start_queued(self) -> None:
        """Hand queued requests to threads, as far as each lane has room."""
        widths = WIDTHS_BESIDE_SHEETS if self._queues[RouteLane.SHEETS] else WIDTHS
        for lane, queue in self._queues.items():
            may_start = self._may_start_download if lane is RouteLane.DOWNLOADS else None
            while request := queue.start(widths[lane], may_start):
                environ = request.environ | {"CONTENT_LENGTH": str(request.size)}
                channel = self._idle.pop()
                self._running[channel] = request
                channel.tell(Job(environ, bytes(request.body), self.unanswered[request][0]))
                request.body.clear()

    def _may_start_download(self, party: str) -> bool:
        return self._unsent[party] < _UNSENT_TO_A_PARTY and self._unsent.total() < _UNSENT_IN_ALL

    def _answered(self, channel: Channel, answer: Answer | None) -> None:
        """Pass a thread's answer on. It is None if the application raised an error."""
        request = self._running.pop(channel)
        self._idle.append(channel)
        self._queues[request.lane].finish(request.caller)
        arrived_at, reply = self.unanswered.pop(request)
        if answer is None:
            answer = self.refusal(Refusal.FAILED, request)
            if request.lane is RouteLane.SHEETS:
                self.note(Gap.at(Cause.FAILURE, arrived_at))
        if request.lane is RouteLane.DOWNLOADS:
            request.unsent_bytes = len(answer.body)
            self._unsent[request.caller.party] += request.unsent_bytes
        reply(answer)

    def end(self, request: Request) -> None:
        """Release a request's ticket, unless it is still to be answered."""
        if request.ticket and request not in self.unanswered:
            self.limits.release(request.ticket)
            self._unsent[request.caller.party] -= request.unsent_bytes
            request.ticket, request.body = None, bytearray()

    def oldest_sheet(self) -> datetime | None:
        sheets = (at for each, (at, _) in self.unanswered.items() if each.lane is RouteLane.SHEETS)
        return min(sheets, default=None)
