"""One client's connection: HTTP in, a stamped request out, and its answer back."""

import logging
import selectors
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import formatdate
from http import HTTPStatus
from urllib.parse import unquote, urlsplit

import h11

from app.domain.gaps import Cause, Gap
from app.front.lanes import RouteLane
from app.front.refusals import Answer, Refusal
from app.front.requests import Request, Requests
from app.front.streams import CHUNK_BYTES, Stream, receive_stamped

_MAX_HEAD_BYTES = 64 * 1024
# A round reads more than the kernel buffers for a socket, but not endlessly from one sender.
_CHUNKS_A_ROUND = 32
_CONTINUE = h11.InformationalResponse(status_code=100, headers=[], reason="Continue")
_WITHOUT_BODY = (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_MODIFIED)
log = logging.getLogger(__name__)


@dataclass
class Shared:
    """What all connections share. Whatever had arrived by `read_until` has been read."""

    selector: selectors.BaseSelector
    requests: Requests
    host: str
    port: int
    read_until: datetime
    connections: set["Connection"] = field(default_factory=set)
    # The connections with no request in hand, the longest idle first, and since when (monotonic).
    idle: dict["Connection", float] = field(default_factory=dict)
    is_stopping: bool = False


class Connection(Stream):
    def __init__(self, own: socket.socket, peer: str, shared: Shared) -> None:
        super().__init__(own, shared.selector)
        self.active_at = time.monotonic()
        self._peer, self._shared, self._requests = peer, shared, shared.requests
        self._http = h11.Connection(h11.SERVER, _MAX_HEAD_BYTES)
        self._request: Request | None = None
        self._wants_body = True
        self._arrived_at = shared.read_until
        shared.connections.add(self)
        shared.idle[self] = self.active_at

    @property
    def awaits_answer(self) -> bool:
        return self._request in self._requests.unanswered

    def ready(self, events: int) -> None:
        self.active_at = time.monotonic()
        with self._guarded():
            super().ready(events)
            self._advance()

    def read(self) -> None:
        for _ in range(_CHUNKS_A_ROUND):
            try:
                data, at = receive_stamped(self.socket)
            except BlockingIOError:
                return
            except OSError:
                self.close()
                return
            # The kernel gives the time of the last packet, which a sender could send before the
            # others. But the last round would have read this, had it all been there.
            self._arrived_at = min(max(at, self._shared.read_until), datetime.now(UTC))
            if data:
                self._receive(data)
            else:
                self._http.receive_data(b"")
            self._advance()
            if not self.is_reading or len(data) < CHUNK_BYTES:
                return

    def _receive(self, data: bytes) -> None:
        """Pass bytes to h11, less empty lines before a request, which RFC 9112 (2.2) allows."""
        if self._request is None and not self._http.trailing_data[0]:
            data = data.lstrip(b"\r\n")
        if data:
            self._http.receive_data(data)

    def _advance(self) -> None:
        """Go on until more bytes, an answer or room to send it are needed."""
        while not self.is_closed:
            if self.is_reading:
                if not self._take_next_event():
                    break
            elif self._unsent or self._http.our_state is h11.SEND_RESPONSE:
                break
            else:
                self._end_request()
        self.watch()

    def _take_next_event(self) -> bool:
        try:
            match event := self._http.next_event():
                case h11.Request():
                    self._begin(event)
                case h11.Data() if self._request:
                    self._feed(self._request, event)
                case h11.EndOfMessage() if self._request:
                    self._hand_in(self._request)
                case h11.ConnectionClosed():
                    self.close()
                case _:
                    return False
        except h11.RemoteProtocolError:
            self.is_reading = False
            self._send_answer(self._requests.refusal(Refusal.MALFORMED, self._request))
        return True

    def _begin(self, head: h11.Request) -> None:
        self._wants_body = head.method != b"HEAD"
        self._request = request = self._requests.begin(self._environ(head))
        if request.ticket:
            del self._shared.idle[self]
        announced = int(request.environ.get("CONTENT_LENGTH", 0))
        asks_first = self._http.they_are_waiting_for_100_continue
        if self._requests.is_too_large_to_read(announced) or (asks_first and request.refusal):
            request.size = announced
            self._hand_in(request)
        elif asks_first:
            self.send(self._http.send(_CONTINUE))

    def _feed(self, request: Request, piece: h11.Data) -> None:
        self._requests.feed(request, piece.data, ends_a_chunk=piece.chunk_end)
        if request.refusal:
            self._shared.idle.setdefault(self, self.active_at)
        if self._requests.is_too_large_to_read(request.size) or request.has_too_many_chunks:
            self._hand_in(request)

    def _environ(self, head: h11.Request) -> dict[str, str]:
        target = head.target.decode("latin-1")
        path, _, query = target.partition("#")[0].partition("?")
        if not path.startswith("/"):
            try:
                path = urlsplit(path).path
            except ValueError as error:
                raise h11.RemoteProtocolError("bad target") from error
        environ = {
            "REQUEST_METHOD": head.method.decode(),
            "REQUEST_URI": target,
            "SCRIPT_NAME": "",
            "PATH_INFO": "/" + unquote(path, "latin-1").lstrip("/"),
            "QUERY_STRING": query,
            "SERVER_NAME": self._shared.host,
            "SERVER_PORT": str(self._shared.port),
            "SERVER_PROTOCOL": f"HTTP/{head.http_version.decode()}",
            "REMOTE_ADDR": self._peer,
        }
        for name, value in head.headers:
            # With an underscore, a header could pass for one that a proxy vouches for.
            if b"_" not in name and name != b"transfer-encoding":
                key, text = name.decode().upper().replace("-", "_"), value.decode("latin-1")
                key = key if key in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{key}"
                separator = "; " if key == "HTTP_COOKIE" else ", "
                environ[key] = environ[key] + separator + text if key in environ else text
        return environ

    def _hand_in(self, request: Request) -> None:
        self.is_reading = False
        if refusal := self._requests.hand_in(request, self._arrived_at, self._deliver):
            # Refusing thousands that were sent ahead would keep the other connections unread.
            self._send_answer(refusal, is_last=bool(self._http.trailing_data[0]))

    def _deliver(self, answer: Answer) -> None:
        """Send an answer, or only release its request if the sender has gone meanwhile."""
        self.active_at = time.monotonic()
        if self.is_closed:
            self.close()
        else:
            with self._guarded():
                self._send_answer(answer)
                self._advance()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Close this connection on any error, so that the others keep theirs."""
        try:
            yield
        except Exception:
            log.exception("A connection failed")
            if self._request is None or self._request.lane is RouteLane.SHEETS:
                self._requests.note(Gap.at(Cause.FAILURE, self._arrived_at))
            self.close()

    def _send_answer(self, answer: Answer, *, is_last: bool = False) -> None:
        headers = {"date": formatdate(usegmt=True), "server": "Tieline"}
        if answer.status not in _WITHOUT_BODY:
            headers["content-length"] = str(len(answer.body))
        if is_last or self._shared.is_stopping or self._http.their_state is not h11.DONE:
            headers["connection"] = "close"
        for name, _ in answer.headers:
            headers.pop(name.lower(), None)
        fields = [*answer.headers, *((name.title(), value) for name, value in headers.items())]
        head = h11.Response(
            status_code=answer.status,
            reason=HTTPStatus(answer.status).phrase,
            headers=[(name.encode(), value.strip().encode("latin-1")) for name, value in fields],
        )
        parts = [self._http.send(head)]
        if answer.body and self._wants_body:
            parts.append(self._http.send(h11.Data(answer.body)))
        self._http.send(h11.EndOfMessage())
        # A small answer goes in one packet, and a large one is not copied.
        self.send(*(parts if len(answer.body) > CHUNK_BYTES else [b"".join(parts)]))

    def _end_request(self) -> None:
        if (self._http.our_state, self._http.their_state) != (h11.DONE, h11.DONE):
            self.close()
            return
        if self._request:
            self._requests.end(self._request)
        sent_ahead, _ = self._http.trailing_data
        self._http = h11.Connection(h11.SERVER, _MAX_HEAD_BYTES)
        self._request, self._wants_body, self.is_reading = None, True, True
        self._receive(sent_ahead)
        self._shared.idle.pop(self, None)
        self._shared.idle[self] = time.monotonic()

    def close(self) -> None:
        super().close()
        if self._request:
            self._requests.end(self._request)
        self._shared.connections.discard(self)
        self._shared.idle.pop(self, None)
