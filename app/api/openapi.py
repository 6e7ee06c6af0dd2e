"""The OpenAPI document, derived from the operations."""

import inspect
import re
from collections.abc import Iterable
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin

from app.api import schema_names
from app.api.routes import Operation
from app.api.shapes import AwaitedApprovalSchema, ProblemSchema
from app.domain.access import Permission
from app.formats.reports import XLSX_MEDIA
from app.formats.requests.accounts import Formatted, Paged
from app.gateway import API_ROOT
from app.usecases.frame import Guarded

_PLACEHOLDER = re.compile(r"<(?:(\w+):)?(\w+)>")
_JSON, _BYTES = "application/json", "application/octet-stream"
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_PROBLEM = {"application/problem+json": {"schema": ProblemSchema}}
_REFUSALS_OF_CONTENT = ("403", "404", "409", "413", "422")
_INTRODUCTION = (
    "Money and prices are decimal strings, MW are integers, and times are ISO 8601 with an offset. "
    "A write that is repeated with the same `Idempotency-Key` gets its first answer again."
)


def document(operations: Iterable[Operation]) -> dict[str, Any]:
    """Generators of clients take the first media type that they know, so its order matters."""
    plugin = MarshmallowPlugin(schema_name_resolver=schema_names.name_of)
    spec = APISpec("Tieline", "1", "3.1.0", plugins=[plugin], info={"description": _INTRODUCTION})
    spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
    spec.components.response("Problem", {"description": "A refusal", "content": _PROBLEM})
    for operation in operations:
        path = API_ROOT + _PLACEHOLDER.sub(r"{\2}", operation.path)
        spec.path(path, operations={operation.method.lower(): _described(operation)})
    return schema_names.with_shared_parts_named(spec.to_dict())


def _described(operation: Operation) -> dict[str, Any]:
    summary, _, more = inspect.cleandoc(operation.handler.__doc__ or "").partition("\n\n")
    public = operation.permission is Permission.PUBLIC
    described: dict[str, Any] = {
        "operationId": operation.handler.__name__,
        "tags": [operation.tag],
        "summary": summary,
        "description": f"{more}\n\nFor {operation.permission.value}.".strip(),
        "security": [{"token": []}, *([{}] if public else [])],
        "parameters": _parameters(operation),
        "responses": _responses(operation),
    }
    if operation.body:
        schema = operation.body(partial=operation.method == "PATCH")
        needs_a_field = not schema.partial and any(f.required for f in schema.fields.values())
        described["requestBody"] = {
            "required": needs_a_field,
            "content": {_JSON: {"schema": schema}},
        }
    elif operation.upload:
        as_json = {_JSON: {"schema": operation.upload}} if operation.upload().fields else {}
        described["requestBody"] = {"required": True, "content": {**as_json, _BYTES: _BINARY}}
    return described


def _parameters(operation: Operation) -> list[dict[str, Any]]:
    parameters: list[dict[str, Any]] = [
        {"in": "path", "name": name, "schema": {"type": "integer" if kind == "id" else "string"}}
        for kind, name in _PLACEHOLDER.findall(operation.path)
    ]
    queries = (
        operation.query,
        Paged if operation.page and operation.paged else None,
        Formatted if operation.report else None,
    )
    parameters += [{"in": "query", "schema": schema} for schema in queries if schema]
    if operation.method != "GET":
        parameters.append({"in": "header", "name": "Idempotency-Key", "schema": {"type": "string"}})
    if operation.has_etag:
        parameters.append({"in": "header", "name": "If-None-Match", "schema": {"type": "string"}})
    return parameters


def _responses(operation: Operation) -> dict[str, Any]:
    success: dict[str, Any] = {"description": operation.status.phrase}
    if content := _content(operation):
        success["content"] = content
    responses: dict[str, Any] = {str(operation.status.value): success}
    if isinstance(operation.use_case, Guarded):
        awaited = {_JSON: {"schema": AwaitedApprovalSchema}}
        responses["202"] = {"description": "It needs a second person", "content": awaited}
    if operation.has_etag:
        responses["304"] = {"description": "The ETag in If-None-Match still holds"}
    if operation.media and operation.refuses_in_media:
        for status in _REFUSALS_OF_CONTENT:
            content = {**_file(operation.media), **_PROBLEM}
            responses[status] = {"description": "A refusal", "content": content}
    return responses | {"default": "Problem"}


def _file(media: str) -> dict[str, Any]:
    """List a file as plain bytes too, or generated clients would read PDF and XML as JSON."""
    if media.startswith("text/"):
        return {media: {"schema": {"type": "string"}}}
    return dict.fromkeys([media, _BYTES], _BINARY)


def _content(operation: Operation) -> dict[str, Any]:
    content: dict[str, Any] = {}
    if items := operation.report or ([operation.page] if operation.page else ()):
        content[_JSON] = {"schema": schema_names.page_of(items, operation.handler.__name__)}
    elif operation.returns:
        content[_JSON] = {"schema": operation.returns}
    if operation.report:
        content |= {**_file("text/csv"), XLSX_MEDIA: _BINARY}
    return content | (_file(operation.media) if operation.media else {})
