"""Request ids, log lines as JSON, and Prometheus metrics."""

import json
import logging
import re
import secrets
from collections.abc import Iterator
from datetime import UTC, datetime

from flask import Flask, Response, g, has_request_context, request
from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from app.domain.access import ANONYMOUS
from app.usecases import operations
from app.usecases.frame import Call, Service, real_time

log = logging.getLogger("tieline.requests")
_GAUGES = {
    "overdue_auctions": "Auctions whose timed step is more than a minute late",
    "failed_auctions": "Auctions whose last timed step failed",
    "held_auctions": "Auctions that wait for the office after their gate",
    "seconds_since_tick": "Seconds since any process did timed work",
    "mail_waiting": "Messages in the outbox",
    "nav_waiting": "Documents on their way to NAV",
    "nav_rejected": "Documents that NAV has rejected",
}


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(),
            "level": record.levelname,
            "message": record.getMessage(),
            **({"request_id": g.get("request_id")} if has_request_context() else {}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line)


class _Health(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[GaugeMetricFamily]:
        for name, value in operations.health(Call(self._service, ANONYMOUS))._asdict().items():
            yield GaugeMetricFamily(f"tieline_{name}", _GAUGES[name], value)


def install(flask: Flask, service: Service) -> None:
    registry = CollectorRegistry()
    registry.register(_Health(service))
    labels = ("method", "route", "status")
    durations = Histogram("tieline_request_seconds", "Time to answer", labels, registry=registry)

    @flask.before_request
    def identify() -> None:
        given = request.headers.get("X-Request-Id", "")
        g.request_id = (
            given if re.fullmatch(r"[\w-]{1,64}", given, re.ASCII) else secrets.token_hex(8)
        )

    @flask.after_request
    def record(response: Response) -> Response:
        # The route's pattern, since a path or a query can hold a secret.
        known = request.url_rule
        facts = (request.method, known.rule) if known else ("other", "unknown")
        fields = dict(zip(labels, (*facts, response.status_code), strict=True))
        seconds = (real_time() - g.get("arrived_at", real_time())).total_seconds()
        durations.labels(**fields).observe(seconds)
        log.info("request", extra={"fields": {**fields, "seconds": seconds}})
        response.headers["X-Request-Id"] = g.setdefault("request_id", secrets.token_hex(8))
        return response

    @flask.get("/metrics")
    def metrics() -> Response:
        return Response(generate_latest(registry), content_type="text/plain; version=0.0.4")
