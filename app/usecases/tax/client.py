"""Carries one request to NAV, and tells a refusal from an answer that was lost."""

import secrets
from collections.abc import Callable
from datetime import datetime
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from time import monotonic
from typing import TypeVar
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from app.domain.errors import Refusal
from app.domain.text import Text
from app.formats import xml
from app.formats.nav import api
from app.usecases.frame.settings import NavServer

T = TypeVar("T")
# NAV itself gives up after 60 seconds.
_TIMEOUT_SECONDS = 70
_CHUNK_BYTES, _MOST_BYTES = 2**16, 2**25
_HEADERS = {"Content-Type": "application/xml", "Accept": "application/xml"}


class NavFailure(Exception):
    """The request gave no result. Unless it `was_refused`, NAV may still have carried it out."""

    def __init__(self, reason: Text, *, was_refused: bool = False) -> None:
        super().__init__(str(reason))
        self.reason, self.was_refused = reason, was_refused


def ask(
    server: NavServer, request: api.Request, read: Callable[[xml.Element], T], now: datetime
) -> T:
    body = api.signed(request, server.user, f"TL{secrets.token_hex(14)}", now)
    try:
        status, data = _post(server, request.operation, body)
    except (OSError, HTTPException) as error:
        reason = Text("NAV did not answer: {error}", error=str(error)[:200] or type(error).__name__)
        raise NavFailure(reason) from None
    try:
        answer = xml.parse(data)
        if not (refusal := api.read_error(answer)):
            return read(answer)
    except (Refusal, ValueError):
        reason = Text("NAV's answer, with HTTP status {status}, cannot be read.", status=status)
        raise NavFailure(reason) from None
    broke_down = status >= HTTPStatus.INTERNAL_SERVER_ERROR or refusal.code == "OPERATION_FAILED"
    reason = Text("NAV answered {code}: {words}", code=refusal.code, words=refusal.text)
    raise NavFailure(reason, was_refused=not broke_down)


def _post(server: NavServer, operation: str, body: bytes) -> tuple[int, bytes]:
    """With only these handlers no redirect is followed, and an error's body is returned."""
    opener = OpenerDirector()
    for handler in (ProxyHandler({} if server.is_local else None), HTTPHandler(), HTTPSHandler()):
        opener.add_handler(handler)
    request = Request(f"{server.url}/{operation}", body, _HEADERS)
    deadline, data = monotonic() + _TIMEOUT_SECONDS, bytearray()
    response: HTTPResponse
    with opener.open(request, timeout=_TIMEOUT_SECONDS) as response:
        while chunk := response.read1(_CHUNK_BYTES):
            data += chunk
            if monotonic() > deadline or len(data) > _MOST_BYTES:
                raise TimeoutError("the answer does not end")
        return response.status, bytes(data)
