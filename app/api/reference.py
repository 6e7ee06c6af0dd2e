"""The API's reference page and its OpenAPI document, whole or for one role."""

import json
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from flask import Response, render_template, request

from app.api import openapi
from app.api.routes import Operation
from app.domain.access import ANONYMOUS, Permission, Role, permissions_of
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.values import Choice


class _Reader(NamedTuple):
    title: str
    permissions: frozenset[Permission]


_VIEWER = permissions_of(Role.VIEWER, is_staff=False)
_COMPANY_ADMIN = permissions_of(Role.VIEWER, is_staff=False, manages=True)
_READERS = {
    "trader": _Reader("Traders", permissions_of(Role.TRADER, is_staff=False)),
    "nominator": _Reader("Nominators", permissions_of(Role.NOMINATOR, is_staff=False)),
    "viewer": _Reader("Viewers", _VIEWER),
    "company_admin": _Reader("A company's admin", _COMPANY_ADMIN),
    "company_finance": _Reader("A company's finance", permissions_of(Role.FINANCE, is_staff=False)),
    "office": _Reader("The auction office", permissions_of(Role.OFFICE, is_staff=True)),
    "finance": _Reader("The office's finance", permissions_of(Role.FINANCE, is_staff=True)),
    "auditor": _Reader("Auditors", permissions_of(Role.AUDITOR, is_staff=True)),
    "admin": _Reader("Admins", permissions_of(Role.ADMIN, is_staff=True)),
    "public": _Reader("Without a token", ANONYMOUS.permissions),
}


class _ForRole(Request):
    role = Choice(Text("Role"), _READERS, optional=True)


def _asked_role() -> str | None:
    role: str | None = _ForRole().read_typed(request.args.to_dict(flat=False))["role"]
    return role


class Reference:
    def __init__(self, operations: Sequence[Operation]) -> None:
        self._operations = operations
        self._written = cache(self._write)

    def _write(self, role: str | None) -> str:
        granted = _READERS[role].permissions if role else Permission
        # Flask's own JSON would sort the keys, and with them the media types.
        return json.dumps(openapi.document(o for o in self._operations if o.permission in granted))

    def document(self) -> Response:
        return Response(self._written(_asked_role()), mimetype="application/json")

    def page(self) -> Response:
        role = _asked_role() or "trader"
        response = Response(render_template("api_docs.html", readers=_READERS, role=role))
        # Swagger UI styles its elements inline.
        policy = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'"
        response.headers["Content-Security-Policy"] = policy
        return response
