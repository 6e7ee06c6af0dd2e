"""The answers that the front gives by itself. They are made once, so a flood costs little."""

import json
from collections.abc import Sequence
from enum import Enum
from html import escape
from http import HTTPStatus
from typing import NamedTuple

from app.domain.text import Language, Text


class Answer(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes


class Refusal(Enum):
    """The values are the API's codes."""

    OVER_LIMIT = "too_many_requests"
    BUSY = "busy"
    MALFORMED = "bad_request"
    FAILED = "internal_error"


class Wording(NamedTuple):
    """One refusal, for a program and for a browser."""

    problem: Answer
    page: Answer


_DETAILS = {
    Refusal.OVER_LIMIT: (
        HTTPStatus.TOO_MANY_REQUESTS,
        Text(
            "That was too many requests, and this one was not carried out. "
            "Wait a second, and send fewer at a time."
        ),
    ),
    Refusal.BUSY: (
        HTTPStatus.SERVICE_UNAVAILABLE,
        Text("The server is busy. Try again shortly."),
    ),
    Refusal.MALFORMED: (
        HTTPStatus.BAD_REQUEST,
        Text("This is not a valid HTTP request, or its address or headers are too long."),
    ),
    Refusal.FAILED: (
        HTTPStatus.INTERNAL_SERVER_ERROR,
        Text("This failed on our side. Check whether it took effect, and tell the auction office."),
    ),
}
_RETRY_AFTER = {Refusal.OVER_LIMIT: "1", Refusal.BUSY: "2"}
_PAGE = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>Tieline</title>'
    '<meta name="viewport" content="width=device-width"><main><h1>Tieline</h1>{}</main></html>'
)


def worded(languages: Sequence[Language]) -> dict[Refusal, Wording]:
    """Each refusal's answers. A page has every language, as the visitor's is not known here."""
    return {refusal: _wording(refusal, languages) for refusal in Refusal}


def _wording(refusal: Refusal, languages: Sequence[Language]) -> Wording:
    status, detail = _DETAILS[refusal]
    headers = [("Cache-Control", "no-store"), ("X-Content-Type-Options", "nosniff")]
    if refusal in _RETRY_AFTER:
        headers.append(("Retry-After", _RETRY_AFTER[refusal]))

    def answer(media: str, body: str) -> Answer:
        return Answer(status.value, [*headers, ("Content-Type", media)], body.encode())

    problem = {"title": status.phrase, "status": status, "code": refusal.value}
    advice = Text.joined([detail, Text("Your browser's Back button returns to the page before.")])
    lines = (f'<p lang="{each.code}">{escape(advice.render(each))}</p>' for each in languages)
    return Wording(
        answer("application/problem+json", json.dumps(problem | {"detail": str(detail)})),
        answer("text/html; charset=utf-8", _PAGE.format("".join(lines))),
    )
