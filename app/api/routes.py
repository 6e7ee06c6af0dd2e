"""Declares an operation once: its route, its use case, its schemas and its documentation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from http import HTTPStatus
from typing import Any, TypeVar, cast
from urllib.parse import quote, urlencode

from flask import Response, jsonify, make_response, request
from marshmallow import Schema
from werkzeug.datastructures import FileStorage

from app import caching, gateway
from app.api.shapes import AwaitedApprovalSchema
from app.domain.access import ANONYMOUS, Actor, Permission
from app.domain.approvals import AwaitsApproval
from app.domain.errors import Invalid, Unauthenticated, quoted
from app.domain.text import Text
from app.formats.documents import load_json
from app.formats.reports import WRITERS, as_items
from app.formats.requests.accounts import Formatted, Paged
from app.formats.requests.base import Request
from app.formats.uploads import Upload
from app.front.lanes import RouteLane
from app.usecases import accounts
from app.usecases.frame import Call, Page, UseCase

Handler = Callable[..., object]
H = TypeVar("H", bound=Handler)


@dataclass(frozen=True)
class Operation:
    """The handler gets the call, then path, query and body values as keyword arguments.

    `use_case` is the one that the handler calls first. Its permission is the operation's.
    `upload` documents a body that may be JSON or a file, and that the handler reads itself.
    `page` is the schema of a list's items; a handler that is `paged` also gets `paging`.
    `media` is the type of an answer that the handler builds itself.
    It `refuses_in_media` if some of its refusals have that type too.
    `report` lists the kinds of row that the handler's report can have. It is served as JSON, CSV
    or XLSX, in the downloads' lane unless it names another.
    A `tagged` answer is the same for every caller, and gets an ETag and compression.
    So does one with an `edition`, which is also built only once. That use case takes the path's
    values, refuses what is not published, and names all else that the answer depends on.
    """

    method: str
    path: str
    tag: str
    use_case: UseCase[..., Any]
    handler: Handler
    query: type[Request] | None = None
    body: type[Request] | None = None
    upload: type[Schema] | None = None
    returns: type[Schema] | None = None
    page: type[Schema] | None = None
    paged: bool = True
    media: str | None = None
    refuses_in_media: bool = False
    report: Sequence[type[Schema]] = ()
    created: bool = False
    tagged: bool = False
    edition: UseCase[..., str] | None = None
    lane: RouteLane = RouteLane.ORDINARY

    @property
    def permission(self) -> Permission:
        return self.use_case.permission

    @property
    def has_etag(self) -> bool:
        return self.tagged or self.edition is not None

    @property
    def status(self) -> HTTPStatus:
        if self.created:
            return HTTPStatus.CREATED
        has_content = self.returns or self.page or self.media or self.report
        return HTTPStatus.OK if has_content else HTTPStatus.NO_CONTENT

    def serve(self, **in_path: Any) -> Response:
        actor = _caller()
        # The use case checks this too. Here it keeps a stranger's input from being validated.
        actor.require(self.permission)
        key = None if self.method == "GET" else request.headers.get("Idempotency-Key")
        upload = _upload() if self.upload else None
        content = upload.data if upload else gateway.within_limit(request.get_data())
        arguments = in_path | self._query() | self._body(content)
        if upload:
            arguments["upload"] = upload
        if "password" in arguments:
            # The content's hash is stored with the key, and would be a weak hash of the password.
            content = repr(sorted({**arguments, "password": ""}.items())).encode()
        if self.page and self.paged:
            arguments["paging"] = gateway.paging()
        if not self.has_etag:
            return self._answer(gateway.call_by(actor, key, content), arguments)
        # A shared answer is built as an anonymous caller, so that it holds nothing private.
        call = gateway.call_by(ANONYMOUS)
        build = partial(self._answer, call, arguments)
        if self.edition is None:
            return caching.tagged(build())
        edition = self.edition(call, **in_path)
        return caching.built_once((self.path, arguments, self._format(), edition), build)

    def _answer(self, call: Call, arguments: dict[str, Any]) -> Response:
        try:
            answer = self.handler(call, **arguments)
        except AwaitsApproval as awaited:
            return make_response(AwaitedApprovalSchema().dump(awaited), HTTPStatus.ACCEPTED)
        if isinstance(answer, Response):
            return answer
        response = self._response(answer)
        response.status_code = self.status
        return response

    def _query(self) -> dict[str, Any]:
        schema = _shared(self.query or Request)
        known = [*schema.inputs(), *(Paged().inputs() if self.page else ())]
        if self.report:
            known += Formatted().inputs()
        # A misspelt filter, or a misspelt dry_run, must not pass for one that was left out.
        if unknown := sorted(request.args.keys() - known):
            raise _unknown_parameter(unknown[0], known)
        return dict(schema.read_typed(request.args.to_dict(flat=False)))

    def _body(self, content: bytes) -> dict[str, Any]:
        if self.body is None:
            return {}
        schema = self.body(partial=self.method == "PATCH")
        return dict(schema.read(load_json(content) if content.strip() else {}))

    def _format(self) -> str | None:
        asked = _shared(Formatted).read_typed(request.args.to_dict(flat=False))
        return cast(str | None, asked["format"])

    def _response(self, answer: Any) -> Response:
        if self.report:
            if (kind := self._format()) and kind in WRITERS:
                return gateway.report_file(answer, kind)
            return gateway.long_json(as_items(answer), "items", next=None)
        if self.page:
            page = answer if isinstance(answer, Page) else Page(answer)
            return jsonify(items=self.page(many=True).dump(page.items), next=_next_url(page))
        return jsonify(_shared(self.returns).dump(answer)) if self.returns else Response()


@cache
def _shared(schema: type[Any]) -> Any:
    """One instance of a schema for all requests, since making one costs more than using it."""
    return schema()


class Routes:
    """The operations of one module. The documentation groups them by `tag`."""

    def __init__(self, tag: str) -> None:
        self.tag = tag
        self.operations: list[Operation] = []
        self.get, self.post, self.put, self.patch, self.delete = (
            partial(self._add, method) for method in ("GET", "POST", "PUT", "PATCH", "DELETE")
        )

    def _add(
        self, method: str, path: str, use_case: UseCase[..., Any], **options: Any
    ) -> Callable[[H], H]:
        if options.get("report"):
            options.setdefault("lane", RouteLane.DOWNLOADS)

        def register(handler: H) -> H:
            self.operations.append(Operation(method, path, self.tag, use_case, handler, **options))
            return handler

        return register


def _unknown_parameter(name: str, known: Sequence[str]) -> Invalid:
    problem = Text("{name} is no query parameter here.", name=quoted(name))
    remedy = Text("This route takes none.")
    if known:
        remedy = Text("Use {known}.", known=", ".join(known))
    return Invalid.at("query", "unknown_field", Text.joined([problem, remedy]))


def _caller() -> Actor:
    header = request.headers.get("Authorization")
    if header is None:
        return ANONYMOUS
    scheme, _, token = header.strip().partition(" ")
    if scheme.lower() != "bearer":
        raise Unauthenticated("bad_token", Text("Send the header as Authorization: Bearer TOKEN."))
    return accounts.actor_of_token(gateway.call_by(ANONYMOUS), token.strip())


def _upload() -> Upload:
    """The body, or its one attached file. JSON counts as such under any content type."""
    data = request.get_data()
    if request.mimetype == "multipart/form-data":
        files: list[FileStorage] = [f for _, f in request.files.items(multi=True)]
        if len(files) != 1:
            raise Invalid.at(
                "file", "missing_value", Text("Attach one file, not {count}.", count=len(files))
            )
        data = files[0].read()
    is_json = request.is_json or data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return Upload(gateway.within_limit(data), "json" if is_json else "file")


def _next_url(page: Page[Any]) -> str | None:
    return url_with(page=page.number + 1) if page.has_next else None


def url_with(**changes: int) -> str:
    """This request's whole URL, with some of its query changed."""
    query = request.args.to_dict(flat=False) | {key: [str(n)] for key, n in changes.items()}
    settings = gateway.service().settings
    # Behind a proxy, the request's own scheme and host may be those of the inner network.
    base = (
        settings.public_url + quote(request.path)
        if settings.public_url_is_set
        else request.base_url
    )
    return f"{base}?{urlencode(query, doseq=True)}"
