"""A portfolio as its page shows it: runs of equal hours, in a table and as a chart."""

from collections.abc import Mapping
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, cast

from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import EntryKind
from app.domain.series import Series
from app.formats.reports import Report
from app.web import display
from app.web.charts import Chart, Step, chart

_ALWAYS_SHOWN = (EntryKind.WON, "held", "nominated")
_ENTRIES_SHOWN = 20
_SOLD_ON = (EntryKind.SOLD, EntryKind.RETURNED, EntryKind.GIVEN_BACK, EntryKind.RELEASED)


class Run(NamedTuple):
    """`mw` goes by the report's columns, and `entries` names the first entries behind them."""

    start: datetime
    end: datetime
    mw: Mapping[str, int]
    entries: list[str]
    further_entries: int


class Holdings(NamedTuple):
    runs: list[Run]
    columns: list[str]
    drawn: Chart


def by_direction(report: Report) -> dict[Direction, Report]:
    """The parts of a portfolio of all directions, each as it would be alone."""
    return {
        Direction(*map(str, way)): Report(
            report.name, report.columns[2:-1], [r[2:-1] for r in rows]
        )
        for way, rows in groupby(report.rows, key=itemgetter(0, 1, -1))
    }


def holdings(report: Report, period: Period) -> Holdings:
    """A single day keeps a row for each hour. Columns of nothing but 0 are left out."""
    window, is_one_day = Window.of(period), period.first_day == period.last_day
    window = Window.fitting(
        [window.start, *(cast(datetime, r[0]) for r in report.rows), window.end]
    )
    first = report.columns.index(EntryKind.WON)
    figures, runs = [*EntryKind, "held", "nominated", "counted"], []
    levels = (
        (cast(datetime, row[0]), (row[0] if is_one_day else None, *row[first:]))
        for row in report.rows
    )
    for start, end, (_, *cells) in Series.from_levels(levels, window.end).runs():
        named = dict(zip(report.columns[first:], cells, strict=True))
        mw = {name: n for name, n in named.items() if isinstance(n, int)}
        names = str(named["entries"]).split(", ") if named["entries"] else []
        runs.append(Run(start, end, mw, names[:_ENTRIES_SHOWN], len(names[_ENTRIES_SHOWN:])))
    columns = [name for name in figures if name in _ALWAYS_SHOWN or any(r.mw[name] for r in runs)]
    starts = map(window.start_of, range(len(window)))
    labels = [display.cell(start).split()[1 if is_one_day else 0] for start in starts]
    return Holdings(runs, columns, chart([_step(run, window) for run in runs], labels=labels))


def _step(run: Run, window: Window) -> Step:
    held, used = run.mw["held"], run.mw["counted"]
    note = f"{display.moment(run.start)} – {display.moment(run.end)}: {held} MW"
    sold = held - sum(run.mw[kind] for kind in _SOLD_ON)
    layers = [(used, "won solid"), (held, "spare solid"), (sold, "lost solid")]
    top = run.mw[EntryKind.WON] + run.mw[EntryKind.BOUGHT]
    return Step(len(window.indexes(run.start, run.end)), top, "taken solid", note, layers)
