"""The capacities that the office enters."""

from datetime import datetime
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.errors import Invalid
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
