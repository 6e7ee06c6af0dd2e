"""Public answers, with an ETag and compression. Never pass one that depends on who asks."""

import gzip
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from http import HTTPStatus

from flask import Response, request

from app.caching.store import Store

_BUDGET_BYTES = 32 * 2**20
_BYTES_BESIDE_A_BODY = 1024
_CHUNK_BYTES = 256 * 1024
_GZIP_LEVEL = 5
_DESCRIBING_HEADERS = ("Content-Type", "Content-Disposition")
_TEXT_TYPES = ("application/json", "application/xml", "text/xml", "text/csv")
# A client may keep the answer, but asks each time whether it still holds. A shared cache may not,
# since a browser's login cookie is renewed with any answer.
_CACHE_CONTROL = "private, no-cache"


@dataclass(frozen=True, slots=True)
class _Answer:
    """A cached answer. Text is kept only gzipped; `tag` and `length` are of the plain text."""

    status: int
    headers: list[tuple[str, str]]
    body: bytes
    is_gzipped: bool
    length: int
    tag: str

    @classmethod
    def of(cls, response: Response) -> "_Answer":
        plain, is_text = b"".join(response.iter_encoded()), response.mimetype in _TEXT_TYPES
        return cls(
            response.status_code,
            [each for each in response.headers if each[0] in _DESCRIBING_HEADERS],
            gzip.compress(plain, _GZIP_LEVEL, mtime=0) if is_text else plain,
            is_text,
            len(plain),
            # A hash of the content is the same on every node, and follows a new release's wording.
            sha256(plain).hexdigest()[:32],
        )

    @property
    def size_bytes(self) -> int:
        return len(self.body) + _BYTES_BESIDE_A_BODY


_answers: Store[_Answer] = Store(_BUDGET_BYTES)


def built_once(key: object, build: Callable[[], Response]) -> Response:
    """Send a cached answer. `key` is plain values that name all that the answer depends on."""
    # A key may list hundreds of auctions, and its digest takes no room worth counting.
    digest = sha256(repr(key).encode()).digest()
    return _sent(_answers.get(digest, lambda: _Answer.of(build())))


def tagged(response: Response) -> Response:
    """Send an answer with an ETag and compression, without caching it. For cheap answers."""
    return _sent(_Answer.of(response))


def _sent(answer: _Answer) -> Response:
    response = Response(answer.body, answer.status, answer.headers)
    response.headers["Cache-Control"] = _CACHE_CONTROL
    compresses = answer.is_gzipped and request.accept_encodings["gzip"] > 0
    # Two builds of zlib may compress one text differently, so only the text has a strong tag.
    response.set_etag(answer.tag, weak=compresses)
    if answer.is_gzipped:
        response.vary.add("Accept-Encoding")
    if compresses:
        response.content_encoding = "gzip"
    elif answer.is_gzipped:
        response.response, response.content_length = _inflated(answer.body), answer.length
    if answer.status == HTTPStatus.OK:
        response.make_conditional(
            request, accept_ranges=not compresses, complete_length=answer.length
        )
    return response


def _inflated(body: bytes) -> Iterator[bytes]:
    with gzip.open(io.BytesIO(body)) as text:
        while chunk := text.read(_CHUNK_BYTES):
            yield chunk
