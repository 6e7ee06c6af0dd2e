"""The OpenAPI document, derived from the operations."""

import inspect
import re
from collections.abc import Iterable
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin

from app.api.routes import Operation
from app.api.shapes import ProblemSchema
from app.domain.access import Permission
from app.formats.requests.accounts import Formatted, Paged
from app.gateway import API_ROOT

_PLACEHOLDER = re.compile(r"<(?:(\w+):)?(\w+)>")
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_INTRODUCTION = (
    "Money and prices are decimal strings, MW are integers, and times are ISO 8601 with an offset. "
    "A write that is repeated with the same `Idempotency-Key` gets its first answer again."
)


def document(operations: Iterable[Operation]) -> dict[str, Any]:
    spec = APISpec(
        "Tieline",
        "1",
        "3.1.0",
        plugins=[MarshmallowPlugin(schema_name_resolver=lambda _: None)],  # type: ignore[arg-type,return-value]
        info={"description": _INTRODUCTION},
    )
    spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
    spec.components.response("Problem", {"description": "A refusal", "content": _problem()})
    for operation in operations:
        path = API_ROOT + _PLACEHOLDER.sub(r"{\2}", operation.path)
        spec.path(path, operations={operation.method.lower(): _described(operation)})
    return spec.to_dict()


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
        "responses": {
            str(operation.status.value): _answer(operation),
            "default": _refusal(operation),
        },
    }
    if operation.has_etag:
        described["responses"]["304"] = {"description": "The ETag in If-None-Match still holds"}
    if operation.body:
        schema = operation.body(partial=operation.method == "PATCH")
        described["requestBody"] = {"content": {"application/json": {"schema": schema}}}
    elif operation.upload:
        content = {"application/octet-stream": _BINARY}
        if operation.upload().fields:
            content = {"application/json": {"schema": operation.upload}, **content}  # type: ignore[dict-item]
        described["requestBody"] = {"required": True, "content": content}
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


def _problem() -> dict[str, Any]:
    return {"application/problem+json": {"schema": ProblemSchema}}


def _refusal(operation: Operation) -> dict[str, Any] | str:
    if operation.refuses_in_media:
        return {"description": "A refusal", "content": {operation.media: _BINARY, **_problem()}}
    return "Problem"


def _answer(operation: Operation) -> dict[str, Any]:
    content: dict[str, Any] = {operation.media: _BINARY} if operation.media else {}
    if operation.report:
        content = {"text/csv": _BINARY, _XLSX: _BINARY}
    if operation.page or operation.report:
        items = {"type": "array", "items": operation.page or {"type": "object"}}
        properties = {"items": items, "next": {"type": ["string", "null"]}}
        content["application/json"] = {"schema": {"type": "object", "properties": properties}}
    elif operation.returns:
        content["application/json"] = {"schema": operation.returns}
    return {"description": operation.status.phrase, **({"content": content} if content else {})}
