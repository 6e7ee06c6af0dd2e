"""The geometry of the market's diagram: a circle for each zone, and an arrow for each direction."""

from collections import Counter
from collections.abc import Sequence
from math import cos, hypot, sin, tau
from typing import NamedTuple

from app.domain.auctions import Direction

# As `home/diagram.html` draws them.
_SIZE, _ZONE_RADIUS = 480, 27
_RING, _BEND = 205, 21
# More than these do not fit on the ring.
_MOST_ZONES = 10


class Point(NamedTuple):
    x: float
    y: float

    def towards(self, other: "Point", distance: float) -> "Point":
        share = distance / hypot(other.x - self.x, other.y - self.y)
        return Point(self.x + (other.x - self.x) * share, self.y + (other.y - self.y) * share)

    def __str__(self) -> str:
        return f"{self.x:.0f},{self.y:.0f}"


class Arrow(NamedTuple):
    direction: Direction
    path: str
    middle: Point


class Diagram(NamedTuple):
    zones: dict[str, Point]
    arrows: list[Arrow]


def diagram(directions: Sequence[Direction]) -> Diagram | None:
    """A zone with more neighbours than any other, and three at least, stands in the middle."""
    pairs = dict.fromkeys(tuple(sorted(way.ends)) for way in directions)
    ranked = Counter(zone for pair in pairs for zone in pair).most_common()
    if not 1 < len(ranked) <= _MOST_ZONES:
        return None
    (first, most), (_, second_most) = ranked[:2]
    zones = {first: Point(_SIZE / 2, _SIZE / 2)} if most > max(second_most, 2) else {}
    ring = [zone for zone, _ in ranked if zone not in zones]
    for place, zone in enumerate(ring):
        angle = tau * (place / len(ring) + 0.5)
        zones[zone] = Point(_SIZE / 2 + _RING * cos(angle), _SIZE / 2 + _RING * sin(angle))
    lanes, arrows = Counter[tuple[str, str]](), []
    for way in directions:
        lanes[way.ends] += 1
        arrows.append(_arrow(way, zones[way.source], zones[way.sink], lanes[way.ends]))
    return Diagram(zones, arrows)


def _arrow(way: Direction, start: Point, end: Point, lane: int) -> Arrow:
    """It bends to its right, and that of a parallel cable bends further."""
    between = Point((start.x + end.x) / 2, (start.y + end.y) / 2)
    right = Point(between.x + start.y - end.y, between.y + end.x - start.x)
    bend = _BEND * (2 * lane - 1)
    control = between.towards(right, 2 * bend)
    tail, head = start.towards(control, _ZONE_RADIUS + 2), end.towards(control, _ZONE_RADIUS + 5)
    return Arrow(way, f"M{tail} Q{control} {head}", between.towards(right, bend + 4))
