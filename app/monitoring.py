"""Request ids, log lines as JSON, and Prometheus metrics."""

import json
import logging
import re
import secrets
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

from flask import Flask, Response, g, has_request_context, request
from prometheus_client import CollectorRegistry, Gauge, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from app import gateway
from app.db.turns import LockUse
from app.domain.access import ANONYMOUS
from app.domain.gaps import Cause
from app.front.lanes import RouteLane
from app.front.protocol import Status
from app.front.refusals import Refusal
from app.usecases import operations
from app.usecases.frame import Call, Service, real_time

log = logging.getLogger("tieline.requests")
_REGISTRY = "tieline.metrics"
_BUCKETS = (0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_GAUGES = {
    "overdue_auctions": "Auctions whose timed step is more than a minute late",
    "failed_auctions": "Auctions whose last timed step failed",
    "held_auctions": "Auctions that wait for the office after their gate",
    "seconds_since_tick": "Seconds since any process did timed work",
    "nodes": "Running servers that share the database",
    "lost_nodes": "Servers that have stopped reporting, for which every gate is held",
    "sheets_behind_seconds": "Time since the moment up to which all nodes have answered all sheets",
    "differing_rulebooks": "Rulebook files that are not the same on all nodes",
    "applications_waiting": "Applications that the office has not answered",
    "mail_waiting": "Messages in the outbox",
    "mail_refused_addresses": "Addresses whose refused mail waits for the office",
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


def log_as_json() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    logging.getLogger("alembic").setLevel(logging.WARNING)


class _Health(Collector):
    def collect(self) -> Iterator[Metric]:
        service = gateway.service()
        for name, value in operations.health(Call(service, ANONYMOUS))._asdict().items():
            yield GaugeMetricFamily(f"tieline_{name}", _GAUGES[name], value)
        gaps = CounterMetricFamily(
            "tieline_gate_gaps", "Times that a sheet may have been turned away", labels=["cause"]
        )
        for cause in Cause:
            gaps.add_metric([cause.value], service.node.counts[cause])
        yield gaps


class _Front(Collector):
    def __init__(self, ask: Callable[[], Status]) -> None:
        self._ask = ask

    def collect(self) -> Iterator[Metric]:
        status = self._ask()
        yield GaugeMetricFamily("tieline_connections", "Open connections", status.connections)
        in_hand = GaugeMetricFamily(
            "tieline_requests_in_hand", "Requests that are queued or running", labels=["lane"]
        )
        refused = CounterMetricFamily(
            "tieline_requests_refused", "Requests that were not let in", labels=["lane", "code"]
        )
        for lane in RouteLane:
            in_hand.add_metric([lane.value], status.in_hand.get(lane, 0))
            for why in (Refusal.OVER_LIMIT, Refusal.BUSY):
                refused.add_metric([lane.value, why.value], status.refused.get((lane, why), 0))
        yield from (in_hand, refused)


def watch_front(flask: Flask, ask: Callable[[], Status]) -> None:
    flask.extensions[_REGISTRY].register(_Front(ask))


def _lock_observer(registry: CollectorRegistry) -> Callable[[LockUse], None]:
    def histogram(name: str, what: str) -> Histogram:
        return Histogram(f"tieline_lock_{name}_seconds", what, registry=registry, buckets=_BUCKETS)

    waits = histogram("wait", "Time that a write waited for the lock")
    holds = histogram("hold", "Time that a write held the lock")
    longest = 0.0
    Gauge(
        "tieline_lock_longest_hold_seconds", "The longest hold since the start", registry=registry
    ).set_function(lambda: longest)

    def observe(use: LockUse) -> None:
        nonlocal longest
        waits.observe(use.waited_seconds)
        holds.observe(use.held_seconds)
        longest = max(longest, use.held_seconds)

    return observe


def install(flask: Flask, service: Service) -> None:
    registry = flask.extensions[_REGISTRY] = CollectorRegistry()
    service.database.lock_observers.append(_lock_observer(registry))
    registry.register(_Health())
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

    def metrics() -> Response:
        return Response(generate_latest(registry), content_type="text/plain; version=0.0.4")

    flask.add_url_rule("/metrics", "metrics", gateway.View(metrics, RouteLane.PROBES))
