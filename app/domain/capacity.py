"""From the NTC to the ATC."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from app.domain.auctions import Direction, Reduction
from app.domain.errors import Invalid
from app.domain.hours import Window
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


class Derivation(NamedTuple):
    """One hour's ATC, step by step. `ntc_mw` is None where none has been entered."""

    ntc_mw: int | None
    allocated_mw: int
    on_offer_mw: int
    netted_mw: int = 0

    @property
    def atc_mw(self) -> int | None:
        if self.ntc_mw is None:
            return None
        return max(self.ntc_mw - self.allocated_mw - self.on_offer_mw + self.netted_mw, 0)


@dataclass(frozen=True, slots=True)
class Proposal:
    """The capacity that is free in each hour of an auction's period."""

    window: Window
    hours: Sequence[Derivation]
    hourly: bool
    reductions: Sequence[Reduction] = ()

    @property
    def atc_mw(self) -> list[int] | None:
        """One value for each interval, or None while any hour lacks an NTC.

        A band gets its tightest hour, but for hours whose reduction period already fits.
        """
        free = [hour.atc_mw for hour in self.hours]
        known = [mw for mw in free if mw is not None]
        if len(known) < len(free):
            return None
        if self.hourly:
            return known
        reduced = self.window.latest(self.reductions)
        binding = [mw for mw, low in zip(known, reduced, strict=True) if low is None or low > mw]
        return [min(binding or known)]

    @property
    def steps(self) -> list[tuple[datetime, datetime, Derivation]]:
        return list(self.window.runs(self.hours))

    def first_excess(self, atc_mw: Sequence[int]) -> tuple[datetime, int] | None:
        """The first hour in which this ATC would offer more than is free, and what is free."""
        offered = offered_per_hour(self.window, atc_mw, self.reductions)
        for index, (hour, mw) in enumerate(zip(self.hours, offered, strict=True)):
            if hour.atc_mw is not None and mw > hour.atc_mw:
                return self.window.hour(index), hour.atc_mw
        return None


def offered_per_hour(
    window: Window, atc_mw: Sequence[int], reductions: Sequence[Reduction]
) -> list[int]:
    """An auction's ATC in each hour of its period, lowered in its reduction periods."""
    if len(atc_mw) > 1:
        return list(atc_mw)
    return [atc_mw[0] if low is None else min(low, atc_mw[0]) for low in window.latest(reductions)]
