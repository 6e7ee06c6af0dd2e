"""Mounts the API, its documentation and the health check."""

from http import HTTPStatus
from importlib.resources import files

from flask import Blueprint, Response, jsonify, request

from app import gateway
from app.api import (
    accounts,
    approvals,
    arrears,
    auctions,
    audit,
    balance_groups,
    bank,
    bid_rules,
    bidding,
    billing,
    books,
    borders,
    bundles,
    capacity,
    complaints,
    credit,
    curtailment,
    deposits,
    downloads,
    drafts,
    entsoe,
    events,
    issuers,
    jao,
    leaving,
    market,
    messages,
    monthly_statements,
    moving_in,
    nominations,
    notice_board,
    operations,
    paper,
    papers,
    participants,
    payments,
    prices,
    publishing,
    regulator,
    remuneration,
    returns,
    rights,
    running,
    tax,
    transfers,
)
from app.api.reference import Reference
from app.api.shapes import ProblemSchema
from app.domain.access import ANONYMOUS
from app.domain.errors import Refusal
from app.front.lanes import RouteLane
from app.gateway import API_ROOT
from app.usecases.operations import require_writable

# In the order of the documentation. The modules on one line share a tag.
_SUBJECTS = (
    *(auctions, prices, running, publishing, operations),
    *(bidding, bundles, drafts, bid_rules, paper),
    *(rights, transfers, notice_board, returns),
    nominations,
    balance_groups,
    curtailment,
    remuneration,
    *(billing, monthly_statements, issuers, books, tax),
    *(payments, bank, arrears),
    *(participants, leaving, deposits, credit),
    papers,
    *(messages, complaints),
    events,
    *(borders, market, capacity),
    moving_in,
    regulator,
    *(downloads, entsoe),
    *(accounts, approvals, audit),
)
OPERATIONS = [operation for subject in _SUBJECTS for operation in subject.routes.operations]
_REFERENCE = Reference(OPERATIONS)
_MOST_FAULTS = 1000


def blueprint() -> Blueprint:
    api = Blueprint(
        "api",
        __name__,
        template_folder="templates",
        static_folder=str(files("flask_swagger_ui") / "dist"),
        static_url_path=f"{API_ROOT}/docs/assets",
    )
    for operation in OPERATIONS:
        name, view = operation.handler.__name__, gateway.View(operation.serve, operation.lane)
        api.add_url_rule(API_ROOT + operation.path, name, view, methods=[operation.method])
    api.add_url_rule(f"{API_ROOT}/openapi.json", "openapi", _REFERENCE.document)
    api.add_url_rule(f"{API_ROOT}/docs", "docs", _REFERENCE.page, strict_slashes=False)
    api.add_url_rule("/healthz", "health", gateway.View(health, RouteLane.PROBES))
    api.register_blueprint(jao.blueprint)
    return api


def health() -> Response:
    require_writable(gateway.call_by(ANONYMOUS))
    return jsonify(status="ok")


def serves_request() -> bool:
    return request.path.startswith(("/api/", "/OWSMP/")) or request.path in ("/healthz", "/metrics")


def problem(status: int, refusal: Refusal) -> Response:
    body = {
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": refusal.code,
        "detail": refusal.detail_for(request.method),
        **({"errors": refusal.faults[:_MOST_FAULTS]} if refusal.faults else {}),
    }
    response = jsonify(ProblemSchema().dump(body))
    response.status_code, response.mimetype = status, "application/problem+json"
    if status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
