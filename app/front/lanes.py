"""Which kind of work a request is, and how many threads each kind may use."""

import re
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

_READS = ("GET", "HEAD", "OPTIONS")


class RouteLane(Enum):
    """Where a route's requests wait for their turn, once they are stamped."""

    # Writes that must meet a gate. If the service turns one away, the gate is held.
    SHEETS = "sheets"
    # The health check and the metrics, which must answer whatever else is queued.
    PROBES = "probes"
    ORDINARY = "ordinary"
    # Writes that a stranger can ask for: logins, passwords and applications.
    PUBLIC_FORMS = "public_forms"
    # Large answers, which may take seconds to build.
    DOWNLOADS = "downloads"

    def taken_by(self, method: str) -> "RouteLane":
        """The lane for a method. Reading a form is ordinary work, even if sending it is not."""
        is_for_writes = self in (RouteLane.SHEETS, RouteLane.PUBLIC_FORMS)
        return RouteLane.ORDINARY if is_for_writes and method in _READS else self


class Width(NamedTuple):
    """How many of a lane's requests run at once: in all, and for one party."""

    threads: int
    per_party: int


WIDTHS = {
    # Sheets are read one at a time, and the other threads wait to share a transaction.
    RouteLane.SHEETS: Width(32, 4),
    RouteLane.PROBES: Width(2, 2),
    RouteLane.ORDINARY: Width(8, 4),
    RouteLane.PUBLIC_FORMS: Width(2, 2),
    RouteLane.DOWNLOADS: Width(3, 2),
}
# Threads share one interpreter, so the others make room while there are sheets. They never stop,
# since a trader needs the login and the grid to bid.
WIDTHS_BESIDE_SHEETS = WIDTHS | {
    RouteLane.ORDINARY: Width(4, 1),
    RouteLane.PUBLIC_FORMS: Width(1, 1),
    RouteLane.DOWNLOADS: Width(1, 1),
}
THREADS = sum(width.threads for width in WIDTHS.values())


class Route(NamedTuple):
    """A route and its lane. `rule` is written as for Flask, like /auctions/<code>/sheet."""

    rule: str
    methods: frozenset[str]
    lane: RouteLane


class Router:
    def __init__(self, routes: Iterable[Route]) -> None:
        self._routes = [
            (re.compile("[^/]+".join(map(re.escape, re.split("<[^>]+>", route.rule)))), route)
            # A fixed word goes before a variable, as in Flask.
            for route in sorted(routes, key=lambda route: route.rule.count("<"))
        ]

    def lane_of(self, method: str, path: str) -> RouteLane:
        for pattern, route in self._routes:
            if method in route.methods and pattern.fullmatch(path):
                return route.lane.taken_by(method)
        return RouteLane.ORDINARY
