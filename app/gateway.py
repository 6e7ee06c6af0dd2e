"""What the portal and the API share: the stamp, the limits, and the call that a request makes."""

import io
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from hashlib import sha256
from http import HTTPStatus
from typing import Any, cast

from flask import Flask, Response, current_app, g, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound as NoRoute
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.routing import BaseConverter

from app.domain import errors
from app.domain.access import Actor
from app.domain.gaps import Cause, Gap
from app.domain.text import Text
from app.formats.reports import WRITERS, Report
from app.formats.requests.accounts import Paged
from app.formats.tables.cells import MAX_FILE_BYTES
from app.front.callers import source_of
from app.front.lanes import Route, RouteLane
from app.front.protocol import ARRIVED_AT
from app.usecases.frame import Call, Lane, Paging, Retry, Service, real_time

API_ROOT = "/api/v1"
# Room for a file of the largest size, once a form has encoded it.
MAX_BODY_BYTES = MAX_FILE_BYTES * 3 // 2
# Work that needs much memory takes turns. Its queue is short, so that under another server
# threads stay free for sheets.
_heavy, _MOST_HEAVY = Lane(), 64
# A large sheet has a gate to meet too, but must not hold up the small ones.
_large_sheets, _LARGE_BODY_BYTES = Lane(), 256 * 1024
_json = json.JSONEncoder(separators=(",", ":")).encode
_STATUSES = {
    errors.Unauthenticated: HTTPStatus.UNAUTHORIZED,
    errors.Forbidden: HTTPStatus.FORBIDDEN,
    errors.NotFound: HTTPStatus.NOT_FOUND,
    errors.Conflict: HTTPStatus.CONFLICT,
    errors.TooLarge: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    errors.Invalid: HTTPStatus.UNPROCESSABLE_ENTITY,
    errors.TooMany: HTTPStatus.TOO_MANY_REQUESTS,
    errors.Unavailable: HTTPStatus.SERVICE_UNAVAILABLE,
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class View:
    """A route's view function with its lane. The doors register these with Flask."""

    serve: Callable[..., ResponseReturnValue]
    lane: RouteLane

    def __call__(self, **arguments: Any) -> ResponseReturnValue:
        return self.serve(**arguments)


class _RowId(BaseConverter):
    """A row's id in a URL, small enough for an integer column of either database."""

    regex = "[0-9]{1,9}"

    def to_python(self, value: str) -> int:
        return int(value)


def install(flask: Flask, service: Service) -> None:
    """Call this before adding any other hook, so that a request is stamped first."""
    flask.extensions["tieline"] = service
    flask.config.update(
        MAX_CONTENT_LENGTH=MAX_BODY_BYTES, MAX_FORM_MEMORY_SIZE=MAX_BODY_BYTES, MAX_FORM_PARTS=5000
    )
    flask.url_map.converters["id"] = _RowId
    flask.before_request(_stamp)
    flask.after_request(_add_headers)
    flask.teardown_request(_give_up_turn)


def routes_of(flask: Flask) -> list[Route]:
    """Each route with its lane, for the server."""
    return [
        Route(rule.rule, frozenset(rule.methods or ()), _lane_of(flask, rule.endpoint))
        for rule in flask.url_map.iter_rules()
    ]


def _lane_of(flask: Flask, endpoint: str | None) -> RouteLane:
    view = flask.view_functions.get(endpoint or "")
    return view.lane if isinstance(view, View) else RouteLane.ORDINARY


def _stamp() -> None:
    """Note when the request arrived, unless the front has, and wait for a turn in its lane."""
    try:
        request.get_data()
    except RequestEntityTooLarge:
        raise _too_large() from None
    finally:
        g.arrived_at = request.environ.get(ARRIVED_AT) or real_time()
    if "\0" in request.path:
        raise NoRoute
    is_large = len(request.get_data()) > _LARGE_BODY_BYTES
    if _brings_a_sheet():
        (_large_sheets if is_large else service().sheets).enter()
    elif is_large and request.method not in ("GET", "HEAD"):
        take_turn()


def _brings_a_sheet() -> bool:
    return _lane_of(current_app, request.endpoint).taken_by(request.method) is RouteLane.SHEETS


def take_turn() -> None:
    """Call this before work that needs much memory. The turn lasts until the answer is made."""
    if _heavy.occupants >= _MOST_HEAVY:
        raise errors.Unavailable("busy", Text("The server is busy. Try again shortly."))
    _heavy.enter()


def leave_the_sheets_lane() -> None:
    """Call this before work that binds nothing, so that it delays no sheet that does."""
    service().sheets.leave()


def _give_up_turn(_: BaseException | None) -> None:
    for lane in (service().sheets, _large_sheets, _heavy):
        lane.leave()


def _add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if response.status_code == HTTPStatus.SERVICE_UNAVAILABLE:
        response.headers["Retry-After"] = "2"
    if response.status_code >= HTTPStatus.INTERNAL_SERVER_ERROR and _brings_a_sheet():
        service().node.note(Gap.at(Cause.FAILURE, g.arrived_at))
    return response


def _too_large() -> errors.TooLarge:
    return errors.TooLarge(
        "too_large",
        Text("Send at most {megabytes} MB.", megabytes=MAX_FILE_BYTES // 2**20),
    )


def within_limit(data: bytes) -> bytes:
    if len(data) > MAX_FILE_BYTES:
        raise _too_large()
    return data


def status_of(refusal: errors.Refusal) -> int:
    return int(_STATUSES[type(refusal)])


def service() -> Service:
    return cast(Service, current_app.extensions["tieline"])


def call_by(actor: Actor, key: str | None = None, content: bytes = b"") -> Call:
    """The request's call. With an idempotency key, repeating the request changes nothing."""
    retry = None
    if key is not None:
        if not re.fullmatch(r"[ -~]{1,255}", key):
            message = Text("Use 1 to 255 printable ASCII characters, such as a UUID.")
            raise errors.Invalid.at("Idempotency-Key", "bad_value", message)
        target = f"{request.method} {request.full_path}\n".encode(errors="replace")
        retry = Retry(key, sha256(target + content).hexdigest())
    return Call(service(), actor, g.get("arrived_at") or real_time(), retry)


def source() -> str:
    """Where the request comes from, for the limits on logins and applications."""
    try:
        return source_of(request.remote_addr or "")
    except ValueError:
        return "unknown"


def paging(limit: int = 100) -> Paging:
    asked = Paged().read_typed(request.args.to_dict(flat=False))
    return Paging(asked["page"] or 1, asked["limit"] or limit, asked["sort"])


def long_json(items: Iterable[object], name: str | None = None, /, **others: object) -> Response:
    """A JSON list, or an object with that list under `name`. Items are encoded one at a time."""
    before = after = ""
    if name is not None:
        before, after = _json({**others, name: []}).removesuffix("[]}"), "}"
    body = io.BytesIO()
    body.write(f"{before}[".encode())
    for index, item in enumerate(items):
        body.write(f"{',' if index else ''}{_json(item)}".encode())
    body.write(f"]{after}\n".encode())
    return Response(body.getvalue(), mimetype="application/json")


def download(data: bytes, name: str) -> Response:
    """A file to save, typed by its name's ending. It ignores ranges, since it may be cached."""
    response = send_file(io.BytesIO(), download_name=name, as_attachment=True, conditional=False)
    # As a file, the data would be copied, read in pieces and joined again.
    response.direct_passthrough = False
    response.set_data(data)
    response.headers["Cache-Control"] = _HEADERS["Cache-Control"]
    return response


def report_file(report: Report, kind: str) -> Response:
    return download(WRITERS[kind](report), f"{report.name}.{kind}")
