"""A second, naive model of one border: plain lists of hours, and no code of the product's.

It watches the 24 hours of one day, and one hour of another day that stands for the rest of the
month. Who loses how much in a cut is the one thing that it takes from the service.
"""

from dataclasses import dataclass, field
from datetime import datetime

DAY_HOURS, REST = range(24), 24
HOURS = range(25)
UNLIMITED = 10**6


@dataclass
class Right:
    holder: str
    way: str
    timeframe: str
    held: list[int]
    deadline: datetime
    nominated: list[int] = field(default_factory=lambda: [0] * 24)
    heard: list[int] | None = None
    forfeited: bool = False


@dataclass
class Curtailment:
    id: int
    way: str
    remaining: dict[int, int]
    taken: dict[str, list[int]] = field(default_factory=dict)


class Border:
    most_lost_to_rounding = 0

    def __init__(self, ways, ntc_mw, now):
        self.now, self.ntc = now, {way: [ntc_mw] * len(HOURS) for way in ways}
        self.opposite = dict(zip(ways, reversed(ways), strict=True))
        self.rights, self.curtailments = {}, []

    def of(self, way):
        return {cai: right for cai, right in self.rights.items() if right.way == way}

    def is_closed(self, right, hour):
        return hour != REST and right.deadline <= self.now

    def usable_by(self, right, hour, more_mw=0):
        held = right.held[hour] + more_mw
        if not self.is_closed(right, hour):
            return held
        return min(held, right.nominated[hour], (right.heard or right.nominated)[hour])

    def usable(self, way, hour):
        return sum(self.usable_by(right, hour) for right in self.of(way).values())

    def netted(self, way, hour):
        return sum(
            self.usable_by(right, hour)
            for right in self.of(self.opposite[way]).values()
            if right.timeframe != "daily" and self.is_closed(right, hour)
        )

    def limit(self, way, hour):
        own = (each for each in self.curtailments if each.way == way)
        return min((each.remaining.get(hour, UNLIMITED) for each in own), default=UNLIMITED)

    def cut(self, cai, hour):
        if self.rights[cai].forfeited:
            return 0
        return sum(each.taken[cai][hour] for each in self.curtailments if cai in each.taken)

    def carried(self, way, hour):
        return min(self.ntc[way][hour] + self.netted(way, hour), self.limit(way, hour))

    def excess(self):
        return {
            (way, hour): max(self.usable(way, hour) - self.carried(way, hour), 0)
            for way in self.ntc
            for hour in HOURS
        }

    def free_for_the_day(self, way):
        """It must fit under the curtailments, and also once they are all reversed."""
        free = []
        for hour in DAY_HOURS:
            rights = self.of(way).items()
            restored = sum(self.usable_by(r, hour, self.cut(cai, hour)) for cai, r in rights)
            uncurtailed = self.ntc[way][hour] + self.netted(way, hour) - restored
            free.append(max(min(uncurtailed, self.limit(way, hour) - self.usable(way, hour)), 0))
        return free

    def free_for_the_month(self, way):
        rights = self.of(way).items()
        held = [sum(right.held[hour] for _, right in rights) for hour in HOURS]
        cut = [sum(self.cut(cai, hour) for cai, _ in rights) for hour in HOURS]
        tightest = min(self.ntc[way][hour] - held[hour] - cut[hour] for hour in HOURS)
        best = max(self.limit(way, hour) - held[hour] for hour in HOURS)
        return max(min(tightest, best), 0)

    def restore(self, curtailment):
        self.curtailments.remove(curtailment)
        for cai, taken in curtailment.taken.items():
            if not (right := self.rights[cai]).forfeited:
                right.held = [mw + back for mw, back in zip(right.held, taken, strict=True)]
