"""A portfolio as its page shows it: runs of equal hours, in a table and as a chart."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import EntryKind
from app.formats.reports import Report
from app.web import display
from app.web.charts import Chart, Step, chart

_ALWAYS_SHOWN = (EntryKind.WON, "held", "nominated")


class Run(NamedTuple):
    """`mw` goes by the report's columns, and `entries` names the ledger entries behind them."""

    start: datetime
    end: datetime
    mw: Mapping[str, int]
    entries: list[str]


class Holdings(NamedTuple):
    runs: list[Run]
    columns: list[str]
    drawn: Chart


def holdings(report: Report, period: Period) -> Holdings:
    """A single day keeps a row for each hour. Columns of nothing but 0 are left out."""
    window, is_one_day = Window.of(period), period.first_day == period.last_day
    figures = report.columns[1:-1]
    runs = []
    series = ((row[0] if is_one_day else None, *row[1:]) for row in report.rows)
    for start, end, (_, *cells, entries) in window.runs(series):
        mw = {name: n for name, n in zip(figures, cells, strict=True) if isinstance(n, int)}
        runs.append(Run(start, end, mw, str(entries).split(", ") if entries else []))
    columns = [name for name in figures if name in _ALWAYS_SHOWN or any(r.mw[name] for r in runs)]
    labels = [display.cell(row[0]).split()[1 if is_one_day else 0] for row in report.rows]
    return Holdings(runs, columns, chart([_step(run, window) for run in runs], labels=labels))


def _step(run: Run, window: Window) -> Step:
    held, used = run.mw["held"], run.mw["counted"]
    note = f"{display.moment(run.start)} – {display.moment(run.end)}: {held} MW"
    sold = held - run.mw[EntryKind.SOLD]
    layers = [(used, "won solid"), (held, "spare solid"), (sold, "lost solid")]
    top = run.mw[EntryKind.WON] + run.mw[EntryKind.BOUGHT]
    return Step(len(window.indexes(run.start, run.end)), top, "taken solid", note, layers)
