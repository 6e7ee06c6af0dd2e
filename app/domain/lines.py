"""The lines of a credit note, which follow from the lines that it lowers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from app.domain.invoices import Line
from app.domain.money import round_half_up
from app.domain.periods import Period


def negated(line: Line, number: str) -> Line:
    """The line that takes back a line of the document with this number."""
    return replace(
        line,
        detail=line.detail if number in line.detail else f"{line.detail} · {number}",
        quantity=-line.quantity,
        net=-line.net,
        mwh=line.mwh and -line.mwh,
    )


def relating_to(lump_sum: Line, lowered: Sequence[Line]) -> Line:
    """A lump sum with the delivery, direction and timeframe of the lines that it lowers.

    It names a right only where it lowers one line. Otherwise `attributed` spreads it.
    """
    days = [line.delivery for line in lowered if line.delivery]
    first_days, last_days = (each.first_day for each in days), (each.last_day for each in days)
    return replace(
        lump_sum,
        cai=lowered[0].cai if len(lowered) == 1 else None,
        delivery=Period(min(first_days), max(last_days)) if days else None,
        direction=_shared(line.direction for line in lowered),
        timeframe=_shared(line.timeframe for line in lowered),
    )


def _shared(values: Iterable[str | None]) -> str | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def excess_over(
    granted: int, credits: Sequence[Line], names: tuple[str, str], number: str
) -> list[Line]:
    """The lines that lower credits to what is left of an invoice. The first credits fit first."""
    excess, lines = -sum(line.net for line in credits) - granted, list[Line]()
    for credit in reversed(credits):
        if (part := min(excess, -credit.net)) > 0:
            lines.insert(0, relating_to(Line.lump_sum(*names, number, part), [credit]))
            excess -= part
    return lines


def attributed(line: Line, lowered: Sequence[Line]) -> list[Line]:
    """Split a line that names no right, in proportion to the lines that it lowers.

    The parts add up exactly, and those of a negated line are the negated parts.
    """
    if line.cai or not any(each.cai for each in lowered):
        return [line]
    whole = sum(each.net for each in lowered)
    running = accumulate((each.net for each in lowered), initial=0)
    bounds = (round_half_up(Fraction(line.net * so_far, whole)) for so_far in running)
    return [
        relating_to(Line.lump_sum(line.hungarian, line.english, line.detail, high - low), [each])
        for each, (low, high) in zip(lowered, pairwise(bounds), strict=True)
        if high != low
    ]
