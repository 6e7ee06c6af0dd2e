"""Wires the portal and the API into one WSGI application."""

import logging
from http import HTTPStatus

from flask import Flask, make_response
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException
from werkzeug.middleware.proxy_fix import ProxyFix

from app import gateway, monitoring, other_servers
from app.api import door as api
from app.domain.access import ANONYMOUS
from app.domain.errors import Refusal
from app.domain.text import Text
from app.usecases import operations
from app.usecases.frame import Call, Service, Settings
from app.web import door as web

log = logging.getLogger(__name__)
# Werkzeug's own descriptions exist only in English.
_ROUTING_FAILURES: dict[int, Text] = {
    HTTPStatus.NOT_FOUND: Text("There is nothing at this address. Check its spelling."),
    HTTPStatus.METHOD_NOT_ALLOWED: Text("This address does not take that method."),
}


def from_environment() -> Flask:
    service = Service(Settings.from_environment())
    operations.require_ready(service)
    flask = build(service)
    other_servers.install(flask, service)
    return flask


def build(service: Service) -> Flask:
    flask = Flask("app.web")
    flask.json.sort_keys = False  # type: ignore[attr-defined]
    gateway.install(flask, service)
    monitoring.install(flask, service)
    if proxies := service.settings.proxies:
        flask.wsgi_app = ProxyFix(flask.wsgi_app, x_for=proxies, x_proto=proxies)  # type: ignore[method-assign]
    flask.register_blueprint(api.blueprint())
    secret = operations.about(Call(service, ANONYMOUS)).secret
    web.mount(flask, secret, https=service.settings.public_url.startswith("https:"))
    flask.register_error_handler(Exception, _answer_error)
    return flask


def _answer_error(error: Exception) -> ResponseReturnValue:
    status, refusal = _as_refusal(error)
    door = api.problem if api.serves_request() else web.error_page
    response = make_response(door(status, refusal))
    if allowed := getattr(error, "valid_methods", None):
        response.headers["Allow"] = ", ".join(allowed)
    return response


def _as_refusal(error: Exception) -> tuple[int, Refusal]:
    if isinstance(error, Refusal):
        return gateway.status_of(error), error
    if isinstance(error, CSRFError):
        # Where every form fails, this shows the operator a proxy that changes the Host header.
        log.warning("A form was refused: %s", error.description)
        detail = Text(
            "This form is too old, and nothing was stored. Reload its page and send it again."
        )
        return HTTPStatus.BAD_REQUEST, Refusal("stale_form", detail)
    if isinstance(error, HTTPException) and error.code:
        detail = _ROUTING_FAILURES.get(error.code) or Text.verbatim(error.description or "")
        return error.code, Refusal(HTTPStatus(error.code).name.lower(), detail)
    log.error("A request failed", exc_info=error)
    detail = Text(
        "This failed on our side. Check whether it took effect, and tell the auction office."
    )
    return HTTPStatus.INTERNAL_SERVER_ERROR, Refusal("internal_error", detail)
