"""Holds the API's answers to its OpenAPI document."""

import re
from contextlib import suppress
from typing import NamedTuple

import jsonschema_rs
from werkzeug.exceptions import HTTPException

ROOT = "/api/v1"


class Operation(NamedTuple):
    """`name` is like `GET /auctions/{code}`, and `stated` is its part of the document."""

    name: str
    stated: dict

    @property
    def method(self):
        return self.name.split(" ")[0]

    @property
    def path(self):
        return self.name.split(" ")[1]

    def parameters(self, where):
        return {each["name"]: each for each in self.stated["parameters"] if each["in"] == where}

    @property
    def bodies(self):
        content = self.stated.get("requestBody", {}).get("content", {})
        return {media: each["schema"] for media, each in content.items()}


class Contract:
    def __init__(self, flask):
        self.document = flask.test_client().get(f"{ROOT}/openapi.json").json
        found = (
            Operation(f"{method.upper()} {path.removeprefix(ROOT)}", _inlined(each, self.document))
            for path, methods in self.document["paths"].items()
            for method, each in methods.items()
        )
        self.operations = {each.name: each for each in found}
        self._routes = flask.url_map.bind("localhost")
        self._validators = {}

    def operation_at(self, method, path):
        rule, _ = self._routes.match(path, method, return_rule=True)
        return self.operations.get(f"{method} {template_of(rule).removeprefix(ROOT)}")

    def check(self, response):
        """Holds the answer to any request of a test. Its address may be no operation's."""
        request = response.request
        with suppress(HTTPException):
            if operation := self.operation_at(request.method, request.path):
                found = self.breaches(operation, response)
                assert not found, f"{operation.name} departs from the document: {found[:3]}"

    def breaches(self, operation, response):
        """How an answer departs from the document: in status, media type, types or fields."""
        answers = operation.stated["responses"]
        status = str(response.status_code)
        status = "default" if status not in answers and response.status_code >= 400 else status
        if status not in answers:
            return [f"The status {status} is not documented."]
        content = answers[status].get("content", {})
        if not response.is_json:
            is_any_file = "application/octet-stream" in content
            fits = response.mimetype in content or is_any_file if response.data else not content
            return [] if fits else [f"{response.mimetype} is not documented for {status}."]
        if response.mimetype not in content:
            return [f"{response.mimetype} is not documented for {status}."]
        key = (operation.name, status, response.mimetype)
        if key not in self._validators:
            schema = _closed(content[response.mimetype]["schema"])
            self._validators[key] = jsonschema_rs.Draft202012Validator(
                schema, validate_formats=True
            )
        return [
            f"$.{'.'.join(map(str, error.instance_path))}: {error.message[:200]}"
            for error in self._validators[key].iter_errors(response.json)
        ]


def template_of(rule):
    """A route's path, with its placeholders as OpenAPI writes them."""
    return re.sub(r"<(?:[^:>]+:)?(\w+)>", r"{\1}", rule.rule)


def _inlined(part, document):
    if isinstance(part, list):
        return [_inlined(each, document) for each in part]
    if not isinstance(part, dict):
        return part
    if "$ref" in part:
        _, section, kind, name = part["$ref"].split("/")
        return _inlined(document[section][kind][name], document)
    return {key: _inlined(each, document) for key, each in part.items()}


def _closed(schema):
    """An object that lists its fields may have no others."""
    if isinstance(schema, list):
        return [_closed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    closed = {key: _closed(each) for key, each in schema.items() if key != "properties"}
    if "properties" in schema:
        closed["properties"] = {name: _closed(each) for name, each in schema["properties"].items()}
        closed["additionalProperties"] = schema.get("additionalProperties") or False
    return closed


_shared = []


def shared_contract(flask):
    """All applications have the same document, so a process reads it once."""
    if not _shared:
        _shared.append(Contract(flask))
    return _shared[0]
