"""Carries one event to a receiver. `http.client` follows no redirect and asks no proxy."""

import json
import socket
import ssl
import threading
from contextlib import closing, suppress
from functools import cache
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection

from app.domain.events import Endpoint, Event
from app.domain.text import Text
from app.formats.webhooks import signed_headers
from app.usecases.frame.service import real_time

TIMEOUT_SECONDS = 10
_HEADERS = {"Content-Type": "application/json", "User-Agent": "Tieline"}
_TAKEN = range(HTTPStatus.OK, HTTPStatus.MULTIPLE_CHOICES)
_trusted = cache(ssl.create_default_context)


def post(endpoint: Endpoint, secret: str, event: Event) -> Text | None:
    """Why the receiver did not take it, if so. That never repeats what the receiver said."""
    body = json.dumps(event.plain(), separators=(",", ":")).encode()
    headers = _HEADERS | signed_headers(secret, f"event_{event.id}", real_time(), body)
    try:
        status = _status_of_answer(endpoint, headers, body)
    except ssl.SSLError:
        return Text("The receiver's certificate or encryption is not valid.")
    except (OSError, HTTPException):
        return Text(
            "The receiver could not be reached, or did not answer within {seconds} seconds.",
            seconds=TIMEOUT_SECONDS,
        )
    if status in _TAKEN:
        return None
    return Text("The receiver answered {status}. Only 200 to 299 count.", status=status)


def _status_of_answer(endpoint: Endpoint, headers: dict[str, str], body: bytes) -> int:
    name, port = endpoint.host.name.strip("[]"), endpoint.host.port
    connection = HTTPConnection(name, port, TIMEOUT_SECONDS)
    if endpoint.is_encrypted:
        connection = HTTPSConnection(name, port, timeout=TIMEOUT_SECONDS, context=_trusted())
    with closing(connection):
        connection.connect()
        # The timeout is for each read, so an answer that trickles in would never meet it.
        deadline = threading.Timer(TIMEOUT_SECONDS, _hang_up, [connection.sock])
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", endpoint.target, body, headers)
            with connection.getresponse() as answer:
                return answer.status
        finally:
            deadline.cancel()


def _hang_up(connected: socket.socket) -> None:
    with suppress(OSError):
        socket.socket.shutdown(connected, socket.SHUT_RDWR)
