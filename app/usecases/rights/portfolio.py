"""A participant's rights in one direction, hour by hour."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import starmap
from operator import add

from sqlalchemy import ColumnElement, select

from app.db.tables.rights import Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import EntryKind, Lot
from app.domain.series import Series, combined, paired
from app.formats.reports import Cell, Report
from app.usecases.borders.borders import in_use
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights, usage
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.rights.rights import RightView

# A kind of entry that came later stands last, for programs that read the columns by their place.
_LATER_KINDS = (EntryKind.ANNULLED, EntryKind.RETURNED, EntryKind.GIVEN_BACK, EntryKind.RELEASED)
_KINDS = tuple(each for each in EntryKind if each not in _LATER_KINDS)
_COLUMNS = (*_KINDS, "held", "nominated", "counted", "entries", *_LATER_KINDS)


@query(Permission.READ_RIGHTS)
def get_portfolio(
    tx: Tx,
    direction: Direction | None,
    period: Period,
    participant: str | None = None,
    joined: bool = False,
) -> Report:
    """The kinds of entry add up to what is held. `entries` names those behind the hour.

    A direction's rows are as short as the shortest interval in which its rights were sold.

    With `joined`, equal hours in a row share one row, which has an `end`. With no `direction`, it
    has each direction with any right, and every row names its own.
    """
    columns = ("start", *(["end"] if joined else []), *_COLUMNS)
    owned = rights.owned_by(tx, participant)
    if direction:
        way = in_use(tx, direction)
        return Report("portfolio", columns, _rows(tx, way, period, owned, joined=joined))
    held = (*owned, *rights.during(Window.of(period)))
    ends = select(Right.source, Right.sink, Right.border).where(*held)
    rows: list[Sequence[Cell]] = [
        (*way.ends, *row, way.border)
        for way in sorted(starmap(Direction, tx.session.execute(ends.distinct())))
        for row in _rows(tx, way, period, owned, joined=joined)
    ]
    return Report("portfolio", ("from", "to", *columns, "border"), rows)


def _rows(
    tx: Tx,
    direction: Direction,
    period: Period,
    owned: Sequence[ColumnElement[bool]],
    *,
    joined: bool,
) -> list[Sequence[Cell]]:
    window = Window.of(period)
    found = rights.matching(tx, *rights.within(direction, window), *owned)
    views = rights.with_entries(tx, found, window)
    hours = combined(
        lambda mw, used, entries: (*mw[: len(_KINDS)], sum(mw), *used, entries, *mw[len(_KINDS) :]),
        _by_kind(views, window),
        _used(tx, views, window),
        Series.from_levels(_entry_names(views, window), window.end),
    )
    if joined:
        return [(start, end, *cells) for start, end, cells in hours.runs()]
    sold_in = (view.right.steps.step for view in views)
    steps = Window.of(period, min([window.step, *sold_in]))
    return [(steps.start_of(n), *cells) for n, cells in enumerate(hours.per_step(steps))]


def _by_kind(views: Iterable[RightView], window: Window) -> Series[tuple[int, ...]]:
    """The MW of each kind of entry."""
    lots: dict[EntryKind, list[Lot]] = defaultdict(list)
    for view in views:
        for entry in view.entries:
            lots[entry.kind].append(entry.lot)
    return combined(
        lambda *mw: mw, *(ledger.held(window, lots[k]) for k in (*_KINDS, *_LATER_KINDS))
    )


def _entry_names(views: Iterable[RightView], window: Window) -> Iterator[tuple[datetime, str]]:
    """From each moment at which they change, the entries in force. A run's hours share one text."""
    entries = [(view.right, entry) for view in views for entry in view.entries]
    names = [right.cai if e.kind is EntryKind.WON else e.reference for right, e in entries]
    # Each entry comes into force at one moment, and leaves it at another.
    turning: dict[datetime, set[int]] = defaultdict(set, {window.start: set()})
    for number, (_, entry) in enumerate(entries):
        turning[max(entry.start, window.start)].add(number)
        turning[entry.end].add(number)
    in_force: set[int] = set()
    for moment in sorted(each for each in turning if each < window.end):
        in_force ^= turning[moment]
        yield moment, ", ".join(dict.fromkeys(names[number] for number in sorted(in_force)))


def _used(tx: Tx, views: Sequence[RightView], window: Window) -> Series[tuple[int, int]]:
    """What is nominated, and what counts of that."""
    nominated: dict[Window, list[int]] = {}
    counted: dict[Window, list[int]] = {}
    days = {view: view.right.window.period.within(window.period) for view in views}
    deadlines = RightDeadlines(tx, [view.right for view in views])
    for _, uses in usage.nominated_days(tx, days, deadlines):
        for use in uses:
            steps = use.window
            nothing = [0] * len(steps)
            nominated[steps] = list(map(add, nominated.get(steps, nothing), use.nominated_mw))
            counted[steps] = list(map(add, counted.get(steps, nothing), use.counted_mw))

    def total(by_steps: Mapping[Window, Sequence[int]]) -> Series[int]:
        spans = (span for steps, mw in by_steps.items() for span in steps.spans(mw))
        return Series.total(window, spans)

    return paired(total(nominated), total(counted))
