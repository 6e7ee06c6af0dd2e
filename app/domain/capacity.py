"""The capacities that the office enters, and how a border splits them between timeframes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.errors import Invalid
from app.domain.periods import Timeframe
from app.domain.text import Text


class Capacity(NamedTuple):
    """What the grid can carry in a time range. TTC and TRM are None where only the NTC is given."""

    direction: Direction
    start: datetime
    end: datetime
    ntc_mw: int
    ttc_mw: int | None = None
    trm_mw: int | None = None


def net_capacity(ntc_mw: int | None, ttc_mw: int | None, trm_mw: int | None) -> int:
    """NTC = TTC - TRM."""
    if ttc_mw is None and trm_mw is None and ntc_mw is not None:
        return ntc_mw
    if ttc_mw is None or trm_mw is None:
        raise Invalid.at(
            "ntc_mw", "missing_value", Text("Give the NTC, or both the TTC and the TRM.")
        )
    if trm_mw > ttc_mw:
        raise Invalid.at(
            "trm_mw", "bad_capacity", Text("The TRM exceeds the TTC of {ttc_mw} MW.", ttc_mw=ttc_mw)
        )
    if ntc_mw not in (None, ttc_mw - trm_mw):
        message = Text(
            "TTC less TRM is {ttc_mw} MW. Correct the NTC, or leave it out.", ttc_mw=ttc_mw - trm_mw
        )
        raise Invalid.at("ntc_mw", "bad_capacity", message)
    return ttc_mw - trm_mw


class Fall(NamedTuple):
    """A forecast figure, the TTC or the NTC, that fell alike in a run of months."""

    direction: Direction
    figure: str
    first_month: date
    last_month: date
    before_mw: int
    after_mw: int


def falls(
    direction: Direction,
    figure: str,
    before: Mapping[date, int | None],
    after: Mapping[date, int | None],
) -> Iterator[Fall]:
    """The figures go by consecutive months. One that was unknown, or now is, has not fallen."""
    for (old_mw, new_mw), run in groupby(before, lambda month: (before[month], after[month])):
        if old_mw is not None and new_mw is not None and new_mw < old_mw:
            months = list(run)
            yield Fall(direction, figure, months[0], months[-1], old_mw, new_mw)


@dataclass(frozen=True, slots=True)
class Split:
    """The percent of the NTC that is reserved for each timeframe. The longest gets the rest.

    An auction leaves what is reserved for all shorter timeframes, and takes over whatever the
    longer ones have not sold. A timeframe with no share of its own gets only that.
    """

    percent: Mapping[Timeframe, int] = field(default_factory=dict)

    def changed(self, percent: Mapping[str, int]) -> "Split":
        shares = {**self.percent, **{Timeframe(name): each for name, each in percent.items()}}
        if (total := sum(shares.values())) > 100:
            message = Text("The shares add up to {total}%. Reserve at most 100%.", total=total)
            raise Invalid.at("reserved_percent", "bad_shares", message)
        return Split({timeframe: each for timeframe, each in shares.items() if each})

    def reserved_mw(self, ntc_mw: int, beyond: Timeframe) -> int:
        """What an auction of this timeframe leaves for shorter ones, rounded in their favour."""
        shares = (each for shorter, each in self.percent.items() if shorter.is_shorter_than(beyond))
        return ntc_mw - ntc_mw * (100 - sum(shares)) // 100


UNSPLIT = Split()
