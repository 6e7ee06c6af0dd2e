"""Rights and nominations as tables, for a desk's own systems."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from app.domain.access import Permission
from app.domain.errors import TooLarge
from app.domain.periods import Period
from app.domain.text import Text
from app.formats.reports import Cell, Report
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights, usage
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.rights.usage import DayUse

_MOST_HOURS = 250_000
_OF_A_RIGHT = ("cai", "participant", "from", "to")


@query(Permission.READ_RIGHTS)
def rights_report(tx: Tx, /, **wanted: Any) -> Report:
    """A row for each run of hours in which a right holds the same MW. It takes a list's filter."""
    report = Report("rights", (*_OF_A_RIGHT, "auction", "start", "end", "mw"))
    for view in rights.listed(tx, rights.selection(tx, **wanted)):
        right = view.right
        for span in view.spans:
            report.add(
                right.cai, right.participant.eic, *right.direction.ends, right.auction.code, *span
            )
    return report


@query(Permission.READ_RIGHTS)
def nominations_report(
    tx: Tx, period: Period, participant: str | None = None, border: str | None = None
) -> Report:
    """A row for each right, partner and hour of the days that have a nomination."""
    views = rights.listed(tx, rights.selection(tx, None, participant, border, period))
    days = {view: view.right.window.period.within(period) for view in views}
    nominated = usage.nominated_days(tx, days, RightDeadlines(tx, [view.right for view in views]))
    hours = (row for _, uses in nominated for use in uses for row in _hours(use))
    if len(rows := list(islice(hours, _MOST_HOURS + 1))) > _MOST_HOURS:
        detail = Text("This list holds {count} hours. Narrow the filter.", count=_MOST_HOURS)
        raise TooLarge("too_many", detail)
    columns = (*_OF_A_RIGHT, "day", "hour", "start", "partner", "mw", "held", "counted", "status")
    return Report("nominations", columns, rows)


def _hours(use: DayUse) -> Iterator[Sequence[Cell]]:
    """What is held and what counts belong to the right, so only its first partner has them."""
    right, status = use.right, use.status
    head = (right.cai, right.participant.eic, *right.direction.ends, use.day)
    of_right: list[tuple[int | None, int | None]] = list(
        zip(use.held_mw, use.counted_mw, strict=True)
    )
    for partner, nominated in sorted(use.by_partner.items()):
        for index, mw in enumerate(nominated):
            start = use.window.start_of(index)
            yield (*head, index + 1, start, partner, mw, *of_right[index], status)
        of_right = [(None, None)] * len(of_right)
